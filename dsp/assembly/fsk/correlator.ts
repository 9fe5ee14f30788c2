// The FSK front end: the samples of one channel in, a history of mark and space correlations out.
//
// The channel comes from the band-pass filter at eight samples a bit, and an oscillator
// shifts it to baseband. At every one of those samples, the bit-long window around it is correlated with
// each tone. The results stay complex, with their phase taken at the window's centre, and are kept for
// long enough that the later stages can go back to where a carrier or a character began.

import { add, Floats, get, get4, mul, norm, set4, splat, sub } from "../common/vector";
import { sumOfLanes } from "../common/vector";
import { BIT, FskChannel, STEP } from "./channel";

/** Positions kept: 128 bits. */
export const HISTORY: i32 = 1024;
/** The first entries are repeated after the last, so that a vector can be read at any position. */
const RING: i32 = HISTORY + 4;

export function slotOf(position: i64): i32 {
  return (<i32>position) & (HISTORY - 1);
}

function keep(ring: Floats, slot: i32, values: v128): void {
  set4(ring, slot, values);
  if (slot === 0) set4(ring, HISTORY, values);
}

export class Correlator {
  readonly markRe: Floats = new StaticArray<f32>(RING);
  readonly markIm: Floats = new StaticArray<f32>(RING);
  readonly spaceRe: Floats = new StaticArray<f32>(RING);
  readonly spaceIm: Floats = new StaticArray<f32>(RING);
  /** The position after the newest. */
  now: i64 = 0;
  /** Means over the last step: the energy of the stronger tone, and that of the whole channel. */
  toneEnergy: f32 = 0;
  bandEnergy: f32 = 0;

  /** The last bit of the previous step, then this step. */
  private readonly re: Floats = new StaticArray<f32>(BIT + STEP);
  private readonly im: Floats = new StaticArray<f32>(BIT + STEP);
  private mixerAt: i32 = 0;

  constructor(readonly channel: FskChannel) {}

  markEnergy(position: i64): f32 {
    const re = get(this.markRe, slotOf(position));
    const im = get(this.markIm, slotOf(position));
    return re * re + im * im;
  }

  spaceEnergy(position: i64): f32 {
    const re = get(this.spaceRe, slotOf(position));
    const im = get(this.spaceIm, slotOf(position));
    return re * re + im * im;
  }

  energy(position: i64): f32 {
    return max(this.markEnergy(position), this.spaceEnergy(position));
  }

  /** Whether the mark correlation turns as slowly as mark does, and so is not a loud tone leaking in. */
  isMarkInTune(position: i64): bool {
    const a = slotOf(position);
    const b = slotOf(position + BIT / 4);
    const along = get(this.markRe, a) * get(this.markRe, b) + get(this.markIm, a) * get(this.markIm, b);
    return along > 0.5 * this.markEnergy(position);
  }

  receiveStep(re: usize, im: usize): void {
    for (let i = 0; i < BIT; i += 4) {
      set4(this.re, i, get4(this.re, STEP + i));
      set4(this.im, i, get4(this.im, STEP + i));
    }
    this.mix(re, im);
    this.correlate();
  }

  private mix(fromRe: usize, fromIm: usize): void {
    const channel = this.channel;
    const at = this.mixerAt;
    let energy = splat(0);
    for (let i = BIT; i < BIT + STEP; i += 4) {
      const re = v128.load(fromRe + <usize>(i - BIT) * 4);
      const im = v128.load(fromIm + <usize>(i - BIT) * 4);
      const cos = get4(channel.mixerRe, at + i - BIT);
      const sin = get4(channel.mixerIm, at + i - BIT);
      energy = add(energy, norm(re, im));
      set4(this.re, i, sub(mul(re, cos), mul(im, sin)));
      set4(this.im, i, add(mul(re, sin), mul(im, cos)));
    }
    this.bandEnergy = sumOfLanes(energy) / <f32>STEP;
    this.mixerAt = at + STEP === channel.mixerRe.length ? 0 : at + STEP;
  }

  /** The tones mirror each other about zero, so one even and one odd sum give both correlations. */
  private correlate(): void {
    const re = this.re;
    const im = this.im;
    let energy = splat(0);
    for (let i = 0; i < STEP; i += 4) {
      const zero = splat(0);
      // prettier-ignore
      let evenRe = zero, evenIm = zero, oddRe = zero, oddIm = zero;
      for (let k = 0; k < BIT / 2; k++) {
        const cos = splat(get(this.channel.toneCos, k));
        const sin = splat(get(this.channel.toneSin, k));
        const late = i + BIT / 2 + 1 + k;
        const early = i + BIT / 2 - k;
        evenRe = add(evenRe, mul(cos, add(get4(re, late), get4(re, early))));
        evenIm = add(evenIm, mul(cos, add(get4(im, late), get4(im, early))));
        oddRe = add(oddRe, mul(sin, sub(get4(re, late), get4(re, early))));
        oddIm = add(oddIm, mul(sin, sub(get4(im, late), get4(im, early))));
      }
      const markRe = sub(evenRe, oddIm);
      const markIm = add(evenIm, oddRe);
      const spaceRe = add(evenRe, oddIm);
      const spaceIm = sub(evenIm, oddRe);
      const slot = slotOf(this.now + i);
      keep(this.markRe, slot, markRe);
      keep(this.markIm, slot, markIm);
      keep(this.spaceRe, slot, spaceRe);
      keep(this.spaceIm, slot, spaceIm);
      energy = add(energy, f32x4.pmax(norm(markRe, markIm), norm(spaceRe, spaceIm)));
    }
    this.toneEnergy = sumOfLanes(energy) / <f32>STEP;
    this.now += STEP;
  }
}
