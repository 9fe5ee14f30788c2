// The FSK transmitter. The phase is continuous, and the frequency glides from one tone to the other instead
// of stepping. The glide does the work of a transmit filter: it takes the keying sidebands out of the other
// channel, where their echo would compete with a weak far end.

import { takeBits } from "../common/bit-input";
import { Oscillator, stepOf } from "../common/oscillator";
import { SAMPLE_RATE } from "../common/units";
import { FskSpec } from "./channel";

/** A bit on the clock, which counts in hundredths so that it can run 1 % fast. */
const BIT_TIME: i32 = 100 * SAMPLE_RATE;

export class FskModulator {
  /** Grows by the bit rate with each sample. A bit begins when it reaches BIT_TIME. */
  private clock: i32 = 0;
  private readonly markStep: i32;
  private readonly glideStep: i32;
  /** From 0 at mark to `spec.glide` at space. */
  private shift: i32 = 0;
  private isMark: bool = true;

  constructor(
    private readonly oscillator: Oscillator,
    readonly spec: FskSpec,
  ) {
    this.markStep = stepOf(spec.meanHz - spec.deviationHz);
    this.glideStep = stepOf((2 * spec.deviationHz) / spec.glide);
  }

  /** How many bits begin in the next `count` samples. */
  bitsIn(count: i32, overspeed: bool): i32 {
    return (this.clock + (count - 1) * this.rateOf(overspeed)) / BIT_TIME;
  }

  /** Its bits come from `takeBits`. */
  play(out: usize, count: i32, overspeed: bool): void {
    const rate = this.rateOf(overspeed);
    this.oscillator.on = true;
    while (count > 0) {
      if (this.clock >= BIT_TIME) {
        this.clock -= BIT_TIME;
        this.isMark = takeBits(1) === 1;
      }
      const toGlide = this.isMark ? this.shift : this.spec.glide - this.shift;
      const direction = toGlide === 0 ? 0 : this.isMark ? -1 : 1;
      const toNextBit = (BIT_TIME - this.clock + rate - 1) / rate;
      const run = min(count, toGlide === 0 ? toNextBit : min(toGlide, toNextBit));
      const step = this.markStep + this.shift * this.glideStep;
      this.oscillator.play(out, run, step, direction * this.glideStep);
      this.shift += direction * run;
      this.clock += rate * run;
      out += <usize>run * 2;
      count -= run;
    }
  }

  private rateOf(overspeed: bool): i32 {
    return this.spec.bitRate * (overspeed ? 101 : 100);
  }
}
