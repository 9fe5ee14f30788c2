import { describe, expect, it } from "vitest";
import { frameBits } from "../../codecs/nmt/code.js";
import { FfskTransmitter } from "../../src/core/nmt/ffsk/transmitter.js";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { measure } from "../v21/signals.js";
import { dsp, framesSignal, someDigits } from "./signals.js";

function send(digits, length, piece = 160) {
  const asked = [];
  const next = (at) => (asked.push(at) <= digits.length ? frameBits(digits[asked.length - 1]) : undefined);
  const transmitter = new FfskTransmitter(dsp, next, -17);
  const samples = new Int16Array(length).fill(77);
  const active = [];
  for (let at = 0; at < length; at += piece)
    active.push(transmitter.transmit(samples.subarray(at, at + piece)));
  transmitter.close();
  return { samples, asked, active };
}

describe("the FFSK transmitter", () => {
  it.each([160, 37, 1])(
    "4.6.3: sends frames back to back in continuous phase, %i samples at a time",
    (piece) => {
      const digits = someDigits(6);
      const ideal = framesSignal(digits, { dbm0: -17 });
      const { samples, asked } = send(digits, ideal.length, piece);
      expect(Math.max(...samples.map((sample, i) => Math.abs(sample - ideal[i])))).toBeLessThanOrEqual(1);
      expect(asked).toEqual([0, 1107, 2214, 3320, 4427, 5534]);
      expect(levelDbm0(samples)).toBeCloseTo(-17, 1);
    },
  );

  it("4.6.4: keeps the power above 3400 Hz 30 dB down", () => {
    const { samples } = send(someDigits(8), 8000);
    let power = 0;
    for (let hertz = 3400; hertz < 4000; hertz++) power += 10 ** (measure(samples, hertz, 0, 8000).dbm0 / 10);
    expect(10 * Math.log10(power) + 17).toBeLessThan(-30);
  });

  it("4.6.10: leaves the speech alone once the frame has ended", () => {
    const { samples, asked, active } = send(someDigits(1), 1440);
    expect(samples[1106]).not.toBe(77);
    expect(new Set(samples.subarray(1107))).toEqual(new Set([77]));
    expect(active).toEqual([...Array(7).fill(true), false, false]);
    expect(asked).toEqual([0, 1107, 1120, 1280]);
  });

  it("refuses a level that would clip", () => {
    expect(() => new FfskTransmitter(dsp, () => undefined, 4)).toThrow(/up to \+3 dBm0/);
  });
});
