import { describe, expect, it } from "vitest";
import { randomOctets } from "../support/random.js";
import { callBetween } from "./call.js";

const V32 = { modulation: "V.32", userRate: 9600 };

describe("a non-transparent call through V.32 and V.42", () => {
  it("delivers every byte for ten minutes, through loss on both sides, echo and 100 ppm", () => {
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
  });
});
