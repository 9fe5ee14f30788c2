// The FSK transmitter. The phase is continuous, and the frequency glides from one tone to the other instead
// of stepping. The glide does the work of a transmit filter: it takes the keying sidebands out of the other
// channel, where their echo would compete with a weak far end.

import { Oscillator, stepOf } from "../common/oscillator";
import { SAMPLE_RATE } from "../common/units";
import { BIT_RATE, FskChannel } from "./channel";

/** In samples. Its spectral null, at 667 Hz, is the distance between the V.21 channels. */
const GLIDE: i32 = 12;
const OVERSPEED_RATE: i32 = BIT_RATE + BIT_RATE / 100;

export class FskModulator {
  /** The bits still to send, the earliest in bit 0. Ones follow them. */
  private bits: i32 = -1;
  private rate: i32 = BIT_RATE;
  /** Grows by the bit rate with each sample. A bit begins when it reaches the sample rate. */
  private clock: i32 = 0;
  private readonly markStep: i32;
  private readonly glideStep: i32;
  /** From 0 at mark to GLIDE at space. */
  private shift: i32 = 0;
  private isMark: bool = true;

  constructor(
    private readonly oscillator: Oscillator,
    channel: FskChannel,
  ) {
    this.markStep = stepOf(channel.meanHz - channel.deviationHz);
    this.glideStep = stepOf((2 * channel.deviationHz) / GLIDE);
  }

  /** How many bits begin in the next `count` samples. */
  bitsIn(count: i32, overspeed: bool): i32 {
    return (this.clock + (count - 1) * rateOf(overspeed)) / SAMPLE_RATE;
  }

  load(bits: i32, count: i32, overspeed: bool): void {
    this.bits = bits | (-1 << count);
    this.rate = rateOf(overspeed);
  }

  play(out: usize, count: i32): void {
    this.oscillator.on = true;
    while (count > 0) {
      if (this.clock >= SAMPLE_RATE) {
        this.clock -= SAMPLE_RATE;
        this.isMark = (this.bits & 1) === 1;
        this.bits >>= 1;
      }
      const toGlide = this.isMark ? this.shift : GLIDE - this.shift;
      const direction = toGlide === 0 ? 0 : this.isMark ? -1 : 1;
      const toNextBit = (SAMPLE_RATE - this.clock + this.rate - 1) / this.rate;
      const run = min(count, toGlide === 0 ? toNextBit : min(toGlide, toNextBit));
      const step = this.markStep + this.shift * this.glideStep;
      this.oscillator.play(out, run, step, direction * this.glideStep);
      this.shift += direction * run;
      this.clock += this.rate * run;
      out += <usize>run * 2;
      count -= run;
    }
  }
}

function rateOf(overspeed: bool): i32 {
  return overspeed ? OVERSPEED_RATE : BIT_RATE;
}
