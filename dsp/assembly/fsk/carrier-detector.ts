// Circuit 109 for FSK (V.21 8.2.2 and 8.3, V.23 8.3.2 and 8.4).
//
// Level alone cannot tell a carrier from a noisy line or from a tone beside the channel. A carrier also has
// a steady envelope, has its energy at the two characteristic frequencies, and begins with mark. Once the
// latest steps look like that, the detector searches the history for the moment when the carrier began.
// The demodulator starts from there, so early data is kept. It has the last word on circuit 109.

import { energyOf } from "../common/units";
import { add, Floats, get4, mul, set, splat, sumOfLanes } from "../common/vector";
import { STEP } from "./channel";
import { Correlator, HISTORY } from "./correlator";

/** 8.3: ON above -43 dBm, OFF below -48 dBm, and at least 2 dB of hysteresis. */
const ON_ENERGY: f32 = energyOf(-44.4);
const OFF_ENERGY: f32 = energyOf(-47);
/** Lost packets say nothing about the carrier, until they have lasted this long. */
const LONGEST_GAP_MS: i32 = 500;

/** In steps. */
const WINDOW: i32 = 48;
/** A clean carrier need not fill the window: the limit on its spread rises with each part of this length. */
const PART: i32 = 16;
/**
 * Limits on the variance of the tone energy over its squared mean, for steps of 1.5 bits. Noise has 0.3,
 * and V.21 at -1 dB SNR is still steady.
 */
const STEADY: StaticArray<f32> = [0.025, 0.07, 0.14];
const UNSTEADY: f32 = 0.2;
const NOISY: f32 = 0.02;
/** A single click or step in level has left the window by then. */
const UNSTEADY_STEPS: i32 = WINDOW + 16;
/** The tones' share of the channel's energy: about 0.9 for FSK, 0.57 for the 1300 Hz calling tone. */
const ON_PURITY: f32 = 0.7;
const OFF_PURITY: f32 = 0.3;

/** Covers the history, in steps. */
const GAP_RING: i32 = 128;

export class CarrierDetector {
  on: bool = false;
  /** The carrier's energy. */
  level: f32 = 0;
  /** Where the carrier's first mark is. */
  onset: i64 = 0;

  /** Each step is entered twice, a window apart, so that the latest ones always lie in a row. */
  private readonly tone: Floats = new StaticArray<f32>(2 * WINDOW);
  private readonly band: Floats = new StaticArray<f32>(2 * WINDOW);
  private readonly wasGap: StaticArray<bool> = new StaticArray<bool>(GAP_RING);
  private next: i32 = 0;
  private mean: f32 = 0;
  private spread: f32 = 0;
  private purity: f32 = 0;
  private gapSteps: i32 = 0;
  private weakSteps: i32 = 0;
  private unsteadySteps: i32 = 0;
  /** No new carrier is sought before the end of the last, whose bits have been delivered. */
  private lastEnd: i64 = 0;
  private nextSearch: i64 = 0;

  private readonly bit: i32;
  private readonly longestGap: i32;
  private readonly offSteps: i32;
  private readonly refillSteps: i32;
  private blindSteps: i32 = 0;

  constructor(private readonly line: Correlator) {
    const channel = line.channel;
    this.bit = channel.bit;
    this.longestGap = channel.stepsIn(LONGEST_GAP_MS);
    this.offSteps = channel.stepsIn(channel.spec.offMs);
    this.refillSteps = max(1, channel.stepsIn(5));
  }

  /** Whether noise is strong enough to cause errors in a detector that looks at one bit at a time. */
  isNoisy(): bool {
    return this.spread > NOISY;
  }

  isMark(position: i64): bool {
    const mark = this.line.markEnergy(position);
    return mark > 0.5 * this.level && mark > 2 * this.line.spaceEnergy(position);
  }

  isWeak(energy: f32): bool {
    return energy < 0.4 * this.level;
  }

  /** Whether the carrier is gone from this bit on. It reads two bits ahead, as noise can cancel one. */
  isFaded(position: i64): bool {
    const line = this.line;
    if (!this.isWeak(line.energy(position))) return false;
    if (unchecked(this.wasGap[gapSlotOf(position)])) return true;
    return line.energy(position + this.bit) + line.energy(position + 2 * this.bit) < 0.6 * this.level;
  }

  receiveStep(missing: bool): void {
    // The filters are still refilling for a while after a gap.
    const blind = missing || this.blindSteps > 0;
    this.blindSteps = missing ? this.refillSteps : max(0, this.blindSteps - 1);
    this.gapSteps = missing ? min(this.gapSteps + 1, this.longestGap + 1) : 0;
    unchecked((this.wasGap[gapSlotOf(this.line.now - 1)] = blind));
    if (this.gapSteps > this.longestGap) this.turnOff(this.line.now);
    if (blind) return;

    set(this.tone, this.next, this.line.toneEnergy);
    set(this.band, this.next, this.line.bandEnergy);
    set(this.tone, this.next + WINDOW, this.line.toneEnergy);
    set(this.band, this.next + WINDOW, this.line.bandEnergy);
    this.next = this.next === WINDOW - 1 ? 0 : this.next + 1;
    if (this.on) this.watch();
    else if (this.line.toneEnergy > OFF_ENERGY && this.line.now >= this.nextSearch) this.qualify();
  }

  /** Takes the mean, spread and purity of the latest steps. */
  private measure(steps: i32): void {
    let sum = splat(0);
    let squares = splat(0);
    let band = splat(0);
    for (let i = this.next + WINDOW - steps; i < this.next + WINDOW; i += 4) {
      const tone = get4(this.tone, i);
      sum = add(sum, tone);
      squares = add(squares, mul(tone, tone));
      band = add(band, get4(this.band, i));
    }
    const total = sumOfLanes(sum) + 1;
    this.mean = total / <f32>steps;
    // Longer steps average more of the noise away.
    this.spread = (((sumOfLanes(squares) * <f32>steps) / (total * total) - 1) * 8) / <f32>this.bit;
    this.purity = total / (sumOfLanes(band) + 1);
  }

  private qualify(): void {
    for (let part = 0; part < STEADY.length; part++) {
      const steps = (part + 1) * PART;
      this.measure(steps);
      if (this.mean < ON_ENERGY || this.spread > STEADY[part] || this.purity < ON_PURITY) continue;
      this.measure(PART / 2);
      const latest = this.mean;
      // The oldest steps may be from before the carrier.
      this.measure(steps - steps / 4);
      // A level that has just stepped belongs to a carrier that follows a tone without a pause.
      this.level = abs(latest - this.mean) > 0.25 * this.mean ? latest : this.mean;
      this.seekOnset(this.line.now - (PART / 2) * STEP);
      return;
    }
  }

  private seekOnset(latest: i64): void {
    for (let position = this.findRise(); position <= latest; position++) {
      if (!this.isMark(position) || !this.isMark(position + this.bit / 4)) continue;
      if (!this.line.isMarkInTune(position)) continue;
      // Anything much louder than the carrier is the click of whatever came before it.
      if (this.line.energy(position) > 3 * this.level) continue;
      this.onset = position;
      this.on = true;
      this.weakSteps = 0;
      this.unsteadySteps = 0;
      return;
    }
    // A steady space, which is what the answer tone is to V.23, is not worth a search at every step.
    this.lastEnd = max(this.lastEnd, this.line.now - WINDOW * STEP);
    this.nextSearch = this.line.now + (PART / 2) * STEP;
  }

  /** Walks back, scoring each position for or against a carrier, to where the score peaks. */
  private findRise(): i64 {
    const line = this.line;
    const oldest = max(this.lastEnd, line.now - HISTORY + 2 * this.bit);
    let rise = line.now;
    let belowPeak: f32 = 0;
    for (let position = line.now - 1; position >= oldest && belowPeak < <f32>this.bit; position--) {
      if (unchecked(this.wasGap[gapSlotOf(position)])) continue;
      belowPeak += <f32>0.4 - min<f32>(line.energy(position) / this.level, 1);
      if (belowPeak > 0) continue;
      belowPeak = 0;
      rise = position;
    }
    return rise;
  }

  private watch(): void {
    const energy = this.line.toneEnergy;
    const floor: f32 = 0.25 * this.level;
    if (energy < OFF_ENERGY || energy < floor || energy < OFF_PURITY * this.line.bandEnergy) this.weakSteps++;
    else {
      this.weakSteps = max(0, this.weakSteps - 1);
      this.level += ((energy < 2 * this.level ? energy : 2 * this.level) - this.level) / 16;
    }
    // Noise or speech that takes the carrier's place is not weak, but it is not steady either.
    if (this.next % 8 === 0) {
      this.measure(WINDOW);
      this.unsteadySteps = this.spread > UNSTEADY ? this.unsteadySteps + 8 : 0;
    }
    if (this.weakSteps >= this.offSteps || this.unsteadySteps > UNSTEADY_STEPS) this.turnOff(this.line.now);
  }

  turnOff(end: i64): void {
    this.on = false;
    this.lastEnd = end;
  }
}

function gapSlotOf(position: i64): i32 {
  return (<i32>(position / STEP)) & (GAP_RING - 1);
}
