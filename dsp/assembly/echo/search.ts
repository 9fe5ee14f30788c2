// Looks for echoes where the canceller has no taps, by correlating what is left with what was sent.
//
// On a telephone line there is one echo at once and one after the round trip. Behind a packet network the
// gateway's hybrid can be anywhere between, and a far modem with buffers of its own overstates the round trip.

import { addressOf, Floats, sumOfLanes } from "../common/vector";
import { correlate, SECTION, SentSamples, squaresOf } from "./sent-samples";

/** Half a second, which ends at the round trip. */
const SECTIONS: i32 = 128;

export class EchoSearch {
  private readonly sums: Floats = new StaticArray<f32>(SECTIONS * SECTION);
  private first: i32 = 0;
  private count: i32 = 0;
  private energy: f32 = 0;

  constructor(private readonly sent: SentSamples) {}

  /** Covers the sections before number `end`. */
  start(end: i32): void {
    this.count = min(end, SECTIONS);
    this.first = end - this.count;
    this.clear();
  }

  clear(): void {
    this.sums.fill(0);
    this.energy = 0;
  }

  /** Takes the tick of residue that began at `time`, and the sum of its squares. */
  take(residue: usize, energy: f32, time: i32): void {
    this.energy += energy;
    for (let i = 0; i < this.count; i++) {
      correlate(
        addressOf(this.sums, i * SECTION),
        residue,
        this.sent.window(time, (this.first + i) * SECTION),
        1,
      );
    }
  }

  /** Gives the strongest section that stands out from chance, each only once, and then -1. */
  next(sentPower: f32): i32 {
    // Chance gives 1 for white residue, and 1.7 for residue in the signal's own band.
    let best: f32 = 5 * <f32>SECTION * sentPower * this.energy;
    let found = -1;
    for (let i = 0; i < this.count; i++) {
      const strength = sumOfLanes(squaresOf(this.sums, i * SECTION));
      if (strength <= best) continue;
      best = strength;
      found = i;
    }
    if (found < 0) return -1;
    this.sums.fill(0, found * SECTION, (found + 1) * SECTION);
    return this.first + found;
  }
}
