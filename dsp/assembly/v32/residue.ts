// Works out what the echo canceller has left in the line signal while both ends send.
//
// The canceller's own output is of no use for that: the far signal drowns the residue. The error of the
// receiver's decisions is free of the far signal, so it is passed backwards through the equaliser and the
// receive filter, which gives line samples again.

import { peakOf, TICK } from "../common/units";
import { add, addressOf, Floats, get4, mul, set4, splat, sub } from "../common/vector";
import { Modulator } from "../qam/modulator";
import { quarterBack } from "../qam/pair";
import { PULSE } from "./coding";

/** Samples by which the residue follows the line: the equaliser and the filter, in whole ticks. */
export const RESIDUE_DELAY: i32 = 4 * TICK;

export class Residue {
  private readonly modulator: Modulator = new Modulator(PULSE, 0, peakOf(0) * peakOf(0));
  /** What each pair in the equaliser has added to the errors so far, the oldest first. */
  private readonly pairs: Floats;

  constructor(private readonly taps: Floats) {
    this.pairs = new StaticArray<f32>(taps.length + 4);
  }

  clear(): void {
    this.pairs.fill(0);
    this.modulator.samples.fill(0);
  }

  /** Takes the equaliser's output less what it should have been. `time` is that of the demodulator's next symbol. */
  take(errorRe: f32, errorIm: f32, time: f64): void {
    const taps = this.taps;
    const pairs = this.pairs;
    for (let i = 0, end = taps.length; i < end; i += 4) {
      const tap = get4(taps, i);
      set4(
        pairs,
        i,
        add(get4(pairs, i + 4), sub(mul(tap, splat(errorRe)), mul(quarterBack(tap), splat(errorIm)))),
      );
    }
    const oldest = get4(pairs, 0);
    const modulator = this.modulator;
    const start = time + (RESIDUE_DELAY + 1 - PULSE.length) - PULSE.period * (taps.length >> 2);
    modulator.time = start - PULSE.period / 2;
    modulator.put(f32x4.extract_lane(oldest, 0), f32x4.extract_lane(oldest, 1));
    modulator.time = start;
    modulator.put(f32x4.extract_lane(oldest, 2), f32x4.extract_lane(oldest, 3));
  }

  /** The address of the finished tick. It has been through the equaliser's gain twice. */
  tick(): usize {
    return addressOf(this.modulator.samples, 0);
  }

  endTick(): void {
    const samples = this.modulator.samples;
    const kept = samples.length - TICK;
    for (let i = 0; i < kept; i += 4) set4(samples, i, get4(samples, i + TICK));
    for (let i = 0; i < TICK; i += 4) set4(samples, kept + i, splat(0));
  }
}
