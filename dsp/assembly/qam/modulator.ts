// Turns points into line signal, by adding up one pulse for each. The clock may run fast or slow; the carrier
// does not follow it.
//
// For each block: `put` or `skip` as many symbols as `symbolsDue` says, then `play`.

import { BLOCK, peakOf } from "../common/units";
import { add, addressOf, Floats, get4, mul, splat } from "../common/vector";
import { Pulse } from "./pulse";

export class Modulator {
  /** When the next symbol's pulse begins, in samples from the start of the block. Its centre is half a pulse on. */
  time: f64 = 0;
  /** The block under way, and the tails that reach into the next. A tone may be added to the block. */
  readonly samples: Floats;
  private period: f64;
  private readonly gain: f32;

  /** The level is `dbm0` for points whose squared magnitude averages `meanEnergy`. */
  constructor(
    private readonly pulse: Pulse,
    dbm0: f64,
    meanEnergy: f64,
  ) {
    this.samples = new StaticArray<f32>(BLOCK + pulse.length + 4);
    this.period = pulse.period;
    this.gain = <f32>(peakOf(dbm0) / Math.sqrt(meanEnergy));
  }

  /** Sets the clock for the next block, and says how many symbols begin in it. */
  symbolsDue(clockPpm: f64): i32 {
    this.period = this.pulse.period / (1 + clockPpm * 1e-6);
    // The margin keeps rounding from moving a symbol across the edge of a block.
    return <i32>Math.ceil((BLOCK - this.time) / this.period - 1e-4);
  }

  put(re: f32, im: f32): void {
    const pulse = this.pulse;
    const position = <u32>(this.time * pulse.steps + 0.5);
    const first = position / pulse.steps;
    const cos = this.gain * pulse.cos(first);
    const sin = this.gain * pulse.sin(first);
    const a = splat(re * cos - im * sin);
    const b = splat(re * sin + im * cos);
    let row = pulse.row(position - first * pulse.steps);
    let at = addressOf(this.samples, first);
    for (const end = at + <usize>pulse.length * 4; at < end; at += 16, row += 32) {
      v128.store(at, add(v128.load(at), add(mul(a, v128.load(row)), mul(b, v128.load(row, 16)))));
    }
    this.time += this.period;
  }

  /** A symbol of silence. */
  skip(): void {
    this.time += this.period;
  }

  /** Writes the block as 16-bit samples. */
  play(out: usize): void {
    const samples = this.samples;
    for (let i = 0; i < BLOCK; i += 8) {
      const rounded = i16x8.narrow_i32x4_s(round(get4(samples, i)), round(get4(samples, i + 4)));
      v128.store(out + <usize>i * 2, rounded);
    }
    const tail = samples.length - BLOCK;
    for (let i = 0; i < tail; i += 4) v128.store(addressOf(samples, i), get4(samples, BLOCK + i));
    for (let i = 0; i < BLOCK; i += 4) v128.store(addressOf(samples, tail + i), splat(0));
    this.time -= BLOCK;
  }
}

/** Adding 1.5 × 2^23 leaves the nearest integer in the low bits, far faster than a saturating conversion. */
function round(values: v128): v128 {
  const offset = splat(12582912);
  return i32x4.sub(add(values, offset), offset);
}
