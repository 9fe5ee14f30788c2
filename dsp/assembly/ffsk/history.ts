// The last quarter second of the line, and the matched filter, which can be read at any instant of it.

import { mul, splat } from "../common/vector";
import { BIT, CENTRE_RADIANS, THIRDS } from "./signal";

const SIZE: i32 = 2048;
const TAPS: i32 = 16;
/** The filter reads this many samples beyond the instant asked for. */
export const LOOK_AHEAD: i32 = TAPS / 2;
/** A tap of 1. The taps' sizes add up to less than 2, so no sum overflows. */
const ONE: f64 = 32768;

/** Half a cosine over two bits, at the centre frequency. For each third: 16 real taps, then 16 imaginary. */
const FILTER: usize = memory.data(THIRDS * 4 * TAPS, 16);
for (let third = 0; third < THIRDS; third++) {
  for (let i = 0; i < TAPS; i++) {
    const t = <f64>((i + 1 - LOOK_AHEAD) * THIRDS - third);
    const weight = Math.abs(t) < BIT ? (ONE * Math.cos((Math.PI * t) / (2 * BIT)) * 2 * THIRDS) / BIT : 0;
    const at = FILTER + <usize>(third * 4 * TAPS + 2 * i);
    store<i16>(at, <i16>Math.round(weight * Math.cos(CENTRE_RADIANS * t)));
    store<i16>(at + 2 * TAPS, <i16>Math.round(-weight * Math.sin(CENTRE_RADIANS * t)));
  }
}

/** A whole ring, added to a time so that one just before the beginning is not negative. */
const ORIGIN: i64 = SIZE * THIRDS;

export class History {
  /** Samples so far. */
  count: i64 = 0;
  /** The start of the ring is repeated behind its end, so that the filter never wraps. */
  private readonly ring: StaticArray<i16> = new StaticArray<i16>(SIZE + TAPS);

  /** A time in thirds as a small number that means the same to `filter`. */
  static place(time: i64): i32 {
    return <i32>(time % ORIGIN) + <i32>ORIGIN;
  }

  append(samples: usize, count: i32): void {
    const ring = changetype<usize>(this.ring);
    const at = (<i32>this.count) & (SIZE - 1);
    const first = min(count, SIZE - at);
    memory.copy(ring + <usize>at * 2, samples, <usize>first * 2);
    if (first < count) memory.copy(ring, samples + <usize>first * 2, <usize>(count - first) * 2);
    if (first < count || at < TAPS) memory.copy(ring + 2 * SIZE, ring, 2 * TAPS);
    this.count += count;
  }

  /** The filter's output at two places, as real, imaginary, real, imaginary. A symbol's size is the wave's peak. */
  @inline
  filter(first: i32, second: i32): v128 {
    const a = this.halves(first);
    const b = this.halves(second);
    const sums = i32x4.add(v128.shuffle<i32>(a, b, 0, 1, 4, 5), v128.shuffle<i32>(a, b, 2, 3, 6, 7));
    return mul(f32x4.convert_i32x4_s(sums), splat(<f32>(1 / ONE)));
  }

  /** Two parts of the output at one place, each real and imaginary. */
  @inline
  private halves(place: u32): v128 {
    const sample = place / THIRDS;
    const taps = FILTER + (place - sample * THIRDS) * (4 * TAPS);
    const at = changetype<usize>(this.ring) + ((sample + 1 - LOOK_AHEAD) & (SIZE - 1)) * 2;
    const early = v128.load(at);
    const late = v128.load(at, 16);
    const re = i32x4.add(
      i32x4.dot_i16x8_s(early, v128.load(taps)),
      i32x4.dot_i16x8_s(late, v128.load(taps, 16)),
    );
    const im = i32x4.add(
      i32x4.dot_i16x8_s(early, v128.load(taps, 32)),
      i32x4.dot_i16x8_s(late, v128.load(taps, 48)),
    );
    return i32x4.add(v128.shuffle<i32>(re, im, 0, 4, 1, 5), v128.shuffle<i32>(re, im, 2, 6, 3, 7));
  }
}
