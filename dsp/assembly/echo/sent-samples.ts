// The last two seconds of what we sent, as the reference for the echo canceller.

import { BLOCK, TICK } from "../common/units";
import { add, addressOf, Floats, get4, mul, set4, splat } from "../common/vector";

/** Taps come in sections of 4 ms. */
export const SECTION: i32 = 32;
const SIZE: i32 = 1 << 14;
/** Leaves a quarter of a second for reception to fall behind. */
export const LONGEST_LAG: i32 = SIZE - 2048;
/** The start is repeated after the end, so that what a section needs for a tick is in one piece. */
const OVERLAP: i32 = SECTION + TICK;

export class SentSamples {
  /** It wraps, so only differences mean anything. */
  count: i32 = 0;
  private readonly ring: Floats = new StaticArray<f32>(SIZE + OVERLAP);

  /** Takes a block of 16-bit samples. */
  put(block: usize): void {
    for (let i = 0; i < BLOCK; i += 4) {
      const at = (this.count + i) & (SIZE - 1);
      const samples = f32x4.convert_i32x4_s(v128.load16x4_s(block + <usize>i * 2));
      set4(this.ring, at, samples);
      if (at < OVERLAP) set4(this.ring, SIZE + at, samples);
    }
    this.count += BLOCK;
  }

  /** The address of the oldest sample that the section from `lag` on needs at `time`. */
  window(time: i32, lag: i32): usize {
    return addressOf(this.ring, (time - lag - SECTION + 1) & (SIZE - 1));
  }
}

/** Adds `gain` times the correlation of a tick with a section's window to the section's values at `sums`. */
export function correlate(sums: usize, tick: usize, window: usize, gain: f32): void {
  for (const last = sums + <usize>SECTION * 4; sums < last; sums += 64, window += 64) {
    let a = splat(0);
    let b = splat(0);
    let c = splat(0);
    let d = splat(0);
    for (let i: usize = 0; i < <usize>TICK * 4; i += 4) {
      const sample = v128.load32_splat(tick + i);
      a = add(a, mul(sample, v128.load(window + i)));
      b = add(b, mul(sample, v128.load(window + i, 16)));
      c = add(c, mul(sample, v128.load(window + i, 32)));
      d = add(d, mul(sample, v128.load(window + i, 48)));
    }
    v128.store(sums, add(v128.load(sums), mul(a, splat(gain))));
    v128.store(sums, add(v128.load(sums, 16), mul(b, splat(gain))), 16);
    v128.store(sums, add(v128.load(sums, 32), mul(c, splat(gain))), 32);
    v128.store(sums, add(v128.load(sums, 48), mul(d, splat(gain))), 48);
  }
}

/** The sum of the squares of the section that starts at `index`, spread over the lanes. */
export function squaresOf(values: Floats, index: i32): v128 {
  let sum = splat(0);
  for (let i = index; i < index + SECTION; i += 4) sum = add(sum, mul(get4(values, i), get4(values, i)));
  return sum;
}
