// Finds the carrier's phase and the gain again after a jump, without a training signal: it tries every phase
// on the last few points. The equaliser and the far end need not know.

import { add, Floats, get4, mul, norm, set, splat, sub, sumOfLanes } from "../common/vector";
import { POINT_ENERGY } from "./channel";

export const WINDOW: i32 = 24;
/** Over the quarter turn after which the points repeat. */
const PHASES: i32 = 12;

function signOf(values: v128): v128 {
  return v128.or(v128.and(values, splat(-0.0)), splat(1));
}

/** The nearest of -3, -1, 1 and 3. */
function nearestLevel(values: v128): v128 {
  return mul(signOf(values), add(splat(1), v128.and(f32x4.gt(f32x4.abs(values), splat(2)), splat(2))));
}

export class Realigner {
  /** What `search` found: the points fit best when multiplied by this. */
  re: f32 = 1;
  im: f32 = 0;
  /** The mean squared error that is then left. */
  error: f32 = 0;
  private readonly res: Floats = new StaticArray<f32>(WINDOW);
  private readonly ims: Floats = new StaticArray<f32>(WINDOW);

  put(index: i32, re: f32, im: f32): void {
    set(this.res, index, re);
    set(this.ims, index, im);
  }

  search(sixteen: bool): void {
    let energy = splat(0);
    for (let i = 0; i < WINDOW; i += 4) energy = add(energy, norm(get4(this.res, i), get4(this.ims, i)));
    const total = sumOfLanes(energy) + <f32>1e-3;
    const gain = Mathf.sqrt((POINT_ENERGY * <f32>WINDOW) / total);
    this.error = f32.MAX_VALUE;
    for (let i = 0; i < PHASES; i++) {
      const angle = (<f32>(i - PHASES / 2) * Mathf.PI) / (2 * <f32>PHASES);
      const cos = Mathf.cos(angle);
      const sin = Mathf.sin(angle);
      // So few points give a poor measure of the level, and most jumps leave it alone.
      this.fit(cos, sin, total, sixteen);
      this.fit(gain * cos, gain * sin, total, sixteen);
    }
  }

  /** Decides the points as this factor leaves them, and then fits the factor to those decisions. */
  private fit(factorRe: f32, factorIm: f32, energy: f32, sixteen: bool): void {
    let alongs = splat(0);
    let acrosses = splat(0);
    let decided = splat(0);
    for (let i = 0; i < WINDOW; i += 4) {
      const x = get4(this.res, i);
      const y = get4(this.ims, i);
      const re = sub(mul(x, splat(factorRe)), mul(y, splat(factorIm)));
      const im = add(mul(x, splat(factorIm)), mul(y, splat(factorRe)));
      const u = signOf(sub(add(re, re), im));
      const v = signOf(add(add(im, im), re));
      const pointRe = sixteen ? nearestLevel(re) : add(add(u, u), v);
      const pointIm = sixteen ? nearestLevel(im) : sub(add(v, v), u);
      alongs = add(alongs, add(mul(pointRe, x), mul(pointIm, y)));
      acrosses = add(acrosses, sub(mul(pointIm, x), mul(pointRe, y)));
      decided = add(decided, norm(pointRe, pointIm));
    }
    const along = sumOfLanes(alongs);
    const across = sumOfLanes(acrosses);
    // As a share of the decisions' own energy, or a weak signal would fit the four inner points.
    const fitted = (along * along + across * across) / (energy * sumOfLanes(decided));
    const error = POINT_ENERGY * (1 - fitted);
    if (error >= this.error) return;
    this.error = error;
    this.re = along / energy;
    this.im = across / energy;
  }
}
