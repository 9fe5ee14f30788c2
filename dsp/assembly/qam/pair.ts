// A pair is the two complex samples of one symbol, as the demodulator gives them.

import { add, mul } from "../common/vector";

export function onTimeRe(pair: v128): f32 {
  return f32x4.extract_lane(pair, 2);
}

export function onTimeIm(pair: v128): f32 {
  return f32x4.extract_lane(pair, 3);
}

/** The mean squared magnitude of the two, whatever the timing: 1 - rollOff / 4 of that on time. */
export function energyOfPair(pair: v128): f32 {
  const squares = mul(pair, pair);
  const halves = add(squares, v128.shuffle<f32>(squares, squares, 2, 3, 0, 1));
  return 0.5 * (f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1));
}

/** Both samples times -j. */
export function quarterBack(pair: v128): v128 {
  return mul(v128.shuffle<f32>(pair, pair, 1, 0, 3, 2), f32x4(1, -1, 1, -1));
}
