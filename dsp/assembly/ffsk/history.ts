// The last quarter second of the line, and the matched filter, which can be read at any instant of it.

import { add, addressOf, Floats, get4, mul, set, sumsOfLanes } from "../common/vector";
import { BIT, CENTRE_RADIANS, THIRDS } from "./signal";

const SIZE: i32 = 2048;
const TAPS: i32 = 16;
/** The filter reads this many samples beyond the instant asked for. */
export const LOOK_AHEAD: i32 = TAPS / 2;

/** Half a cosine over two bits, at the centre frequency. For each third: the real taps, then the imaginary. */
const FILTER: Floats = new StaticArray<f32>(THIRDS * 2 * TAPS);
for (let third = 0; third < THIRDS; third++) {
  for (let i = 0; i < TAPS; i++) {
    const t = <f64>((i + 1 - LOOK_AHEAD) * THIRDS - third);
    const weight = Math.abs(t) < BIT ? (Math.cos((Math.PI * t) / (2 * BIT)) * 2 * THIRDS) / BIT : 0;
    set(FILTER, third * 2 * TAPS + i, <f32>(weight * Math.cos(CENTRE_RADIANS * t)));
    set(FILTER, third * 2 * TAPS + TAPS + i, <f32>(-weight * Math.sin(CENTRE_RADIANS * t)));
  }
}

/** Whole rings added to a time, so that one just before the beginning is not negative. */
const ORIGIN: i64 = SIZE * THIRDS;

export class History {
  /** Samples so far. */
  count: i64 = 0;
  /** The start of the ring is repeated behind its end, so that the filter never wraps. */
  private readonly ring: Floats = new StaticArray<f32>(SIZE + TAPS);

  /** Returns the greatest magnitude among the samples. */
  append(samples: usize, count: i32): i32 {
    const ring = this.ring;
    let at = (<i32>this.count) & (SIZE - 1);
    let peaks = i16x8.splat(0);
    let peak = 0;
    for (let i = 0; i < count; at &= SIZE - 1) {
      if (i + 8 <= count && at + 8 <= SIZE) {
        const eight = v128.load(samples + <usize>i * 2);
        peaks = i16x8.max_u(peaks, i16x8.abs(eight));
        v128.store(addressOf(ring, at), f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(eight)));
        v128.store(addressOf(ring, at + 4), f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(eight)));
        i += 8;
        at += 8;
      } else {
        const sample = <i32>load<i16>(samples + <usize>(2 * i++));
        peak = max(peak, abs(sample));
        set(ring, at++, <f32>sample);
      }
    }
    memory.copy(addressOf(ring, SIZE), addressOf(ring, 0), TAPS * 4);
    this.count += count;
    peaks = i16x8.max_u(peaks, v128.shuffle<i64>(peaks, peaks, 1, 0));
    peaks = i16x8.max_u(peaks, v128.shuffle<i32>(peaks, peaks, 1, 0, 3, 2));
    return max(peak, max(<i32>i16x8.extract_lane_u(peaks, 0), <i32>i16x8.extract_lane_u(peaks, 1)));
  }

  /** A time in thirds as a small number that means the same to `filter`. */
  static place(time: i64): i32 {
    return <i32>(time % ORIGIN) + <i32>ORIGIN;
  }

  /** The filter's output at two places, as real, real, imaginary, imaginary. A symbol's size is the wave's peak. */
  filter(first: i32, second: i32): v128 {
    const a = <u32>first / <u32>THIRDS;
    const b = <u32>second / <u32>THIRDS;
    const tapsA = (first - <i32>a * THIRDS) * 2 * TAPS;
    const tapsB = (second - <i32>b * THIRDS) * 2 * TAPS;
    const atA = (<i32>a + 1 - LOOK_AHEAD) & (SIZE - 1);
    const atB = (<i32>b + 1 - LOOK_AHEAD) & (SIZE - 1);
    const ring = this.ring;
    return sumsOfLanes(
      dot(ring, atA, tapsA),
      dot(ring, atB, tapsB),
      dot(ring, atA, tapsA + TAPS),
      dot(ring, atB, tapsB + TAPS),
    );
  }
}

function dot(ring: Floats, at: i32, taps: i32): v128 {
  return add(
    add(mul(get4(ring, at), get4(FILTER, taps)), mul(get4(ring, at + 4), get4(FILTER, taps + 4))),
    add(mul(get4(ring, at + 8), get4(FILTER, taps + 8)), mul(get4(ring, at + 12), get4(FILTER, taps + 12))),
  );
}
