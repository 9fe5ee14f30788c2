import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { CHANNEL, otherThan, randomBytes, ROLES } from "./signals.js";
import { connect, listen, Terminal } from "./terminal.js";

const folder = mkdtempSync(join(tmpdir(), "iwf-minimodem-"));
afterAll(() => rmSync(folder, { recursive: true }));

const WAV = join(folder, "line.wav");
const RAW = ["-t", "raw", "-r", "8000", "-e", "signed", "-b", "16", "-c", "1", "-"];
const BYTES = randomBytes(200);

describe.each(ROLES)("V.21 3: the %s's channel with minimodem", (role) => {
  const mode = ["-q", "-f", WAV, "-M", `${CHANNEL[role].mark}`, "-S", `${CHANNEL[role].space}`, "300"];

  it("minimodem reads what we send", () => {
    const ours = new Terminal(role, BYTES);
    connect(ours, new Terminal(otherThan(role)), 14_000);
    execFileSync("sox", [...RAW, WAV], { input: ours.sent.subarray(ours.times["carrier-wait"] * 8) });
    expect([...execFileSync("minimodem", ["--rx", ...mode])]).toEqual(BYTES);
  });

  it.each([
    ["its defaults", []],
    ["8 kHz, where its bits are 1.25 % long", ["-R", "8000"]],
    ["1.5 stop bits", ["--stopbits", "1.5"]],
  ])("we read what it sends with %s", (_, options) => {
    execFileSync("minimodem", ["--tx", ...options, ...mode], { input: Uint8Array.from(BYTES) });
    const raw = execFileSync("sox", ["-R", "-V1", WAV, ...RAW]);
    expect(listen(role, new Int16Array(Uint8Array.from(raw).buffer)).bytes).toEqual(BYTES);
  });
});
