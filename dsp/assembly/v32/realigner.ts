// Finds the constellation again after a slip or a phase jump, in far less time than a retrain takes.
//
// A network slips by whole samples, and a sample is 0.3 symbols, so there are ten timings to try. For each, the
// phase is the one at which a few dozen points fit the constellation best.

import { Floats, get, set } from "../common/vector";
import { Coding } from "./coding";
import { SPAN, Tracker } from "./tracker";
import { nearest } from "./viterbi";

/** In tenths of a symbol. The old timing comes up often, since a burst of noise looks like a slip at first. */
const TIMINGS: StaticArray<i8> = [0, 3, -3, 0, -4, 4, 0, -1, 1, 0, 2, -2, 5];
const POINTS: i32 = 64;
/** In a quarter turn. */
const ANGLES: i32 = 30;
/** A fit is believed if its error is this share of the mean over all angles. Chance gives 0.85. */
const FIT: f32 = 0.68;
/** Symbols of bad reception before the search starts. */
const PATIENCE: i32 = 128;
/** How slowly the trusted frequencies follow those of the loops, which a slip throws off. */
const TRUST: f32 = 1.0 / 2048;

export class Realigner {
  private readonly points: Floats = new StaticArray<f32>(2 * POINTS);
  private lostSymbols: i32 = 0;
  /** An index of `TIMINGS`, or -1. */
  private trial: i32 = -1;
  /** Negative while the equaliser still holds samples of another timing. */
  private count: i32 = 0;
  private frequency: f32 = 0;
  private stretch: f64 = 0;

  constructor(private readonly tracker: Tracker) {}

  isSearching(): bool {
    return this.trial >= 0;
  }

  /** At the start of data. */
  reset(): void {
    this.trial = -1;
    this.lostSymbols = 0;
    this.frequency = this.tracker.carrier.frequency;
    this.stretch = this.tracker.demodulator.stretch;
  }

  /** For each symbol that the tracker has followed. */
  watch(lost: bool): void {
    const tracker = this.tracker;
    if (!lost) {
      this.lostSymbols = 0;
      this.frequency += (tracker.carrier.frequency - this.frequency) * TRUST;
      this.stretch += (tracker.demodulator.stretch - this.stretch) * TRUST;
    } else if (++this.lostSymbols >= PATIENCE) {
      tracker.carrier.frequency = this.frequency;
      tracker.demodulator.stretch = this.stretch;
      this.lostSymbols = this.trial = this.count = 0;
    }
  }

  /** For each symbol of the search, while the tracker coasts. Returns whether the search is over. */
  search(coding: Coding): bool {
    const tracker = this.tracker;
    if (this.count >= 0) {
      set(this.points, 2 * this.count, tracker.re);
      set(this.points, 2 * this.count + 1, tracker.im);
    }
    if (++this.count < POINTS) return false;
    if (this.turnToFit(coding)) {
      this.trial = -1;
      return true;
    }
    const next = (this.trial + 1) % TIMINGS.length;
    tracker.demodulator.delay(<f64>(TIMINGS[next] - TIMINGS[this.trial]) / 10);
    this.trial = next;
    this.count = -SPAN;
    return false;
  }

  private turnToFit(coding: Coding): bool {
    let least = f32.MAX_VALUE;
    let best: f32 = 0;
    let total: f32 = 0;
    for (let i = 0; i < ANGLES; i++) {
      const angle = (Mathf.PI / 2) * (<f32>i / <f32>ANGLES - 0.5);
      const error = this.errorAt(coding, Mathf.cos(angle), Mathf.sin(angle));
      total += error;
      if (error >= least) continue;
      least = error;
      best = angle;
    }
    if (least >= (FIT * total) / <f32>ANGLES) return false;
    for (let i = 0; i < 4; i++) this.tracker.carrier.turn(best / 4);
    return true;
  }

  private errorAt(coding: Coding, cos: f32, sin: f32): f32 {
    let sum: f32 = 0;
    for (let i = 0; i < 2 * POINTS; i += 2) {
      const re = get(this.points, i) * cos + get(this.points, i + 1) * sin;
      const im = get(this.points, i + 1) * cos - get(this.points, i) * sin;
      sum += coding.squaredError(nearest(coding, re, im), re, im);
    }
    return sum;
  }
}
