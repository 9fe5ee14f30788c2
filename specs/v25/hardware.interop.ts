// The start of two calls between hardware modems. The caller is on the left, and each side has the other's echo.
import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { sharedData } from "../support/shared.js";
import { connect, listen, playback, terminalWith } from "../v21/terminal.js";

const V34 = "banksia-wavesp336-33600-33600.wav";
const V32BIS = "banksia-mymodem144-V32bis-14400-14400.wav";

function sideOf(file, role) {
  const side = ["remix", role === "caller" ? "1" : "2"];
  const raw = execFileSync("sox", [sharedData(`hardware/${file}`), "-t", "s16", "-", ...side]);
  return new Int16Array(Uint8Array.from(raw).buffer);
}

describe("V.25 3.9 and 3.10: our caller", () => {
  it.each([
    ["ANSam before V.8", V34, 5800, 8100],
    ["ANSam before V.32bis", V32BIS, 5800, 7800],
  ])("follows a hardware modem's %s, after dialling and ringing", (_, file, start, end) => {
    const caller = terminalWith({ modulation: "V.22bis", autobaud: true }, "caller");
    connect(caller, playback(sideOf(file, "answerer")), end + 200);
    expect(caller.times["answer-tone"] - start).toSatisfy((ms) => ms >= 100 && ms <= 600);
    // The recordings are timed to 100 ms.
    expect(Math.abs(caller.times["carrier-wait"] - end - 75)).toBeLessThan(100);
    expect(caller.sink.bits).toEqual([]);
  });
});

// A menu repeats, and begins with the synchronisation bits and the call function "V-series data".
it.each([
  ["CM", "caller", /^(e0c1(?:..){4})\1{7}000000$/],
  ["JM", "answerer", /^(e0c1(?:..){5})\1{2}/],
])("V.21 3: reads a hardware modem's %s of V.8", (_, role, menus) => {
  const { bytes } = listen(role, sideOf(V34, role).subarray(0, 9300 * 8));
  expect(Buffer.from(bytes).toString("hex")).toMatch(menus);
});

it.each(["caller", "answerer"])("V.21 and V.23 find no carrier in a V.32bis %s", (role) => {
  for (const modulation of ["V.21", "V.23"]) {
    expect(listen(role, sideOf(V32BIS, role), { modulation }).changes).toEqual([]);
  }
});
