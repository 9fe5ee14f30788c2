// The FSK front end: line samples in, a history of mark and space correlations out.
//
// A polyphase band-pass filter picks out the channel at eight samples a bit, and a tunable oscillator
// shifts it to baseband. At every one of those samples, the bit-long window around it is correlated with
// each tone. The results stay complex, with their phase taken at the window's centre, and are kept for
// long enough that the later stages can go back to where a carrier or a character began.

import { radiansPerSample } from "../common/units";
import { add, addressOf, Floats, get, get4, mul, norm, set4, splat, sub } from "../common/vector";
import { sumOfLanes, sumsOfLanes } from "../common/vector";
import { BASEBAND_RATE, BASEBAND_TICK, BIT, FskChannel, PHASES, STRIDE, TAPS } from "./channel";

/** Positions kept: 427 ms. */
export const HISTORY: i32 = 1024;
/** The first entries are repeated after the last, so that a vector can be read at any position. */
const RING: i32 = HISTORY + 4;

/** V.21 3 asks for 12 Hz. Any more only lets noise pull the tuning further away. */
const MAX_OFFSET_HZ: f32 = 24;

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
  /** Means over the last tick: the energy of the stronger tone, and that of the whole channel. */
  toneEnergy: f32 = 0;
  bandEnergy: f32 = 0;

  /** The last bit of the previous tick, then this tick. */
  private readonly re: Floats = new StaticArray<f32>(BIT + BASEBAND_TICK);
  private readonly im: Floats = new StaticArray<f32>(BIT + BASEBAND_TICK);
  /** Four successive values of the oscillator at the mean frequency, and the turn to the next four. */
  private readonly mixerRe: Floats = new StaticArray<f32>(4);
  private readonly mixerIm: Floats = new StaticArray<f32>(4);
  private readonly turnRe: f32;
  private readonly turnIm: f32;
  private offsetHz: f32 = 0;

  constructor(readonly channel: FskChannel) {
    const step = -radiansPerSample(channel.meanHz, BASEBAND_RATE);
    this.turnRe = <f32>Math.cos(4 * step);
    this.turnIm = <f32>Math.sin(4 * step);
    set4(this.mixerRe, 0, get4(channel.laneRe, 0));
    set4(this.mixerIm, 0, get4(channel.laneIm, 0));
  }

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

  retune(hertz: f32): void {
    this.offsetHz = max(-MAX_OFFSET_HZ, min(MAX_OFFSET_HZ, this.offsetHz + hertz));
  }

  resetTuning(): void {
    this.offsetHz = 0;
  }

  receiveTick(samples: usize): void {
    for (let i = 0; i < BIT; i += 4) {
      set4(this.re, i, get4(this.re, BASEBAND_TICK + i));
      set4(this.im, i, get4(this.im, BASEBAND_TICK + i));
    }
    this.filter(samples - <usize>TAPS * 4);
    this.mix();
    this.correlate();
  }

  /** A tick holds four outputs of each phase, and those four share every load of the taps. */
  private filter(oldest: usize): void {
    for (let phase = 0; phase < PHASES; phase++) {
      let from = oldest + <usize>((phase * STRIDE) / PHASES) * 4;
      let tapRe = addressOf(this.channel.tapsRe, phase * TAPS);
      let tapIm = addressOf(this.channel.tapsIm, phase * TAPS);
      const zero = splat(0);
      // prettier-ignore
      let re0 = zero, re1 = zero, re2 = zero, re3 = zero, im0 = zero, im1 = zero, im2 = zero, im3 = zero;
      for (const end = from + <usize>TAPS * 4; from < end; from += 16, tapRe += 16, tapIm += 16) {
        const cos = v128.load(tapRe);
        const sin = v128.load(tapIm);
        let x = v128.load(from);
        re0 = add(re0, mul(x, cos));
        im0 = add(im0, mul(x, sin));
        x = v128.load(from, STRIDE * 4);
        re1 = add(re1, mul(x, cos));
        im1 = add(im1, mul(x, sin));
        x = v128.load(from, STRIDE * 8);
        re2 = add(re2, mul(x, cos));
        im2 = add(im2, mul(x, sin));
        x = v128.load(from, STRIDE * 12);
        re3 = add(re3, mul(x, cos));
        im3 = add(im3, mul(x, sin));
      }
      scatter(addressOf(this.re, BIT + phase), inline.always(sumsOfLanes(re0, re1, re2, re3)));
      scatter(addressOf(this.im, BIT + phase), inline.always(sumsOfLanes(im0, im1, im2, im3)));
    }
  }

  private mix(): void {
    // The offset turns so little in four samples that the angle serves as its own sine.
    const angle = this.offsetHz * <f32>((-8 * Math.PI) / BASEBAND_RATE);
    const turnRe = splat(this.turnRe - angle * this.turnIm);
    const turnIm = splat(this.turnIm + angle * this.turnRe);
    let cos = get4(this.mixerRe, 0);
    let sin = get4(this.mixerIm, 0);
    let energy = splat(0);
    for (let i = BIT; i < BIT + BASEBAND_TICK; i += 4) {
      const re = get4(this.re, i);
      const im = get4(this.im, i);
      energy = add(energy, norm(re, im));
      set4(this.re, i, sub(mul(re, cos), mul(im, sin)));
      set4(this.im, i, add(mul(re, sin), mul(im, cos)));
      const next = sub(mul(cos, turnRe), mul(sin, turnIm));
      sin = add(mul(cos, turnIm), mul(sin, turnRe));
      cos = next;
    }
    this.bandEnergy = sumOfLanes(energy) / <f32>BASEBAND_TICK;

    // Rounding would let the lanes drift apart over a long call, so all are derived afresh from the first.
    const firstRe = v128.shuffle<f32>(cos, cos, 0, 0, 0, 0);
    const firstIm = v128.shuffle<f32>(sin, sin, 0, 0, 0, 0);
    const scale = sub(splat(1.5), mul(splat(0.5), norm(firstRe, firstIm)));
    const laneRe = mul(scale, get4(this.channel.laneRe, 0));
    const laneIm = mul(scale, get4(this.channel.laneIm, 0));
    set4(this.mixerRe, 0, sub(mul(firstRe, laneRe), mul(firstIm, laneIm)));
    set4(this.mixerIm, 0, add(mul(firstRe, laneIm), mul(firstIm, laneRe)));
  }

  /** The tones mirror each other about zero, so one even and one odd sum give both correlations. */
  private correlate(): void {
    const re = this.re;
    const im = this.im;
    let energy = splat(0);
    for (let i = 0; i < BASEBAND_TICK; i += 4) {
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
    this.toneEnergy = sumOfLanes(energy) / <f32>BASEBAND_TICK;
    this.now += BASEBAND_TICK;
  }
}

/** Puts the four outputs of one filter phase in their places among those of the others. */
function scatter(to: usize, values: v128): void {
  v128.store32_lane(to, values, 0);
  v128.store32_lane(to + PHASES * 4, values, 1);
  v128.store32_lane(to + PHASES * 8, values, 2);
  v128.store32_lane(to + PHASES * 12, values, 3);
}
