// Recognises the unscrambled signals by how the baseband repeats. That needs no gain, timing or carrier phase,
// so it works on the first symbols of a call, and when the equaliser is lost.
//
// Unscrambled ones come back a quarter turn behind after one symbol. S1 comes back the same after two symbols,
// and unrelated after one. Any single tone is as strong after one symbol as after none.

import { add, mul, splat, sub, sumsOfLanes } from "../common/vector";
import { quarterBack } from "../qam/pair";

/** The share of each tick in the means. */
const WEIGHT: f32 = 0.3;

export class Patterns {
  private last: v128 = splat(0);
  private beforeLast: v128 = splat(0);
  /** Sums over this tick. */
  private oneRe: v128 = splat(0);
  private oneIm: v128 = splat(0);
  private two: v128 = splat(0);
  private power: v128 = splat(0);
  /** The first three as shares of the power, over the last few ticks. */
  private means: v128 = splat(0);

  put(pair: v128): void {
    const last = this.last;
    this.oneRe = add(this.oneRe, mul(last, pair));
    this.oneIm = add(this.oneIm, mul(last, quarterBack(pair)));
    this.two = add(this.two, mul(this.beforeLast, pair));
    this.power = add(this.power, add(mul(pair, pair), mul(last, last)));
    this.beforeLast = last;
    this.last = pair;
  }

  /** A tick that is not `heard` leaves the findings as they were. */
  endTick(heard: bool): void {
    if (heard) {
      // The offsets keep silence from dividing by zero, and the means from becoming denormal.
      const sums = add(sumsOfLanes(this.oneRe, this.oneIm, this.two, this.power), f32x4(1e-6, 1e-6, 1e-6, 1));
      const shares = f32x4.div(add(sums, sums), v128.shuffle<f32>(sums, sums, 3, 3, 3, 3));
      const bounded = f32x4.pmax(splat(-1.2), f32x4.pmin(splat(1.2), shares));
      this.means = add(this.means, mul(splat(WEIGHT), sub(bounded, this.means)));
    }
    this.oneRe = splat(0);
    this.oneIm = splat(0);
    this.two = splat(0);
    this.power = splat(0);
  }

  /** Also true of 2225 Hz, which some answerers send instead (note to 6.3.1.2.2). */
  isUnscrambledOnes(): bool {
    const behind = -f32x4.extract_lane(this.means, 1);
    return behind > 0.6 && abs(f32x4.extract_lane(this.means, 0)) < 0.5 * behind;
  }

  isS1(): bool {
    return f32x4.extract_lane(this.means, 2) > 0.72 && !this.isTone();
  }

  isTone(): bool {
    const re = f32x4.extract_lane(this.means, 0);
    const im = f32x4.extract_lane(this.means, 1);
    return re * re + im * im > 0.5;
  }
}
