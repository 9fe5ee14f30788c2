// Weighs each symbol against the noise around it, so that a fade or a click counts as doubt.

import { add, Floats, get, get4, mul, set, set4, splat, sub, sumOfLanes } from "../common/vector";
import { IDEAL_IM, IDEAL_RE, IM, RE, SIZES, TRUST } from "./carrier";
import { A, B, clearRest, end, FIRST, newRow, product, sure, windowSums } from "./symbols";

/** A click is measured over this many neighbours on each side. */
const REACH: i32 = 3;
/** Noise this many times that of the line is a click. */
const CLICK: f32 = 5;
/** The least noise that is believed, against a symbol's energy. It limits a ratio to about 100. */
const FLOOR: f32 = 0.02;

/** Each symbol's log likelihood ratio. */
export const RATIOS = newRow();

/** The mean of the squared errors, with less and less regard to those far above it. */
function steadyNoise(errors: Floats): f32 {
  const count = (sure - FIRST) & ~3;
  let mean: f32 = Infinity;
  for (let pass = 0; pass < 4; pass++) {
    const most = splat(4 * mean);
    let sums = splat(0);
    for (let k = FIRST; k < FIRST + count; k += 4) sums = add(sums, f32x4.pmin(get4(errors, k), most));
    mean = sumOfLanes(sums) / <f32>count;
  }
  return mean;
}

/** Sets RATIOS and TRUST for the symbols as they were decided, and says whether there is a click. */
export function weigh(values: Floats): bool {
  for (let k = FIRST; k < end; k += 4) {
    set4(A, k, sub(get4(values, k), mul(get4(SIZES, k), get4(IDEAL_RE, k))));
    set4(B, k, sub(get4(IM, k), mul(get4(SIZES, k), get4(IDEAL_IM, k))));
  }
  const count = sure - FIRST - 2;
  // The equaliser leaves the line's distortion in the quadrature part.
  const inPhase = product(A, FIRST + 1, A, FIRST + 1, count);
  const share: f32 =
    values === RE ? 1 : min<f32>(1, inPhase / (product(B, FIRST + 1, B, FIRST + 1, count) + 1));
  for (let k = FIRST; k < end; k += 4) {
    const across = mul(mul(get4(B, k), get4(B, k)), splat(share));
    set4(A, k, mul(add(mul(get4(A, k), get4(A, k)), across), splat(0.5)));
  }
  // Half of the first and the last symbol lies outside the frame.
  set(A, FIRST, get(A, FIRST + 1));
  set(A, end - 1, get(A, end - 2));
  windowSums(A, REACH, B);
  const floor = (FLOOR * product(SIZES, FIRST, SIZES, FIRST, count)) / <f32>count + 1;
  const line = max(steadyNoise(A), floor / 2);
  // At the ends, the window holds fewer.
  for (let i = 0; i < REACH; i++) {
    const whole = <f32>(REACH * 2 + 1) / <f32>(REACH + 1 + i);
    set(B, FIRST + i, get(B, FIRST + i) * whole);
    set(B, end - 1 - i, get(B, end - 1 - i) * whole);
  }
  clearRest(B);
  let most = splat(0);
  for (let k = FIRST; k < end; k += 4) {
    // Against the line's noise. Where it is far above that, the signal may be missing too.
    const nearby = mul(get4(B, k), splat(1 / (line * <f32>(REACH * 2 + 1))));
    const noise = add(splat(0.75), mul(nearby, f32x4.pmin(splat(1.5), mul(nearby, splat(0.25)))));
    const halfVariance = f32x4.pmax(splat(floor / 2), mul(noise, splat(line / 2)));
    set4(RATIOS, k, f32x4.div(mul(get4(SIZES, k), get4(values, k)), halfVariance));
    set4(TRUST, k, f32x4.pmin(splat(1), f32x4.div(splat(2), noise)));
    most = f32x4.pmax(most, nearby);
  }
  return v128.any_true(f32x4.gt(most, splat(CLICK)));
}
