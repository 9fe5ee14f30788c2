import { describe, expect, it } from "vitest";
import { AudioLine } from "../../src/sim/audio-line.js";
import { seededRandom } from "../../src/sim/line.js";
import { clean, connected, degrade, FIXED_9600, pairOf, traffic } from "./calls.js";

describe("V.32 1 b): echo cancellation, at 14400 bit/s", () => {
  it.each([
    ["no echo and digital silence", { law: undefined, delayMs: 0 }],
    ["a far echo at -10 dB after 20 ms", { farEchoDb: -10, delayMs: 10 }],
    ["a far echo at -10 dB after 600 ms", { farEchoDb: -10, delayMs: 300 }],
    ["an echo 180 ms before the round trip", { farEchoDb: -10, delayMs: 300, farEchoDelayMs: 420.4 }],
    [
      "two echoes along the way",
      { echoDb: -6, echoDelayMs: 83, farEchoDb: -22, farEchoDelayMs: 131, delayMs: 80 },
    ],
    ["a near echo 6 dB above the signal", { gainDb: -15, echoDb: -9, echoDelayMs: 1, farEchoDb: -30 }],
    ["echo and clocks 200 ppm apart", { farEchoDb: -10, clockPpm: 200 }],
  ])("%s", (_, line) => {
    const pair = connected(line);
    pair.run(400);
    expect(traffic(pair, 3000)).toEqual(clean(14400));
  });

  it.each([0, 47, 196])("a hybrid at -6 dB that rings for 12 ms, %i ms away", (ms) => {
    const pair = pairOf({ delayMs: 100 });
    for (const end of pair.ends) {
      const hybrid = new AudioLine({ gainDb: -6, slopeDb: -4, edgeLossDb: 6, edgeDelayMs: 3, delayMs: ms });
      const tail = new AudioLine({ gainDb: -22, delayMs: 7.5 });
      end.receive = (samples) => {
        const echo = hybrid.pass(end.block);
        const [far, late] = [end.line.pass(samples), tail.pass(echo)];
        end.modem.receive(
          far.map((sample, i) => sample + echo[i] + late[i]),
          160,
          end.tester,
        );
      };
    }
    expect(pair.connect(15_000)).toBe(true);
    pair.run(400);
    expect(traffic(pair, 3000)).toEqual(clean(14400));
  });

  it.each([1, 2, 3])("packets that start late and arrive in bursts (seed %i)", (seed) => {
    const pair = pairOf({ farEchoDb: -10, echoDb: -15 });
    const random = seededRandom(seed);
    for (const end of pair.ends) {
      const waiting = [];
      end.receive = (samples) => {
        const packet = end.line.pass(samples, end.block);
        if (end.blocks > 37) waiting.push(packet);
        if (waiting.length < 4 && random() < 0.6) return;
        for (const each of waiting.splice(0)) end.modem.receive(each, 160, end.tester);
      };
    }
    expect(pair.connect(15_000)).toBe(true);
    pair.run(400);
    expect(traffic(pair, 3000)).toEqual(clean(14400));
  });

  it("follows an echo that doubles within 20 s of data", () => {
    const pair = connected({ echoDb: -16, delayMs: 0 });
    const [end] = pair.ends;
    const start = end.blocks;
    end.receive = (samples) => {
      const gain = (0.16 * (end.blocks - start)) / 1000;
      end.line.deliver(
        samples.map((sample, i) => sample + gain * end.block[i]),
        end.modem,
        end.tester,
        end.block,
      );
    };
    expect(traffic(pair, 20_000)).toEqual(clean(14400));
  });
});

describe("V.32 2.1 and 2.3: the line", () => {
  it.each([
    ["7 Hz high", { offsetHz: 7 }],
    ["7 Hz low and 200 ppm slow", { offsetHz: -7, clockPpm: -200 }],
    ["at -41 dBm0", { gainDb: -27.5 }],
    ["at -6 dBm0, in mu-law", { gainDb: 7.5, law: "PCMU" }],
    ["with loss and delay at the edges", { slopeDb: 3, edgeLossDb: 8, edgeDelayMs: 2 }],
  ])("carries 14400 bit/s %s", (_, line) => {
    expect(traffic(connected(line), 3000)).toEqual(clean(14400));
  });

  it("carries 9600 bit/s at an SNR of 17 dB", () => {
    expect(traffic(connected({ snrDb: 17 }, FIXED_9600), 30_000)).toEqual(clean(9600));
  });

  it.each([15, 25])("estimates an SNR of %i dB and the level", (snrDb) => {
    const pair = connected({ snrDb, gainDb: -10 }, FIXED_9600);
    pair.run(3000);
    expect(Math.abs(pair.ends[0].modem.snrDb - snrDb)).toBeLessThan(0.7);
    expect(Math.abs(pair.ends[0].modem.levelDbm0 + 23.5)).toBeLessThan(0.5);
  });

  it.each([200, -200])("3.4: follows circuit 113 when it steps by %i ppm", (ppm) => {
    const pair = connected({ farEchoDb: -10 }, FIXED_9600);
    const [{ modem, tester }] = pair.ends;
    const before = tester.sentBits;
    modem.clockPpm = ppm;
    expect(traffic(pair, 20_000)).toEqual(clean(9600));
    expect(Math.abs(tester.sentBits - before - 192_000 * (1 + ppm / 1e6))).toBeLessThanOrEqual(4);
  });
});

describe("lost packets", () => {
  const once = (ms, lossAs) => ({
    farEchoDb: -10,
    clockPpm: 100,
    snrDb: 30,
    outages: [{ atMs: 11_000, ms }],
    lossAs,
  });

  it.each([
    [20, "gap"],
    [20, "silence"],
    [20, "repeat"],
    [500, "gap"],
    [500, "silence"],
    [5000, "gap"],
  ])("%i ms as %s cost their own bits, and keep the bit clock", (ms, lossAs) => {
    for (const end of traffic(connected(once(ms, lossAs), FIXED_9600), 9000)) {
      expect(end).toMatchObject({ retrains: 0, slips: 0, flowing: true });
      expect(end.errors).toBeGreaterThan(0.3 * 9.6 * ms);
      expect(end.errors).toBeLessThan(0.55 * 9.6 * (ms + 25));
    }
  });

  it.each([
    [20, "cut"],
    [60, "stall"],
    [0.125, "cut"],
    [0.625, "cut"],
    [7.375, "stall"],
  ])("a slip of %f ms (%s) needs no retrain", (ms, lossAs) => {
    const pair = connected({ snrDb: 30 });
    degrade(pair.ends[0], { outages: [{ atMs: 500, ms }], lossAs });
    pair.run(1500);
    expect(traffic(pair, 2000)).toEqual(clean(14400));
  });

  it("1 % of them, with echo, brings no retrain and no slip", () => {
    const pair = connected({ lossRate: 0.01, farEchoDb: -10, clockPpm: 100 });
    expect(traffic(pair, 30_000)).toMatchObject(Array(2).fill({ rate: 14400, retrains: 0, slips: 0 }));
  });
});
