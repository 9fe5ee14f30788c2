import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { CHANNELS, otherThan, randomBytes, ROLES } from "./signals.js";
import { connect, listen, terminalWith } from "./terminal.js";

const folder = mkdtempSync(join(tmpdir(), "iwf-minimodem-"));
afterAll(() => rmSync(folder, { recursive: true }));

const WAV = join(folder, "line.wav");
const RAW = ["-t", "raw", "-r", "8000", "-e", "signed", "-b", "16", "-c", "1", "-"];
const CASES = ["V.21", "V.23"].flatMap((modulation) => ROLES.map((role) => [modulation, role]));

describe.each(CASES)("%s 3: the %s's channel with minimodem", (modulation, role) => {
  const { mark, space, rate } = CHANNELS[modulation][role];
  const mode = ["-q", "-f", WAV, "-M", `${mark}`, "-S", `${space}`, `${rate}`];
  const BYTES = randomBytes((2 * rate) / 3);

  it("minimodem reads what we send", () => {
    const ours = terminalWith({ modulation }, role, BYTES);
    connect(ours, terminalWith({ modulation }, otherThan(role)), 15_000);
    execFileSync("sox", [...RAW, WAV], { input: ours.sent.subarray(ours.times["carrier-wait"] * 8) });
    expect([...execFileSync("minimodem", ["--rx", ...mode])]).toEqual(BYTES);
  });

  it.each([
    ["its defaults", []],
    ["8 kHz, where it rounds its bits to whole samples", ["-R", "8000"]],
    ["1.5 stop bits", ["--stopbits", "1.5"]],
  ])("we read what it sends with %s", (_, options) => {
    execFileSync("minimodem", ["--tx", ...options, ...mode], { input: Uint8Array.from(BYTES) });
    const raw = execFileSync("sox", ["-R", "-V1", WAV, ...RAW]);
    expect(listen(role, new Int16Array(Uint8Array.from(raw).buffer), { modulation }).bytes).toEqual(BYTES);
  });
});
