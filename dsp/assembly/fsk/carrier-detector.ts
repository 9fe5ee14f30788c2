// Circuit 109 for FSK (V.21 8.2.2 and 8.3).
//
// Level alone cannot tell a carrier from a noisy line or from a tone beside the channel. A carrier also has
// a steady envelope, has its energy at the two characteristic frequencies, and begins with mark. Once the
// last 240 ms look like that, the detector searches the history for the moment when the carrier began.
// The response time counts from there, and the demodulator starts from there, so early data is kept.

import { energyOf, TICK_MS } from "../common/units";
import { add, Floats, get4, mul, set, splat, sumOfLanes } from "../common/vector";
import { BASEBAND_TICK, BIT } from "./channel";
import { Correlator, HISTORY } from "./correlator";

/** 8.3: ON above -43 dBm, OFF below -48 dBm, and at least 2 dB of hysteresis. */
const ON_ENERGY: f32 = energyOf(-44.4);
const OFF_ENERGY: f32 = energyOf(-47);
/** Table 2, switched network: 300 to 700 ms to ON, and 20 to 80 ms to OFF. */
const ON_DELAY: i32 = (320 / TICK_MS) * BASEBAND_TICK;
const OFF_TICKS: i32 = 45 / TICK_MS;
/** Lost packets say nothing about the carrier, until there have been this many in a row. */
const LONGEST_GAP_TICKS: i32 = 500 / TICK_MS;

const WINDOW: i32 = 240 / TICK_MS;
/** Limits on the variance of the tone energy over its squared mean. FSK at -1 dB SNR is still steady. */
const STEADY: f32 = 0.14;
const UNSTEADY: f32 = 0.2;
const NOISY: f32 = 0.02;
/** A single click or step in level has left the window by then. */
const UNSTEADY_TICKS: i32 = WINDOW + 80 / TICK_MS;
/** The tones' share of the channel's energy: about 0.9 for FSK, 0.57 for the 1300 Hz calling tone. */
const ON_PURITY: f32 = 0.7;
const OFF_PURITY: f32 = 0.3;

/** Covers the history, in ticks. */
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
  private gapTicks: i32 = 0;
  private weakTicks: i32 = 0;
  private unsteadyTicks: i32 = 0;
  /** No new carrier is sought before the end of the last, whose bits have been delivered. */
  private lastEnd: i64 = 0;

  constructor(private readonly line: Correlator) {}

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

  receiveTick(missing: bool): void {
    // The filters are still refilling in the tick after a gap.
    const blind = missing || this.gapTicks > 0;
    this.gapTicks = missing ? min(this.gapTicks + 1, LONGEST_GAP_TICKS + 1) : 0;
    unchecked((this.wasGap[gapSlotOf(this.line.now - 1)] = blind));
    if (this.gapTicks > LONGEST_GAP_TICKS) this.turnOff();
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
    const latest = this.line.now - ON_DELAY;
    for (let position = this.findRise(); position <= latest; position++) {
      if (!this.isMark(position) || !this.isMark(position + BIT / 4)) continue;
      if (!this.line.isMarkInTune(position)) continue;
      // Anything much louder than the carrier is the click of whatever came before it.
      if (this.line.energy(position) > 3 * this.level) continue;
      this.onset = position;
      this.on = true;
      this.weakTicks = 0;
      this.unsteadyTicks = 0;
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
    if (energy < floor) this.weakTicks++;
    else {
      this.weakTicks = max(0, this.weakTicks - 1);
      this.level += (min<f32>(energy, 2 * this.level) - this.level) / 16;
    }
    // Noise or speech that takes the carrier's place is not weak, but it is not steady either.
    if (this.next % 8 === 0) {
      this.measure();
      this.unsteadyTicks = this.spread > UNSTEADY ? this.unsteadyTicks + 8 : 0;
    }
    if (this.weakTicks >= OFF_TICKS || this.unsteadyTicks > UNSTEADY_TICKS) this.turnOff();
  }

  private turnOff(): void {
    this.on = false;
    this.lastEnd = this.line.now;
  }
}

function gapSlotOf(position: i64): i32 {
  return (<i32>(position / BASEBAND_TICK)) & (GAP_RING - 1);
}
