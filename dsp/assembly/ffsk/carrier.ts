// The carrier's phase at each symbol, from its neighbours on both sides, and the decisions that follow from it.

import { add, Floats, get, get4, magnitude, mul, norm, set, set4, splat, sub } from "../common/vector";
import { QUADRATURE } from "./signal";
import { A, B, end, FIRST, newRow, product, sure, windowSums } from "./symbols";

const REACH: i32 = 14;

// The filter's output, the carrier, the output turned back by the carrier, and what that should have been.
export const RAW_RE = newRow();
export const RAW_IM = newRow();
export const CARRIER_RE = newRow();
export const CARRIER_IM = newRow();
export const RE = newRow();
export const IM = newRow();
export const IDEAL_RE = newRow();
export const IDEAL_IM = newRow();
export const SIZES = newRow();
/** How much each symbol counts, up to 1. */
export const TRUST = newRow();

/** 1 or -1, with the sign of each value. */
function signs(values: v128): v128 {
  return v128.or(splat(1), v128.and(values, i32x4.splat(1 << 31)));
}

export function decide(values: Floats): void {
  for (let k = FIRST; k < end; k += 4) set4(IDEAL_RE, k, signs(get4(values, k)));
  set(IDEAL_RE, end, 0);
  for (let k = FIRST; k < end; k += 4) {
    set4(IDEAL_IM, k, mul(sub(get4(IDEAL_RE, k - 1), get4(IDEAL_RE, k + 1)), splat(QUADRATURE)));
  }
}

/** Turns the symbols back by the carrier, which has unit length, and decides them. */
function turn(): void {
  for (let k = FIRST; k < end; k += 4) {
    const cos = get4(CARRIER_RE, k);
    const sin = get4(CARRIER_IM, k);
    set4(RE, k, add(mul(get4(RAW_RE, k), cos), mul(get4(RAW_IM, k), sin)));
    set4(IM, k, sub(mul(get4(RAW_IM, k), cos), mul(get4(RAW_RE, k), sin)));
  }
  decide(RE);
}

/** The square of a symbol has twice the carrier's phase, whatever its sign. A loud one counts for little more. */
export function findCarrier(): void {
  const count = sure - FIRST;
  const energy = product(RAW_RE, FIRST, RAW_RE, FIRST, count) + product(RAW_IM, FIRST, RAW_IM, FIRST, count);
  const knee = splat((0.5 * energy) / <f32>count + 1);
  for (let k = FIRST; k < end; k += 4) {
    const x = get4(RAW_RE, k);
    const y = get4(RAW_IM, k);
    const weight = f32x4.div(get4(TRUST, k), add(norm(x, y), knee));
    set4(A, k, mul(sub(mul(x, x), mul(y, y)), weight));
    set4(B, k, mul(mul(add(x, x), y), weight));
  }
  windowSums(A, REACH, CARRIER_RE);
  windowSums(B, REACH, CARRIER_IM);
  for (let k = FIRST; k < end; k += 4) {
    const x = get4(CARRIER_RE, k);
    const y = get4(CARRIER_IM, k);
    const half = f32x4.div(x, add(mul(magnitude(x, y), splat(2)), splat(1e-9)));
    set4(CARRIER_RE, k, f32x4.sqrt(f32x4.abs(add(splat(0.5), half))));
    set4(CARRIER_IM, k, mul(f32x4.sqrt(f32x4.abs(sub(splat(0.5), half))), signs(y)));
  }
  // Of the two roots, the one nearer to the last.
  let side: f32 = 1;
  let lastCos: f32 = 0;
  let lastSin: f32 = 0;
  for (let k = FIRST; k < end; k++) {
    const cos = get(CARRIER_RE, k);
    const sin = get(CARRIER_IM, k);
    if (cos * lastCos + sin * lastSin < 0) side = -side;
    set(CARRIER_RE, k, side * cos);
    set(CARRIER_IM, k, side * sin);
    lastCos = cos;
    lastSin = sin;
  }
  turn();
}

/** With the decisions known, the quadrature part helps instead of disturbing. It also gives the symbols' size. */
export function refineCarrier(): void {
  for (let k = FIRST; k < end; k += 4) {
    const sign = get4(IDEAL_RE, k);
    const q = get4(IDEAL_IM, k);
    const weight = f32x4.div(get4(TRUST, k), add(splat(1), mul(q, q)));
    set4(A, k, mul(add(mul(get4(RAW_RE, k), sign), mul(get4(RAW_IM, k), q)), weight));
    set4(B, k, mul(sub(mul(get4(RAW_IM, k), sign), mul(get4(RAW_RE, k), q)), weight));
  }
  windowSums(A, REACH, CARRIER_RE);
  windowSums(B, REACH, CARRIER_IM);
  windowSums(TRUST, REACH, SIZES);
  for (let k = FIRST; k < end; k += 4) {
    const x = get4(CARRIER_RE, k);
    const y = get4(CARRIER_IM, k);
    const length = add(magnitude(x, y), splat(1e-3));
    set4(SIZES, k, f32x4.div(length, get4(SIZES, k)));
    set4(CARRIER_RE, k, f32x4.div(x, length));
    set4(CARRIER_IM, k, f32x4.div(y, length));
  }
  turn();
}
