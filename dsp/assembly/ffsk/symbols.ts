// Rows of values, one for each symbol of the frame in hand. All receivers share them.

import { add, Floats, get, get4, mul, set, splat, sumOfLanes } from "../common/vector";

/** A signalling frame has 167. */
const MOST_SYMBOLS: i32 = 168;
/** A row starts here, and has zeros on both sides, so that windows and vectors may run over its ends. */
export const FIRST: i32 = 20;

export function newRow(): Floats {
  return new StaticArray<f32>(MOST_SYMBOLS + 2 * FIRST);
}

/** Working space. */
export const A = newRow();
export const B = newRow();

/** Where a row's symbols end, and where those end that are sure to be signal. */
export let end: i32 = 0;
export let sure: i32 = 0;

export function setLength(symbols: i32, sureSymbols: i32): void {
  assert(symbols <= MOST_SYMBOLS && sureSymbols <= symbols && sureSymbols > FIRST);
  end = FIRST + symbols;
  sure = FIRST + sureSymbols;
}

export function clearRest(row: Floats): void {
  for (let i = end; i < end + FIRST; i++) set(row, i, 0);
}

/** Each value's sum with `reach` neighbours on either side. */
export function windowSums(row: Floats, reach: i32, sums: Floats): void {
  clearRest(row);
  let sum: f64 = 0;
  for (let i = FIRST; i < FIRST + reach; i++) sum += get(row, i);
  for (let i = FIRST; i < end; i++) {
    sum += <f64>get(row, i + reach) - <f64>get(row, i - reach - 1);
    set(sums, i, <f32>sum);
  }
}

/** The sum of `count` products. */
export function product(a: Floats, atA: i32, b: Floats, atB: i32, count: i32): f32 {
  let sums = splat(0);
  let i = 0;
  for (; i + 4 <= count; i += 4) sums = add(sums, mul(get4(a, atA + i), get4(b, atB + i)));
  let sum = sumOfLanes(sums);
  for (; i < count; i++) sum += get(a, atA + i) * get(b, atB + i);
  return sum;
}
