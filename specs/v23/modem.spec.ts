import { describe, expect, it } from "vitest";
import { randomBytes, ROLES } from "../v21/signals.js";
import { connect, terminalWith } from "../v21/terminal.js";

const V23 = { modulation: "V.23" };
const BYTES = { caller: randomBytes(40, 1), answerer: randomBytes(640, 2) };

describe("V.23 2 and 4: a call between two of our modems", () => {
  it.each([
    ["digital silence between the signals", {}],
    ["600 ms of delay and an echo of the calling tone", { delayMs: 600, farEchoDb: -20, law: "PCMU" }],
    ["10 dB SNR from the start and 7 Hz of offset", { snrDb: 10, offsetHz: -7, law: "PCMA" }],
    ["an echo 20 dB above the signal", { gainDb: -26, echoDb: -6, delayMs: 7, law: "PCMA" }],
  ])("carries data both ways with %s", (_, line) => {
    const [caller, answerer] = ROLES.map((role) => terminalWith(V23, role, BYTES[role]));
    connect(caller, answerer, 16_000, line);
    expect(caller.sink.bytes).toEqual(BYTES.answerer);
    expect(answerer.sink.bytes).toEqual(BYTES.caller);
    expect(caller.modem).toMatchObject({ transmitRate: 75, receiveRate: 1200, synchronous: false });
    expect(answerer.modem).toMatchObject({ transmitRate: 1200, receiveRate: 75, modulation: "V.23" });
  });
});
