// The FSK transmitter. The phase is continuous, and the frequency glides from one tone to the other instead
// of stepping. The glide does the work of a transmit filter: it takes the keying sidebands out of the other
// channel, where their echo would compete with a weak far end.
//
// The phase within a bit is a formula in continuous time, so bit edges need not fall on samples.

import { takeBits } from "../common/bit-input";
import { BLOCK, peakOf, SAMPLE_RATE, SEND_DBM0 } from "../common/units";
import { add, Floats, get4, mul, set4, splat, sub } from "../common/vector";
import { FskSpec } from "./channel";

/** A bit on the clock, which counts in hundredths so that it can run 1 % fast. */
const BIT_TIME: i32 = 100 * SAMPLE_RATE;
/** Samples from silence to full level. A click would come back as echo in our own receiver's band. */
const RAMP: i32 = 16;
const PEAK: f32 = <f32>peakOf(SEND_DBM0);
/** Adding it leaves a float's nearest integer in its low bits. */
const ROUNDER: f32 = 12582912;

/** A block of phases in turns, with room for the overrun of the longest bit. */
const turns: Floats = new StaticArray<f32>(BLOCK + 112);

export class FskModulator {
  /** Grows by the bit rate with each sample. A bit begins when it reaches BIT_TIME. */
  private clock: i32 = 0;
  /** The bit on the line and the one before, and the phase at its start. */
  private bit: i32 = 1;
  private lastBit: i32 = 1;
  private phase: f32 = 0;
  /** That start, in samples from the next block. */
  private start: f32 = 0;
  private started: bool = false;

  constructor(readonly spec: FskSpec) {}

  /** How many bits begin in the next block. */
  bitsInBlock(overspeed: bool): i32 {
    return (this.clock + BLOCK * this.rateOf(overspeed)) / BIT_TIME;
  }

  /** Writes a block. Its bits come from `takeBits`. */
  play(out: usize, overspeed: bool): void {
    this.layPhases(overspeed);
    for (let i = 0; i < BLOCK; i += 8) {
      const low = get4(turns, i);
      const high = get4(turns, i + 4);
      v128.store(out + <usize>i * 2, inline.always(i16x8.narrow_i32x4_s(sine(low), sine(high))));
    }
    for (let i = 0; !this.started && i < RAMP; i++) {
      store<i16>(out + <usize>i * 2, (<i32>load<i16>(out + <usize>i * 2) * i) / RAMP);
    }
    this.started = true;
  }

  /** Each bit writes the same number of vectors, and the next overwrites the excess. So no branch is a guess. */
  private layPhases(overspeed: bool): void {
    const spec = this.spec;
    const rate = this.rateOf(overspeed);
    const coming = this.bitsInBlock(overspeed);
    const length = <f32>BIT_TIME / <f32>rate;
    const span = <i32>length + 1;
    const space = <f32>((spec.meanHz + spec.deviationHz) / SAMPLE_RATE);
    const shift = <f32>((2 * spec.deviationHz) / SAMPLE_RATE);
    const glide = <f32>spec.glide;
    const bend = splat(0.5 / glide);

    // The bit before, the bit on the line, and those that begin in this block.
    let bits = this.lastBit | (this.bit << 1) | (takeBits(coming >> 1) << 2);
    bits |= takeBits(coming - (coming >> 1)) << (2 + (coming >> 1));
    let start = -(<f32>this.clock) / <f32>rate;
    // A change of speed moves the start of the bit on the line, but must not move its phase.
    let phase = this.phase + (start - this.start) * (space - shift * <f32>this.bit);
    for (let n = 0; ; n++, bits >>= 1, start += length) {
      const step = space - shift * <f32>((bits >> 1) & 1);
      // The glide leaves the phase behind that of a sudden change.
      const lag = shift * <f32>(((bits >> 1) & 1) - (bits & 1));
      const first = n === 0 ? 0 : <i32>(start + 1);
      let time = add(splat(<f32>first - start), f32x4(0, 1, 2, 3));
      for (let i = 0; i < span; i += 4, time = add(time, splat(4))) {
        const gliding = f32x4.pmin(time, splat(glide));
        const behind = mul(splat(lag), sub(gliding, mul(mul(gliding, gliding), bend)));
        set4(turns, first + i, add(add(splat(phase), mul(splat(step), time)), behind));
      }
      if (n === coming) break;
      phase += step * length + lag * (glide / 2);
    }
    this.lastBit = bits & 1;
    this.bit = (bits >> 1) & 1;
    this.phase = phase - floor(phase);
    this.start = start - <f32>BLOCK;
    this.clock += BLOCK * rate - coming * BIT_TIME;
  }

  private rateOf(overspeed: bool): i32 {
    return this.spec.bitRate * (overspeed ? 101 : 100);
  }
}

/** Four samples as integers. The phase is folded into half a turn, where the polynomial errs by -80 dB. */
function sine(phases: v128): v128 {
  const x = sub(f32x4.abs(sub(phases, f32x4.nearest(phases))), splat(0.25));
  const square = mul(x, x);
  const series = add(splat(6.28128), mul(square, add(splat(-41.0953), mul(square, splat(73.5857)))));
  return i32x4.sub(add(mul(mul(x, splat(PEAK)), series), splat(ROUNDER)), splat(ROUNDER));
}
