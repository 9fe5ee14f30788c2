// The equalised symbols of whichever receiver runs while the scope is on, for an operator to look at.

/** More than one packet's worth at 2400 baud. */
const CAPACITY: i32 = 320;

/** Pairs of f32, scaled so that the constellation's mean power is 1. */
export const SCOPE: usize = memory.data(CAPACITY * 8, 8);

/** The points so far, or CAPACITY while nobody looks. */
let count: i32 = CAPACITY;

/** `power` is the mean power of the constellation in the receiver's own units. */
export function plot(re: f32, im: f32, power: f32): void {
  if (count < CAPACITY) keep(re, im, power);
}

function keep(re: f32, im: f32, power: f32): void {
  const scale: f32 = 1 / sqrt<f32>(power);
  store<f32>(SCOPE + <usize>count * 8, re * scale);
  store<f32>(SCOPE + <usize>count * 8, im * scale, 4);
  count++;
}

export function openScope(): usize {
  count = 0;
  return SCOPE;
}

/** Returns how many points were plotted. */
export function closeScope(): i32 {
  const plotted = count;
  count = CAPACITY;
  return plotted;
}
