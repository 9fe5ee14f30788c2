// The carrier's phase at each symbol, from its neighbours on both sides, and the decisions that follow from it.

import { Floats, get, set } from "../common/vector";
import { quadrature } from "./signal";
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

/** Turns symbol `k` back by the carrier, which has unit length. */
function turn(k: i32, cos: f32, sin: f32): void {
  set(CARRIER_RE, k, cos);
  set(CARRIER_IM, k, sin);
  set(RE, k, get(RAW_RE, k) * cos + get(RAW_IM, k) * sin);
  set(IM, k, get(RAW_IM, k) * cos - get(RAW_RE, k) * sin);
}

export function decide(values: Floats): void {
  for (let k = FIRST; k < end; k++) set(IDEAL_RE, k, copysign<f32>(1, get(values, k)));
  set(IDEAL_RE, end, 0);
  for (let k = FIRST; k < end; k++) {
    const sign = get(IDEAL_RE, k);
    set(IDEAL_IM, k, sign * quadrature(-sign * get(IDEAL_RE, k - 1), -sign * get(IDEAL_RE, k + 1)));
  }
}

/** The square of a symbol has twice the carrier's phase, whatever its sign. A loud one counts for little more. */
export function findCarrier(): void {
  const count = sure - FIRST;
  const mean =
    (product(RAW_RE, FIRST, RAW_RE, FIRST, count) + product(RAW_IM, FIRST, RAW_IM, FIRST, count)) /
    <f32>count;
  for (let k = FIRST; k < end; k++) {
    const x = get(RAW_RE, k);
    const y = get(RAW_IM, k);
    const weight: f32 = get(TRUST, k) / (x * x + y * y + 0.5 * mean + 1);
    set(A, k, (x * x - y * y) * weight);
    set(B, k, 2 * x * y * weight);
  }
  windowSums(A, REACH, CARRIER_RE);
  windowSums(B, REACH, CARRIER_IM);
  for (let k = FIRST; k < end; k++) {
    const x = get(CARRIER_RE, k);
    const y = get(CARRIER_IM, k);
    const half = x / (2 * sqrt(x * x + y * y) + <f32>1e-9);
    const cos = sqrt(max<f32>(0, 0.5 + half));
    const sin = copysign(sqrt(max<f32>(0, 0.5 - half)), y);
    // Of the two roots, the one nearer to the last.
    const side = copysign<f32>(1, cos * get(CARRIER_RE, k - 1) + sin * get(CARRIER_IM, k - 1));
    turn(k, side * cos, side * sin);
  }
  decide(RE);
}

/** With the decisions known, the quadrature part helps instead of disturbing. It also gives the symbols' size. */
export function refineCarrier(): void {
  for (let k = FIRST; k < end; k++) {
    const sign = get(IDEAL_RE, k);
    const q = get(IDEAL_IM, k);
    const weight: f32 = get(TRUST, k) / (1 + q * q);
    set(A, k, (get(RAW_RE, k) * sign + get(RAW_IM, k) * q) * weight);
    set(B, k, (get(RAW_IM, k) * sign - get(RAW_RE, k) * q) * weight);
  }
  windowSums(A, REACH, CARRIER_RE);
  windowSums(B, REACH, CARRIER_IM);
  windowSums(TRUST, REACH, SIZES);
  for (let k = FIRST; k < end; k++) {
    const x = get(CARRIER_RE, k);
    const y = get(CARRIER_IM, k);
    const length = sqrt(x * x + y * y) + <f32>1e-3;
    set(SIZES, k, length / get(SIZES, k));
    turn(k, x / length, y / length);
  }
  decide(RE);
}
