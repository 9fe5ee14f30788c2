// The modulator. Tones and bit clock come from the one sample clock, as 4.6.3 asks.

import { peakOf } from "../common/units";
import { Floats, get, set } from "../common/vector";
import { BIT, THIRDS } from "./signal";

/** A zero and then a one, at every third of a sample. */
const WAVES: Floats = new StaticArray<f32>(2 * BIT);
for (let i = 0; i < BIT; i++) {
  set(WAVES, i, <f32>Math.sin((3 * Math.PI * i) / BIT));
  set(WAVES, BIT + i, <f32>Math.sin((2 * Math.PI * i) / BIT));
}

export class FfskModulator {
  private peak: f32;

  constructor(dbm0: f64) {
    this.peak = <f32>peakOf(dbm0);
  }

  /** Writes `count` samples of `bits`, the earliest in bit 0, from `offset` thirds into the first. */
  play(out: usize, count: i32, bits: i32, offset: i32): void {
    let peak = this.peak;
    for (let i = 0; i < count; i++) {
      store<i16>(out + <usize>i * 2, <i16>nearest(peak * get(WAVES, (bits & 1) * BIT + offset)));
      offset += THIRDS;
      if (offset < BIT) continue;
      offset -= BIT;
      if ((bits & 1) === 0) peak = -peak;
      bits >>>= 1;
    }
    this.peak = peak;
  }
}
