import { describe, expect, it } from "vitest";
import { AudioLine } from "../../src/sim/audio-line.js";
import { randomOctets } from "../support/random.js";
import { callBetween } from "./call.js";

const V32 = { modulation: "V.32", userRate: 9600 };
/** It takes under 10 s of CPU, but a busy machine has stretched that past the default. */
const LONG_CALL_TIMEOUT_MS = 400_000;

describe("a non-transparent call through V.32 and V.42", () => {
  it("V.42 7.10: loses nothing to a retrain, and keeps 109 ON through it", () => {
    const call = callBetween(V32, V32, { line: { delayMs: 40 } });
    const data = [...randomOctets(6000, 1)];
    call.run(14);
    call.terminal.write(data);
    call.run(2);
    // The trunk moves to a line with another delay, and an echo that only a retrain can place.
    const line = { delayMs: 90, farEchoDb: -10, edgeDelayMs: 2 };
    [call.toFar, call.fromFar] = [new AudioLine(line), new AudioLine(line)];
    call.run(30, () => !call.status.sb || call.far.received.length === data.length);
    expect([call.far.received, call.events]).toEqual([data, []]);
    expect(call.legs.fixed.report()).toMatchObject({ phase: "data", retrains: 1 });
  });

  it(
    "delivers every byte for ten minutes, through loss on both sides, echo and 100 ppm",
    () => {
      const line = { lossRate: 0.01, delayMs: 40, gainDb: -8, snrDb: 32, farEchoDb: -25 };
      const options = { line: { ...line, echoDb: -15, echoDelayMs: 1 }, farPpm: 100 };
      const call = callBetween(V32, V32, { ...options, air: { loss: 0.05, delayMs: 200 } });
      const users = [call.terminal, call.far];
      const sent = users.map(() => []);
      // More than the line can carry, until the time is up.
      for (let second = 0; second < 600; second++) {
        for (const [i, user] of users.entries()) {
          if (user.queue.length > 2000) continue;
          const more = randomOctets(2000, 2 * second + i);
          user.write(more);
          sent[i].push(...more);
        }
        call.run(1);
      }
      call.run(
        60,
        () => call.far.received.length + call.terminal.received.length === sent[0].length + sent[1].length,
      );
      expect(call.events).toEqual([]);
      for (const [i, user] of users.entries()) {
        expect(Buffer.from(user.received).equals(Buffer.from(sent[1 - i]))).toBe(true);
        expect(user.received.length).toBeGreaterThan(600 * 700);
      }
      expect(call.legs.fixed.report()).toMatchObject({
        modem: "V.32",
        receiveRate: 9600,
        errorControl: "V.42",
      });
    },
    LONG_CALL_TIMEOUT_MS,
  );
});
