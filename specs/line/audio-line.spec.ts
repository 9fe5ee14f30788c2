// An impairment that did nothing would let every test that relies on it pass.
import { describe, expect, it } from "vitest";
import { levelDbm0, AudioLine } from "../../src/sim/audio-line.js";
import { bursts, concat, measure, silence, tone } from "../v21/signals.js";

const TONE = tone(1000, 2000);

describe("The line model", () => {
  it("adds noise of the level asked for, the same for the same seed", () => {
    const noise = (seed) => new AudioLine({ noiseDbm0: -20, seed }).pass(silence(10_000));
    expect(levelDbm0(noise(1))).toBeCloseTo(-20, 1);
    expect(noise(1).join()).toBe(noise(1).join());
    expect(noise(1).join()).not.toBe(noise(2).join());
  });

  it.each([
    [{ gainDb: -9 }, 1000, -23],
    [{ offsetHz: 12 }, 1012, -14],
    [{ clockPpm: 5000 }, 1005, -14],
    [{ echoDb: -6 }, 1700, -20],
  ])("with %o gives %d Hz at %d dBm0, across blocks", (options, hertz, dbm0) => {
    const line = new AudioLine(options);
    const own = tone(1700, 20);
    const blocks = Array.from({ length: 100 }, (_, i) =>
      line.pass(TONE.subarray(160 * i, 160 * i + 160), own),
    );
    expect(measure(concat(...blocks), hertz, 800, 8000).dbm0).toBeCloseTo(dbm0, 1);
  });

  it("sets the noise from an SNR, after the gain", () => {
    const line = new AudioLine({ snrDb: 10, sentDbm0: -14, gainDb: -6 });
    expect(levelDbm0(line.pass(silence(10_000)))).toBeCloseTo(-30, 1);
  });

  it.each([
    [{ slopeDb: 4 }, [-10, -14, -18]],
    [{ edgeLossDb: 6 }, [-20, -14, -20]],
    [{ edgeDelayMs: 2 }, [-14, -14, -14]],
  ])("with %o gives %j dBm0 at 600, 1800 and 3000 Hz", (options, levels) => {
    [600, 1800, 3000].forEach((hertz, i) => {
      const heard = new AudioLine(options).pass(tone(hertz, 1100));
      expect(Math.abs(measure(heard, hertz, 800, 8000).dbm0 - levels[i])).toBeLessThan(0.3);
    });
  });

  it("delays the edges of the band by the group delay asked for, to within 10 %", () => {
    const phaseAt = (hertz) => {
      const heard = new AudioLine({ edgeDelayMs: 2 }).pass(tone(hertz, 1100));
      return measure(heard, hertz, 800, 8000).phase;
    };
    const delayMs = (hertz) =>
      ((((phaseAt(hertz - 10) - phaseAt(hertz + 10)) / (2 * Math.PI) + 1) % 1) * 1000) / 20;
    for (const hertz of [600, 3000])
      expect(delayMs(hertz) - delayMs(1800)).toSatisfy((ms) => Math.abs(ms - 2) < 0.2);
  });

  it("returns the far echo after the round trip", () => {
    const heard = new AudioLine({ delayMs: 300, farEchoDb: -10 }).pass(silence(2000), TONE);
    expect(bursts(heard)[0].start).toBeCloseTo(600, 0);
    expect(measure(heard, 1000, 6000, 8000).dbm0).toBeCloseTo(-24, 1);
  });

  it("loses whole packets at the rate asked for, and tells the receiver", () => {
    const gaps = [];
    const line = new AudioLine({ lossRate: 0.1 });
    for (let i = 0; i < 2000; i++)
      line.deliver(silence(20), { receive() {}, gap: (count) => gaps.push(count) });
    expect(gaps.length).toSatisfy((count) => count > 160 && count < 240);
    expect(new Set(gaps)).toEqual(new Set([160]));
  });

  it.each([
    ["silence", [1, 0, 3]],
    ["repeat", [1, 1, 3]],
    ["cut", [1, 3]],
    ["stall", [1, 0, 2, 3]],
  ])("makes a loss a %s", (lossAs, expected) => {
    const packets = (values) => concat(...values.map((value) => silence(20).fill(value)));
    const line = new AudioLine({ outages: [{ atMs: 20, ms: 20 }], lossAs });
    expect(line.pass(packets([1, 2, 3]))).toEqual(packets(expected));
  });

  it("delays", () => {
    expect(bursts(new AudioLine({ delayMs: 250 }).pass(TONE))[0].start).toBeCloseTo(250, 0);
  });
});
