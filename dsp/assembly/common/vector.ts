// Unchecked access to arrays of f32, and arithmetic on four of them at once.
// A checked array costs seven times as much in an inner loop, so callers keep their own bounds.

export type Floats = StaticArray<f32>;

export function addressOf(array: Floats, index: i32): usize {
  return changetype<usize>(array) + ((<usize>index) << 2);
}

export function get(array: Floats, index: i32): f32 {
  return load<f32>(addressOf(array, index));
}

export function set(array: Floats, index: i32, value: f32): void {
  store<f32>(addressOf(array, index), value);
}

export function get4(array: Floats, index: i32): v128 {
  return v128.load(addressOf(array, index));
}

export function set4(array: Floats, index: i32, value: v128): void {
  v128.store(addressOf(array, index), value);
}

export function splat(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** The squared magnitude of four complex numbers. */
export function norm(re: v128, im: v128): v128 {
  return add(mul(re, re), mul(im, im));
}

export function magnitude(re: v128, im: v128): v128 {
  return f32x4.sqrt(norm(re, im));
}

export function sumOfLanes(a: v128): f32 {
  const pairs = add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Lane n of the result is the sum of the lanes of argument n. */
export function sumsOfLanes(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = add(v128.shuffle<f32>(a, b, 0, 1, 4, 5), v128.shuffle<f32>(a, b, 2, 3, 6, 7));
  const cd = add(v128.shuffle<f32>(c, d, 0, 1, 4, 5), v128.shuffle<f32>(c, d, 2, 3, 6, 7));
  return add(v128.shuffle<f32>(ab, cd, 0, 2, 4, 6), v128.shuffle<f32>(ab, cd, 1, 3, 5, 7));
}
