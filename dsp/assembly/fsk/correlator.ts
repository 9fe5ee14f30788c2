// The FSK front end: the samples of one channel in, a history of mark and space correlations out.
//
// An oscillator shifts the band-pass filter's output to baseband. At every sample, the bit-long window
// around it is correlated with each tone. The results stay complex, with their phase taken at the window's
// centre, and are kept for long enough that the later stages can go back to where a carrier or a character
// began.

import { add, Floats, get, get4, mul, norm, set4, splat, sub, sumOfLanes } from "../common/vector";
import { FskChannel, STEP } from "./channel";

/** Positions kept: 128 bits at eight samples each. */
export const HISTORY: i32 = 1024;
/** The first entries are repeated after the last, so that a vector can be read at any position. */
const RING: i32 = HISTORY + 4;

export function slotOf(position: i64): i32 {
  return (<i32>position) & (HISTORY - 1);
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

  /** The last eight baseband samples: their real parts, then their imaginary parts. */
  private readonly past: Floats = new StaticArray<f32>(16);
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
    const b = slotOf(position + this.channel.bit / 4);
    const along = get(this.markRe, a) * get(this.markRe, b) + get(this.markIm, a) * get(this.markIm, b);
    return along > 0.5 * this.markEnergy(position);
  }

  /**
   * The tones mirror each other about zero, so one even and one odd sum give both correlations. The window
   * slides by shuffles: a load that straddles two recent stores would stall.
   */
  receiveStep(fromRe: usize, fromIm: usize): void {
    const channel = this.channel;
    const tone = channel.tone;
    const past = this.past;
    // prettier-ignore
    let re0 = get4(past, 0), re1 = get4(past, 4), im0 = get4(past, 8), im1 = get4(past, 12);
    let bandEnergy = splat(0);
    let toneEnergy = splat(0);
    for (let i = 0; i < STEP; i += 4) {
      const re = v128.load(fromRe + <usize>i * 4);
      const im = v128.load(fromIm + <usize>i * 4);
      const cos = get4(channel.mixerRe, this.mixerAt + i);
      const sin = get4(channel.mixerIm, this.mixerAt + i);
      const re2 = sub(mul(re, cos), mul(im, sin));
      const im2 = add(mul(re, sin), mul(im, cos));
      bandEnergy = add(bandEnergy, norm(re, im));

      // Each pair of samples lies either side of the window's centre.
      // prettier-ignore
      let evenRe: v128, evenIm: v128, oddRe: v128, oddIm: v128;
      if (channel.bit === 4) {
        evenRe = inline.always(sums(tone, 0, by3(re1, re2), by2(re1, re2), re2, by1(re1, re2)));
        evenIm = inline.always(sums(tone, 0, by3(im1, im2), by2(im1, im2), im2, by1(im1, im2)));
        oddRe = inline.always(differences(tone, 0, by3(re1, re2), by2(re1, re2), re2, by1(re1, re2)));
        oddIm = inline.always(differences(tone, 0, by3(im1, im2), by2(im1, im2), im2, by1(im1, im2)));
      } else {
        evenRe = add(
          inline.always(sums(tone, 0, by1(re1, re2), re1, by2(re1, re2), by3(re0, re1))),
          inline.always(sums(tone, 16, by3(re1, re2), by2(re0, re1), re2, by1(re0, re1))),
        );
        evenIm = add(
          inline.always(sums(tone, 0, by1(im1, im2), im1, by2(im1, im2), by3(im0, im1))),
          inline.always(sums(tone, 16, by3(im1, im2), by2(im0, im1), im2, by1(im0, im1))),
        );
        oddRe = add(
          inline.always(differences(tone, 0, by1(re1, re2), re1, by2(re1, re2), by3(re0, re1))),
          inline.always(differences(tone, 16, by3(re1, re2), by2(re0, re1), re2, by1(re0, re1))),
        );
        oddIm = add(
          inline.always(differences(tone, 0, by1(im1, im2), im1, by2(im1, im2), by3(im0, im1))),
          inline.always(differences(tone, 16, by3(im1, im2), by2(im0, im1), im2, by1(im0, im1))),
        );
      }
      re0 = re1;
      re1 = re2;
      im0 = im1;
      im1 = im2;

      const markRe = sub(evenRe, oddIm);
      const markIm = add(evenIm, oddRe);
      const spaceRe = add(evenRe, oddIm);
      const spaceIm = sub(evenIm, oddRe);
      const slot = slotOf(this.now + i);
      set4(this.markRe, slot, markRe);
      set4(this.markIm, slot, markIm);
      set4(this.spaceRe, slot, spaceRe);
      set4(this.spaceIm, slot, spaceIm);
      if (slot === 0) {
        set4(this.markRe, HISTORY, markRe);
        set4(this.markIm, HISTORY, markIm);
        set4(this.spaceRe, HISTORY, spaceRe);
        set4(this.spaceIm, HISTORY, spaceIm);
      }
      toneEnergy = add(toneEnergy, f32x4.pmax(norm(markRe, markIm), norm(spaceRe, spaceIm)));
    }
    set4(past, 0, re0);
    set4(past, 4, re1);
    set4(past, 8, im0);
    set4(past, 12, im1);
    this.bandEnergy = sumOfLanes(bandEnergy) / <f32>STEP;
    this.toneEnergy = sumOfLanes(toneEnergy) / <f32>STEP;
    this.mixerAt = this.mixerAt + STEP === channel.mixerRe.length ? 0 : this.mixerAt + STEP;
    this.now += STEP;
  }
}

/** Four of the eight samples in `a` and `b`, from the second on. The next two start further along. */
function by1(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 2, 3, 4);
}

function by2(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 3, 4, 5);
}

function by3(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 3, 4, 5, 6);
}

/** Two pairs of samples, the inner pair first, against the cosines of `FskChannel.tone`. */
function sums(tone: Floats, at: i32, late: v128, early: v128, later: v128, earlier: v128): v128 {
  return add(mul(get4(tone, at), add(late, early)), mul(get4(tone, at + 8), add(later, earlier)));
}

/** The same against the sines. */
function differences(tone: Floats, at: i32, late: v128, early: v128, later: v128, earlier: v128): v128 {
  return add(mul(get4(tone, at + 4), sub(late, early)), mul(get4(tone, at + 12), sub(later, earlier)));
}
