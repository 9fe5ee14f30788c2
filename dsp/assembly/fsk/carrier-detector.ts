// Circuit 109 for FSK (V.21 8.2.2 and 8.3, V.23 8.3.2 and 8.4).
//
// Level alone cannot tell a carrier from a noisy line or from a tone beside the channel. A carrier also has
// a steady envelope, has its energy at the two characteristic frequencies, and begins with mark. Once the
// last 72 bits look like that, the detector searches the history for the moment when the carrier began.
// The response time counts from there, and the demodulator starts from there, so early data is kept.

import { energyOf } from "../common/units";
import { add, Floats, get4, mul, set, splat, sumOfLanes } from "../common/vector";
import { BIT, STEP } from "./channel";
import { Correlator, HISTORY } from "./correlator";

/** 8.3: ON above -43 dBm, OFF below -48 dBm, and at least 2 dB of hysteresis. */
const ON_ENERGY: f32 = energyOf(-44.4);
const OFF_ENERGY: f32 = energyOf(-47);
/** Lost packets say nothing about the carrier, until they have lasted this long. */
const LONGEST_GAP_MS: i32 = 500;

/** In steps. */
const WINDOW: i32 = 48;
/** Limits on the variance of the tone energy over its squared mean. FSK at -1 dB SNR is still steady. */
const STEADY: f32 = 0.14;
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

  private readonly tone: Floats = new StaticArray<f32>(WINDOW);
  private readonly band: Floats = new StaticArray<f32>(WINDOW);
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

  private readonly longestGap: i32;
  private readonly offSteps: i32;
  private readonly refillSteps: i32;
  private blindSteps: i32 = 0;

  constructor(private readonly line: Correlator) {
    const channel = line.channel;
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

  /** Whether the carrier is gone from this bit on. It reads two bits ahead, as noise can cancel one. */
  isFaded(position: i64): bool {
    const line = this.line;
    if (line.energy(position) >= 0.4 * this.level) return false;
    return line.energy(position + BIT) + line.energy(position + 2 * BIT) < 0.6 * this.level;
  }

  receiveStep(missing: bool): void {
    // The filters are still refilling for a while after a gap.
    const blind = missing || this.blindSteps > 0;
    this.blindSteps = missing ? this.refillSteps : max(0, this.blindSteps - 1);
    this.gapSteps = missing ? min(this.gapSteps + 1, this.longestGap + 1) : 0;
    unchecked((this.wasGap[gapSlotOf(this.line.now - 1)] = blind));
    if (this.gapSteps > this.longestGap) this.turnOff();
    if (blind) return;

    set(this.tone, this.next, this.line.toneEnergy);
    set(this.band, this.next, this.line.bandEnergy);
    this.next = (this.next + 1) % WINDOW;
    if (this.on) this.watch();
    else if (this.line.toneEnergy > OFF_ENERGY) this.qualify();
  }

  private measure(): void {
    let sum = splat(0);
    let squares = splat(0);
    let band = splat(0);
    for (let i = 0; i < WINDOW; i += 4) {
      const tone = get4(this.tone, i);
      sum = add(sum, tone);
      squares = add(squares, mul(tone, tone));
      band = add(band, get4(this.band, i));
    }
    const total = sumOfLanes(sum) + 1;
    this.mean = total / <f32>WINDOW;
    this.spread = (sumOfLanes(squares) * <f32>WINDOW) / (total * total) - 1;
    this.purity = total / (sumOfLanes(band) + 1);
  }

  private qualify(): void {
    this.measure();
    if (this.mean < ON_ENERGY || this.spread > STEADY || this.purity < ON_PURITY) return;
    this.level = this.mean;
    const latest = this.line.now - (WINDOW + 14) * STEP;
    for (let position = this.findRise(); position <= latest; position++) {
      if (!this.isMark(position) || !this.isMark(position + BIT / 4)) continue;
      if (!this.line.isMarkInTune(position)) continue;
      // Anything much louder than the carrier is the click of whatever came before it.
      if (this.line.energy(position) > 3 * this.level) continue;
      this.onset = position;
      this.on = true;
      this.weakSteps = 0;
      this.unsteadySteps = 0;
      return;
    }
  }

  /** Walks back, scoring each position for or against a carrier, to where the score peaks. */
  private findRise(): i64 {
    const line = this.line;
    const oldest = max(this.lastEnd, line.now - HISTORY + 2 * BIT);
    let rise = line.now;
    let belowPeak: f32 = 0;
    for (let position = line.now - 1; position >= oldest && belowPeak < <f32>BIT; position--) {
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
    const floor = max(OFF_ENERGY, max<f32>(0.25 * this.level, OFF_PURITY * this.line.bandEnergy));
    if (energy < floor) this.weakSteps++;
    else {
      this.weakSteps = max(0, this.weakSteps - 1);
      this.level += (min<f32>(energy, 2 * this.level) - this.level) / 16;
    }
    // Noise or speech that takes the carrier's place is not weak, but it is not steady either.
    if (this.next % 8 === 0) {
      this.measure();
      this.unsteadySteps = this.spread > UNSTEADY ? this.unsteadySteps + 8 : 0;
    }
    if (this.weakSteps >= this.offSteps || this.unsteadySteps > UNSTEADY_STEPS) this.turnOff();
  }

  private turnOff(): void {
    this.on = false;
    this.lastEnd = this.line.now;
  }
}

function gapSlotOf(position: i64): i32 {
  return (<i32>(position / STEP)) & (GAP_RING - 1);
}
