import { expect, test } from "vitest";
import { resampleTo8k } from "../../src/cli/decode/resample.js";

const AMPLITUDE = 30000;
const tone = (hertz, rate) =>
  Int16Array.from({ length: Math.ceil(rate / 5) }, (_, i) =>
    Math.round(AMPLITUDE * Math.cos((2 * Math.PI * hertz * i) / rate)),
  );

/** The largest difference, in dB below the tone, away from the ends where the filter runs out of input. */
function errorDb(actual, expected) {
  let worst = 0;
  for (let i = 100; i < 1500; i++) worst = Math.max(worst, Math.abs(actual[i] - expected[i]));
  return 20 * Math.log10(worst / AMPLITUDE);
}

const RATES = [8001, 9600, 11025, 16000, 22050, 44100, 44101, 48000, 96000];

test.each(RATES)("from %d, tones up to 3400 Hz keep their level and phase", (rate) => {
  for (const hertz of [0, 300, 1070, 1800, 2600, 3200, 3400]) {
    expect(errorDb(resampleTo8k(tone(hertz, rate), rate), tone(hertz, 8000))).toBeLessThan(-60);
  }
});

test.each(RATES)("from %d, everything above 4000 Hz is 60 dB down", (rate) => {
  for (let hertz = 4000; hertz < rate / 2; hertz *= 1.03) {
    expect(errorDb(resampleTo8k(tone(hertz, rate), rate), new Int16Array(1600))).toBeLessThan(-60);
  }
});

test("a lower rate is raised without images", () => {
  expect(errorDb(resampleTo8k(tone(2400, 6000), 6000), tone(2400, 8000))).toBeLessThan(-60);
});

test("the duration is kept, and 8000 is left alone", () => {
  expect([0, 1, 44100].map((length) => resampleTo8k(new Int16Array(length), 44100).length)).toEqual([
    0, 1, 8000,
  ]);
  expect(resampleTo8k(tone(3900, 8000), 8000)).toEqual(tone(3900, 8000));
});

test("overshoot clips and does not wrap round", () => {
  expect(Math.min(...resampleTo8k(new Int16Array(4800).fill(32767), 48000))).toBeGreaterThan(0);
});
