// Weighs each symbol against the noise around it, so that a fade or a click counts as doubt.

import { Floats, get, set } from "../common/vector";
import { IDEAL_IM, IDEAL_RE, IM, RE, SIZES, TRUST } from "./carrier";
import { A, B, end, FIRST, newRow, product, sure, windowSums } from "./symbols";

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
  let mean: f32 = Infinity;
  for (let pass = 0; pass < 4; pass++) {
    let sum: f32 = 0;
    for (let k = FIRST; k < sure; k++) sum += min(get(errors, k), 4 * mean);
    mean = sum / <f32>(sure - FIRST);
  }
  return mean;
}

/** Sets RATIOS and TRUST for the symbols as they were decided, and says whether there is a click. */
export function weigh(values: Floats): bool {
  for (let k = FIRST; k < end; k++) {
    set(A, k, get(values, k) - get(SIZES, k) * get(IDEAL_RE, k));
    set(B, k, get(IM, k) - get(SIZES, k) * get(IDEAL_IM, k));
  }
  const count = sure - FIRST - 2;
  // The equaliser leaves the line's distortion in the quadrature part.
  const inPhase = product(A, FIRST + 1, A, FIRST + 1, count);
  const share: f32 =
    values === RE ? 1 : min<f32>(1, inPhase / (product(B, FIRST + 1, B, FIRST + 1, count) + 1));
  for (let k = FIRST; k < end; k++) set(A, k, (get(A, k) * get(A, k) + share * get(B, k) * get(B, k)) / 2);
  // Half of the first and the last symbol lies outside the frame.
  set(A, FIRST, get(A, FIRST + 1));
  set(A, end - 1, get(A, end - 2));
  windowSums(A, REACH, B);
  const floor = (FLOOR * product(SIZES, FIRST, SIZES, FIRST, count)) / <f32>count + 1;
  const line = max(steadyNoise(A), floor / 2);
  let clicked = false;
  for (let k = FIRST; k < end; k++) {
    const nearby = get(B, k) / <f32>(min(k + REACH + 1, end) - max(k - REACH, FIRST));
    // Where the noise is far above the line's, the signal may be missing too.
    const noise: f32 = 0.75 * line + nearby * min<f32>(1.5, (0.25 * nearby) / line);
    set(RATIOS, k, (2 * get(SIZES, k) * get(values, k)) / max(floor, noise));
    set(TRUST, k, min<f32>(1, (2 * line) / noise));
    if (nearby > CLICK * line) clicked = true;
  }
  return clicked;
}
