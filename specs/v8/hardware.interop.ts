// Each side of a call between hardware modems, played to our modem in the other's place.
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { sharedData } from "../support/shared.js";
import { bursts, concat, measure } from "../v21/signals.js";
import { automode, hexIn, playTo } from "./menus.js";

const V34 = "banksia-wavesp336-33600-33600.wav";
const V32BIS = "banksia-mymodem144-V32bis-14400-14400.wav";

function side(name, channel, fromS, toS) {
  const file = sharedData(`hardware/${name}`);
  const raw = execFileSync("sox", [file, "-t", "s16", "-", "remix", channel, "trim", `${fromS}`, `=${toS}`]);
  return new Int16Array(Uint8Array.from(raw).buffer);
}

it.each([
  ["during our answer tone", 4],
  ["after it", 0],
])("V.8 8.2.3: a hardware modem's CM %s gets JM, which its CJ ends", (_, fromS) => {
  const answerer = automode("answerer");
  const sent = playTo(answerer, side(V34, "1", fromS, 9.2));
  expect(hexIn("answerer", sent)).toMatch(/^(e0c1051394){6}/);
  // CJ ends 9.15 s into the recording.
  const ac = bursts(sent).at(-1).start;
  expect(ac + 1000 * fromS - 9150).toSatisfy((ms) => ms > 70 && ms < 150);
  expect(measure(sent, 3000, Math.round(ac * 8) + 400, 800).dbm0).toBeGreaterThan(-20);
  expect(answerer.bits.received).toBe("");
});

it("V.8 8.1.2: a hardware modem's ANSam, made longer, gets CM, and its JM gets CJ and AA", () => {
  const caller = automode("caller");
  const sent = playTo(caller, concat(side(V34, "2", 0, 7.7), side(V34, "2", 6.3, 9.2)));
  expect(hexIn("caller", sent)).toMatch(/^(e0c1051394){6}.*000000$/);
  expect(measure(sent, 1800, 10_500 * 8, 800).dbm0).toBeGreaterThan(-14.5);
  expect(caller.bits.received).toBe("");
});

it("V.8 8.2.2: a hardware modem that ends ANSam for AA gets no CM", () => {
  const caller = automode("caller");
  const sent = playTo(caller, side(V32BIS, "2", 0, 9));
  expect(measure(sent, 1800, 7200 * 8, 4000).dbm0).toBeGreaterThan(-14.5);
  expect([hexIn("caller", sent), caller.times.ranging]).toEqual(["", expect.closeTo(7880, -2)]);
});
