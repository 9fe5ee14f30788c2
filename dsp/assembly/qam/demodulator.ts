// The receive filter. It takes the channel to baseband and samples it twice a symbol, at any instant.
//
// A symbol comes as a pair: (re, im) half a symbol early in lanes 0 and 1, and on time in lanes 2 and 3.
// The mean squared magnitude of the samples on time is the signal's energy, as units.ts measures it.
//
// For each tick: `next` while `isDue`, then `endTick`.

import { LOOK_BACK } from "../common/receiver";
import { TICK } from "../common/units";
import { add, mul, splat, sumsOfLanes } from "../common/vector";
import { Pulse } from "./pulse";

/** Keeps sample numbers positive, and is a whole number of ticks. */
const ORIGIN: i32 = 3 * TICK;

export class Demodulator {
  /** How much longer than nominal the far end's symbols are, as a share. */
  stretch: f64 = 0;
  /** The last sample that the next symbol needs, from the start of the tick. Its centre is half a pulse back. */
  time: f64 = 0;

  /** A pulse and one symbol must fit in `LOOK_BACK`. */
  constructor(private readonly pulse: Pulse) {
    assert(<f64>pulse.length + pulse.period + 1 <= LOOK_BACK);
  }

  isDue(): bool {
    return this.time < TICK - 0.5;
  }

  /** `samples` is the address of the tick. */
  next(samples: usize): v128 {
    const pulse = this.pulse;
    const steps = <u32>pulse.steps;
    const start = this.time + (ORIGIN + 1 - pulse.length);
    const earlyPosition = <u32>((start - pulse.period / 2) * steps + 0.5);
    const position = <u32>(start * steps + 0.5);
    const earlyFirst = earlyPosition / steps;
    const first = position / steps;
    let earlyRow = pulse.row(earlyPosition - earlyFirst * steps);
    let row = pulse.row(position - first * steps);
    let earlyAt = samples + <usize>(earlyFirst - ORIGIN) * 4;
    let at = samples + <usize>(first - ORIGIN) * 4;

    let earlyRe = splat(0);
    let earlyIm = splat(0);
    let re = splat(0);
    let im = splat(0);
    for (const end = at + <usize>pulse.length * 4; at < end; at += 16, earlyAt += 16) {
      const early = v128.load(earlyAt);
      const x = v128.load(at);
      earlyRe = add(earlyRe, mul(early, v128.load(earlyRow)));
      earlyIm = add(earlyIm, mul(early, v128.load(earlyRow, 16)));
      re = add(re, mul(x, v128.load(row)));
      im = add(im, mul(x, v128.load(row, 16)));
      earlyRow += 32;
      row += 32;
    }
    this.skip();

    const sums = mul(sumsOfLanes(earlyRe, earlyIm, re, im), splat(2 / <f32>pulse.period));
    const earlyCos = pulse.cos(earlyFirst);
    const earlySin = pulse.sin(earlyFirst);
    const cos = pulse.cos(first);
    const sin = pulse.sin(first);
    return add(
      mul(sums, f32x4(earlyCos, earlyCos, cos, cos)),
      mul(v128.shuffle<f32>(sums, sums, 1, 0, 3, 2), f32x4(earlySin, -earlySin, sin, -sin)),
    );
  }

  /** Lets a symbol pass unread. */
  skip(): void {
    this.time += this.pulse.period * (1 + this.stretch);
  }

  /** Samples later by this many symbols, at most half a symbol either way for each symbol taken. */
  delay(symbols: f64): void {
    this.time += this.pulse.period * symbols;
  }

  endTick(): void {
    // However the clock was moved, the filter must not reach back beyond the samples that are kept.
    this.time = Math.max(this.time - TICK, -0.5 - this.pulse.period / 2);
  }
}
