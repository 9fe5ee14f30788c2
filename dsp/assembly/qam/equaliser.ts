// An adaptive equaliser with two complex taps to a symbol, trained by least mean squares.
//
// The taps are kept conjugated, in the layout of a pair, and each pair is kept beside itself times -j.
// Filtering and adapting are then plain products, with no shuffle in either loop.

import { add, addressOf, Floats, mul, set, splat, sumsOfLanes } from "../common/vector";
import { quarterBack } from "./pair";

/** Bytes of history for one symbol. */
const ENTRY: usize = 32;

export class Equaliser {
  /** The output for the last pair. */
  re: f32 = 0;
  im: f32 = 0;
  /** For the oldest pair first. They may be copied out and back. */
  readonly taps: Floats;
  /** Written twice over, so that the last `symbols` pairs are always in one piece. */
  private readonly history: Floats;
  private oldest: i32 = 0;

  /** It spans `symbols`, and starts as a plain delay of `delay` symbols. */
  constructor(
    readonly symbols: i32,
    readonly delay: i32,
  ) {
    assert(delay >= 0 && delay < symbols);
    this.taps = new StaticArray<f32>(4 * symbols);
    this.history = new StaticArray<f32>(16 * symbols);
    this.reset();
  }

  reset(): void {
    this.taps.fill(0);
    set(this.taps, 4 * (this.symbols - 1 - this.delay) + 2, 1);
  }

  /** Takes a pair without working out the output. */
  push(pair: v128): void {
    const at = this.window();
    const again = at + <usize>this.symbols * ENTRY;
    const turned = quarterBack(pair);
    v128.store(at, pair);
    v128.store(at, turned, 16);
    v128.store(again, pair);
    v128.store(again, turned, 16);
    this.oldest = this.oldest + 1 === this.symbols ? 0 : this.oldest + 1;
  }

  put(pair: v128): void {
    this.push(pair);
    let re = splat(0);
    let im = splat(0);
    let tap = addressOf(this.taps, 0);
    let at = this.window();
    for (const end = at + <usize>this.symbols * ENTRY; at < end; at += ENTRY, tap += 16) {
      const weights = v128.load(tap);
      re = add(re, mul(weights, v128.load(at)));
      im = add(im, mul(weights, v128.load(at, 16)));
    }
    const sums = sumsOfLanes(re, im, re, im);
    this.re = f32x4.extract_lane(sums, 0);
    this.im = f32x4.extract_lane(sums, 1);
  }

  /**
   * Moves the last output towards what it should have been. The arguments are that difference times the step.
   * A step of 1 / (2 × symbols × the energy of a pair) takes the whole error out, and converges fastest.
   */
  adapt(errorRe: f32, errorIm: f32): void {
    const re = splat(errorRe);
    const im = splat(errorIm);
    let tap = addressOf(this.taps, 0);
    let at = this.window();
    for (const end = at + <usize>this.symbols * ENTRY; at < end; at += ENTRY, tap += 16) {
      v128.store(tap, add(v128.load(tap), add(mul(re, v128.load(at)), mul(im, v128.load(at, 16)))));
    }
  }

  private window(): usize {
    return addressOf(this.history, 0) + <usize>this.oldest * ENTRY;
  }
}
