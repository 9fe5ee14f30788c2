// The nearest point, and the nearest sequence of points through the trellis of eight states.
//
// A cost is one integer: the squared distance in its upper bits, then the state that the path came from, then
// the point's label. So a minimum over vectors picks the survivor and says what it was, with no branch.

import { add, get4, norm, splat, sub } from "../common/vector";
import { Coding, nextState } from "./coding";

export const LABEL_MASK: i32 = 127;
const FROM_SHIFT: i32 = 7;
const DISTANCE_SHIFT: i32 = 9;
const DISTANCE_MASK: i32 = -1 << DISTANCE_SHIFT;
/** Adding this leaves a distance in the mantissa, in 256ths. */
const MANTISSA: f32 = 32768;
const PER_COST: f32 = <f32>1 / <f32>(256 << DISTANCE_SHIFT);
/** Coordinates are limited to this, so that costs cannot overflow. */
export const REACH: f32 = 16;
/** Symbols for which survivors are kept. */
export const HISTORY: i32 = 64;

/** For each state, a shuffle that puts the cost of each of its four branches in the lane of the next state. */
const BRANCHES: usize = memory.data(8 * 16, 16);
for (let state = 0; state < 8; state++) {
  for (let y = 0; y < 4; y++) {
    store<i32>(BRANCHES + <usize>(16 * state + 4 * (nextState(state, y) & 3)), 0x03020100 + y * 0x04040404);
  }
}

/** The costs of the four points from `label` on. */
function costs(coding: Coding, label: i32, re: v128, im: v128): v128 {
  const distance = norm(sub(get4(coding.re, label), re), sub(get4(coding.im, label), im));
  const labels = i32x4.add(i32x4.splat(label), i32x4(0, 1, 2, 3));
  return v128.or(i32x4.shl(add(distance, splat(MANTISSA)), DISTANCE_SHIFT), labels);
}

/** In every lane. */
function least(a: v128): v128 {
  const pairs = i32x4.min_s(a, v128.shuffle<i32>(a, a, 2, 3, 0, 1));
  return i32x4.min_s(pairs, v128.shuffle<i32>(pairs, pairs, 1, 0, 3, 2));
}

export function nearest(coding: Coding, re: f32, im: f32): i32 {
  let best = costs(coding, 0, splat(re), splat(im));
  for (let label = 4; label < coding.size; label += 4) {
    best = i32x4.min_s(best, costs(coding, label, splat(re), splat(im)));
  }
  return i32x4.extract_lane(least(best), 0) & LABEL_MASK;
}

export class Viterbi {
  /** What the last symbol added to the best path. Its mean is the noise, whatever the early decisions were. */
  growth: f32 = 0;
  private readonly metrics: StaticArray<i32> = new StaticArray<i32>(8);
  private readonly survivors: StaticArray<i32> = new StaticArray<i32>(8 * HISTORY);
  private bestState: i32 = 0;

  /** Makes all states equally likely. */
  reset(): void {
    memory.fill(changetype<usize>(this.metrics), 0, 32);
  }

  /** Takes the symbol at `time`, and returns the label that the best path gives it so far. */
  step(coding: Coding, time: i32, re: f32, im: f32): i32 {
    const x = splat(re);
    const y = splat(im);
    let even = costs(coding, 0, x, y);
    let odd = costs(coding, 4, x, y);
    for (let label = 8; label < coding.size; label += 8) {
      even = i32x4.min_s(even, costs(coding, label, x, y));
      odd = i32x4.min_s(odd, costs(coding, label + 4, x, y));
    }
    // Y0 is bit 0 of the state that is left, and bit 2 of the one that is entered.
    const low = this.select(even, 0);
    const high = this.select(odd, 1);
    const row = changetype<usize>(this.survivors) + <usize>(time & (HISTORY - 1)) * 32;
    v128.store(row, low);
    v128.store(row, high, 16);

    const best = least(i32x4.min_s(low, high));
    const mask = i32x4.splat(DISTANCE_MASK);
    const floor = v128.and(best, mask);
    v128.store(changetype<usize>(this.metrics), i32x4.sub(v128.and(low, mask), floor));
    v128.store(changetype<usize>(this.metrics), i32x4.sub(v128.and(high, mask), floor), 16);
    this.bestState = ctz(i32x4.bitmask(i32x4.eq(low, best)) | (i32x4.bitmask(i32x4.eq(high, best)) << 4));
    this.growth = <f32>i32x4.extract_lane(floor, 0) * PER_COST;
    return i32x4.extract_lane(best, 0) & LABEL_MASK;
  }

  /** Writes the labels of the best path's last `count` symbols into a ring of `HISTORY`. */
  traceBack(time: i32, count: i32, labels: StaticArray<u8>): void {
    let state = this.bestState;
    for (let i = 0; i < count; i++) {
      const at = (time - i) & (HISTORY - 1);
      const cost = unchecked(this.survivors[8 * at + state]);
      unchecked((labels[at] = <u8>(cost & LABEL_MASK)));
      state = ((cost >> (FROM_SHIFT - 1)) & 6) | (state >> 2);
    }
  }

  private select(branches: v128, y0: i32): v128 {
    return i32x4.min_s(
      i32x4.min_s(this.extend(branches, y0), this.extend(branches, 2 + y0)),
      i32x4.min_s(this.extend(branches, 4 + y0), this.extend(branches, 6 + y0)),
    );
  }

  @inline
  private extend(branches: v128, state: i32): v128 {
    const metric = unchecked(this.metrics[state]) | ((state >> 1) << FROM_SHIFT);
    return i32x4.add(i32x4.splat(metric), i8x16.swizzle(branches, v128.load(BRANCHES + <usize>state * 16)));
  }
}
