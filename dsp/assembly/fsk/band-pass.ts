// Picks one FSK channel out of the line: a complex polyphase filter that resamples it to suit its bit rate.
// It works on 16-bit integers, whose dot product takes eight taps at a time.

import { TICK } from "../common/units";
import { add, mul, splat } from "../common/vector";
import { FskChannel, MOST_TAPS, STEP, TAP_SCALE } from "./channel";

/** The output of the last `bandPass`, which is two steps at 1200 bit/s. Nobody keeps it. */
export const PASSED_RE: usize = memory.data(2 * STEP * 4, 16);
export const PASSED_IM: usize = memory.data(2 * STEP * 4, 16);
const INPUT: usize = memory.data((MOST_TAPS + TICK) * 2, 16);

/** Adding it leaves a float's nearest integer in its low bits, which is quicker than a conversion. */
const ROUNDER: f32 = 12582912;

/** Filters the 40 samples at `samples`, looking back from them. Returns the number of outputs. */
export function bandPass(channel: FskChannel, samples: usize): i32 {
  const phases = channel.phases;
  const taps = channel.spec.taps;
  const hop = <usize>channel.stride * 2;
  narrow(samples - <usize>taps * 4, taps + TICK);
  let count = 0;
  for (let first = INPUT; first < INPUT + TICK * 2; first += 4 * hop, count += 4 * phases) {
    let tap = changetype<usize>(channel.taps);
    // Four outputs of one phase share every load of the taps.
    for (let phase = 0; phase < phases; phase++) {
      let from = first + <usize>unchecked(channel.starts[phase]) * 2;
      const zero = i32x4.splat(0);
      // prettier-ignore
      let re0 = zero, re1 = zero, re2 = zero, re3 = zero, im0 = zero, im1 = zero, im2 = zero, im3 = zero;
      for (const end = from + <usize>taps * 2; from < end; from += 16, tap += 32) {
        const cos = v128.load(tap);
        const sin = v128.load(tap, 16);
        let x = v128.load(from);
        re0 = accumulate(re0, x, cos);
        im0 = accumulate(im0, x, sin);
        x = v128.load(from + hop);
        re1 = accumulate(re1, x, cos);
        im1 = accumulate(im1, x, sin);
        x = v128.load(from + 2 * hop);
        re2 = accumulate(re2, x, cos);
        im2 = accumulate(im2, x, sin);
        x = v128.load(from + 3 * hop);
        re3 = accumulate(re3, x, cos);
        im3 = accumulate(im3, x, sin);
      }
      const at = <usize>(count + phase) * 4;
      inline.always(scatter(PASSED_RE + at, phases, totals(re0, re1, re2, re3)));
      inline.always(scatter(PASSED_IM + at, phases, totals(im0, im1, im2, im3)));
    }
  }
  return count;
}

function narrow(from: usize, count: i32): void {
  const rounder = splat(ROUNDER);
  for (let i: usize = 0; i < <usize>count; i += 8) {
    const low = i32x4.sub(add(v128.load(from + i * 4), rounder), rounder);
    const high = i32x4.sub(add(v128.load(from + i * 4, 16), rounder), rounder);
    v128.store(INPUT + i * 2, i16x8.narrow_i32x4_s(low, high));
  }
}

function accumulate(sum: v128, samples: v128, taps: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(samples, taps));
}

/** Lane n of the result is the sum of the lanes of argument n, on the scale of the line. */
function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(v128.shuffle<i32>(a, b, 0, 4, 1, 5), v128.shuffle<i32>(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(v128.shuffle<i32>(c, d, 0, 4, 1, 5), v128.shuffle<i32>(c, d, 2, 6, 3, 7));
  const sums = i32x4.add(v128.shuffle<i64>(ab, cd, 0, 2), v128.shuffle<i64>(ab, cd, 1, 3));
  return mul(f32x4.convert_i32x4_s(sums), splat(1 / TAP_SCALE));
}

/** Puts the four outputs of one filter phase in their places among those of the others. */
function scatter(to: usize, phases: usize, values: v128): void {
  v128.store32_lane(to, values, 0);
  v128.store32_lane(to + phases * 4, values, 1);
  v128.store32_lane(to + phases * 8, values, 2);
  v128.store32_lane(to + phases * 12, values, 3);
}
