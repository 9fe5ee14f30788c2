// Undoes group delay and tilt with a least-squares fit to one frame's own decisions, so it needs no training
// and keeps nothing from one sender to the next. Its taps are both parts of five neighbouring symbols.

import { add, Floats, get, get4, mul, set, set4, splat } from "../common/vector";
import { clearRest, end, FIRST, product, sure } from "./symbols";

const REACH: i32 = 2;
const TAPS: i32 = 2 * (2 * REACH + 1);
const WIDTH: i32 = TAPS + 1;
/** Keeps the fit solvable when the data repeats itself, as an idle frame's does. */
const RIDGE: f32 = 0.002;

/** The normal equations, each with its right-hand side. */
const SYSTEM: Floats = new StaticArray<f32>(TAPS * WIDTH);
const TARGETS: Floats = new StaticArray<f32>(TAPS);
const WEIGHTS: Floats = new StaticArray<f32>(TAPS);

function solve(): void {
  for (let i = 0; i < TAPS; i++) {
    for (let row = i + 1; row < TAPS; row++) {
      const factor = get(SYSTEM, i * WIDTH + row) / get(SYSTEM, i * WIDTH + i);
      for (let j = row; j < WIDTH; j++) {
        set(SYSTEM, row * WIDTH + j, get(SYSTEM, row * WIDTH + j) - factor * get(SYSTEM, i * WIDTH + j));
      }
    }
  }
  for (let i = TAPS - 1; i >= 0; i--) {
    let rest = get(SYSTEM, i * WIDTH + TAPS);
    for (let j = i + 1; j < TAPS; j++) rest -= get(SYSTEM, i * WIDTH + j) * get(WEIGHTS, j);
    set(WEIGHTS, i, rest / get(SYSTEM, i * WIDTH + i));
  }
}

/**
 * Fits the symbols before `sure` to `wanted`, and writes all up to `end` to `out`. It returns false, and writes
 * nothing, unless the fit gains clearly more than so many taps would gain on noise.
 */
export function equalise(re: Floats, im: Floats, wanted: Floats, out: Floats): bool {
  clearRest(re);
  clearRest(im);
  const from = FIRST + 1;
  const count = sure - 1 - from;
  const energy = product(wanted, from, wanted, from, count);
  const plain = product(re, from, re, from, count) - 2 * product(re, from, wanted, from, count) + energy;
  if (!(plain > 0.01 * energy)) return false;
  for (let i = 0; i < TAPS; i++) {
    const row = i & 1 ? im : re;
    const at = from + (i >> 1) - REACH;
    for (let j = i; j < TAPS; j++) {
      const sum = product(row, at, j & 1 ? im : re, from + (j >> 1) - REACH, count);
      set(SYSTEM, i * WIDTH + j, i === j ? sum + RIDGE * energy : sum);
    }
    set(TARGETS, i, product(row, at, wanted, from, count));
    set(SYSTEM, i * WIDTH + TAPS, get(TARGETS, i));
  }
  solve();
  const left = energy - product(WEIGHTS, 0, TARGETS, 0, TAPS);
  if (!(left * (1 + <f32>(TAPS * 3) / <f32>(count - TAPS)) < plain)) return false;
  for (let k = FIRST; k < end; k += 4) {
    let sum = splat(0);
    for (let i = 0; i < TAPS; i++) {
      sum = add(sum, mul(splat(get(WEIGHTS, i)), get4(i & 1 ? im : re, k + (i >> 1) - REACH)));
    }
    set4(out, k, sum);
  }
  return true;
}
