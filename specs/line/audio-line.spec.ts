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

  it("delays", () => {
    expect(bursts(new AudioLine({ delayMs: 250 }).pass(TONE))[0].start).toBeCloseTo(250, 0);
  });
});
