// Decides the bits and the timing of one start-stop character together.
//
// The whole character is read at each timing within a bit, four to a vector, and the best fit wins. There are
// two ways to read it. By envelope, each bit is the stronger tone, which works with any transmitter.
// By phase, a two-state Viterbi search also asks that each bit continue the phase of those before it,
// which is worth several dB but needs a transmitter whose phase does not jump between the tones.
// Each survivor carries its own fading phase reference, so no carrier loop has to lock first.
// It costs three times as much, so it is kept for noisy lines and doubtful characters.

import { add, Floats, get, get4, magnitude, mul, norm, set4, splat, sub } from "../common/vector";
import { Correlator, slotOf } from "./correlator";
import { PhaseTracker } from "./phase-tracker";

/** What is left of a phase reference after a bit. More would gain little and suffer from rate errors. */
const MEMORY: f32 = 0.65;
/** A stop bit is nearly always mark. This is its head start, as a share of the carrier's amplitude. */
const STOP_BIAS: f32 = 0.3;
/** N0 / Eb below which the envelope is tried first. This is 20 dB, and it needs 15. */
const QUIET: f32 = 0.01;
/** It is trusted if the tones differ by this share of the carrier's amplitude in every element. */
const CLEAR: f32 = 0.25;

const margins: Floats = new StaticArray<f32>(8);
const weakests: Floats = new StaticArray<f32>(8);
const scores: Floats = new StaticArray<f32>(8);
/** Holds i32. */
const readings: Floats = new StaticArray<f32>(8);

export class CharacterDetector {
  /** The result: the elements with the start bit in bit 0, and which of the timings fitted best. */
  bits: i32 = 0;
  timing: i32 = 0;
  /** The energy of its weakest element. */
  weakest: f32 = 0;

  /** `length` counts the start bit and one stop bit. */
  constructor(
    private readonly line: Correlator,
    private readonly length: i32,
  ) {}

  /** Tries the start bit's centre at `first` and the positions after it. It may turn out to be mark. */
  detect(first: i64, level: f32, tracker: PhaseTracker): void {
    const bit = this.line.channel.bit;
    const bias = splat(STOP_BIAS * sqrt(level));
    const byPhase = tracker.isContinuous();
    if (!byPhase || tracker.noise < QUIET) {
      for (let lane = 0; lane < bit; lane += 4) this.readByEnvelope(first + lane, lane, bias);
      this.chooseTiming();
      const margin = get(margins, this.timing);
      if (!byPhase || margin * margin > CLEAR * CLEAR * level) return;
    }
    for (let lane = 0; lane < bit; lane += 4) this.readByPhase(first + lane, lane, bias, tracker);
    this.chooseTiming();
  }

  private chooseTiming(): void {
    let best = 0;
    for (let i = 1; i < this.line.channel.bit; i++)
      best = select(i, best, get(scores, i) > get(scores, best));
    this.timing = best;
    this.weakest = get(weakests, best);
    this.bits = reinterpret<i32>(get(readings, best));
  }

  private readByEnvelope(start: i64, lane: i32, bias: v128): void {
    const line = this.line;
    const bit = line.channel.bit;
    // The bit before a start bit is mark.
    let score = magnitude(get4(line.markRe, slotOf(start - bit)), get4(line.markIm, slotOf(start - bit)));
    let bits = i32x4.splat(0);
    let weakest = splat(Infinity);
    let margin = weakest;
    for (let i = 0; i < this.length; i++) {
      const slot = slotOf(start + i * bit);
      let mark = f32x4.sqrt(norm(get4(line.markRe, slot), get4(line.markIm, slot)));
      const space = f32x4.sqrt(norm(get4(line.spaceRe, slot), get4(line.spaceIm, slot)));
      const stronger = f32x4.pmax(mark, space);
      weakest = f32x4.pmin(weakest, stronger);
      margin = f32x4.pmin(margin, sub(stronger, f32x4.pmin(mark, space)));
      if (i === this.length - 1) mark = add(mark, bias);
      score = add(score, f32x4.pmax(mark, space));
      bits = v128.or(bits, v128.and(f32x4.gt(mark, space), i32x4.splat(1 << i)));
    }
    set4(margins, lane, margin);
    set4(weakests, lane, mul(weakest, weakest));
    set4(scores, lane, score);
    set4(readings, lane, bits);
  }

  /** Names end in the survivor's last bit: 1 for mark, 0 for space. */
  private readByPhase(start: i64, lane: i32, bias: v128, tracker: PhaseTracker): void {
    const line = this.line;
    const bit = line.channel.bit;
    const memory = splat(MEMORY);
    const fadeRe = splat((MEMORY * tracker.driftRe) / tracker.driftSize());
    const fadeIm = splat((MEMORY * tracker.driftIm) / tracker.driftSize());
    const cos = splat(line.channel.turnCos);
    const sin = splat(line.channel.turnSin);
    let weakest = splat(Infinity);
    // The bit before a start bit is mark.
    let re1 = get4(line.markRe, slotOf(start - bit));
    let im1 = get4(line.markIm, slotOf(start - bit));
    let size1 = inline.always(magnitude(re1, im1));
    let score1 = size1;
    let bits1 = i32x4.splat(0);
    // prettier-ignore
    let re0 = re1, im0 = im1, size0 = size1, bits0 = bits1;
    let score0 = splat(-Infinity);

    for (let i = 0; i < this.length; i++) {
      const slot = slotOf(start + i * bit);
      const markRe = get4(line.markRe, slot);
      const markIm = get4(line.markIm, slot);
      const spaceRe = get4(line.spaceRe, slot);
      const spaceIm = get4(line.spaceIm, slot);
      weakest = f32x4.pmin(weakest, f32x4.pmax(norm(markRe, markIm), norm(spaceRe, spaceIm)));
      // A branch scores by how much its bit lengthens the reference.
      const base1 = sub(score1, mul(size1, memory));
      const base0 = sub(score0, mul(size0, memory));
      const turned1 = sub(mul(re1, fadeRe), mul(im1, fadeIm));
      const turned0 = sub(mul(re0, fadeRe), mul(im0, fadeIm));
      im1 = add(mul(re1, fadeIm), mul(im1, fadeRe));
      im0 = add(mul(re0, fadeIm), mul(im0, fadeRe));
      re1 = turned1;
      re0 = turned0;

      // From centre to centre the phase turns if the tone stays. If it changes, the two halves cancel.
      const re11 = add(markRe, add(mul(re1, cos), mul(im1, sin)));
      const im11 = add(markIm, sub(mul(im1, cos), mul(re1, sin)));
      const re01 = add(markRe, re0);
      const im01 = add(markIm, im0);
      const re00 = add(spaceRe, sub(mul(re0, cos), mul(im0, sin)));
      const im00 = add(spaceIm, add(mul(im0, cos), mul(re0, sin)));
      const re10 = add(spaceRe, re1);
      const im10 = add(spaceIm, im1);
      const size11 = inline.always(magnitude(re11, im11));
      const size01 = inline.always(magnitude(re01, im01));
      const size00 = inline.always(magnitude(re00, im00));
      const size10 = inline.always(magnitude(re10, im10));

      const stay1 = f32x4.ge(add(base1, size11), add(base0, size01));
      const stay0 = f32x4.gt(add(base0, size00), add(base1, size10));
      re1 = v128.bitselect(re11, re01, stay1);
      im1 = v128.bitselect(im11, im01, stay1);
      size1 = v128.bitselect(size11, size01, stay1);
      score1 = add(v128.bitselect(base1, base0, stay1), size1);
      re0 = v128.bitselect(re00, re10, stay0);
      im0 = v128.bitselect(im00, im10, stay0);
      size0 = v128.bitselect(size00, size10, stay0);
      score0 = add(v128.bitselect(base0, base1, stay0), size0);
      const next1 = v128.or(v128.bitselect(bits1, bits0, stay1), i32x4.splat(1 << i));
      bits0 = v128.bitselect(bits0, bits1, stay0);
      bits1 = next1;
    }
    set4(weakests, lane, weakest);
    score1 = add(score1, bias);
    set4(scores, lane, f32x4.pmax(score1, score0));
    set4(readings, lane, v128.bitselect(bits1, bits0, f32x4.ge(score1, score0)));
  }
}
