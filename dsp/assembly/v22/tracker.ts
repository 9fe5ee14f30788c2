// From the demodulator's pairs to decided points: gain, timing, equaliser and carrier, and how fast each adapts.

import { plot } from "../common/scope";
import { energyOf } from "../common/units";
import { Agc } from "../qam/agc";
import { CarrierRecovery } from "../qam/carrier";
import { Demodulator } from "../qam/demodulator";
import { Equaliser } from "../qam/equaliser";
import { energyOfPair } from "../qam/pair";
import { BAUD, FILTER_DELAY, POINT_ENERGY, ROLL_OFF, symbolsIn } from "./channel";
import { SymbolClock } from "./clock";
import { pointIm, pointOf, pointRe, quadrantOf, SLOW_POINT } from "./coding";
import { Realigner, WINDOW } from "./realigner";

enum Mode {
  /** Gain, timing and phase follow whatever is on the line. The equaliser is a plain delay. */
  Searching,
  /** Every loop adapts, more and more slowly. */
  Tracking,
  /** The points have stopped fitting. The equaliser and both frequencies are held, and the phases sought. */
  Realigning,
}

const EQUALISER_SYMBOLS: i32 = 8;
const EQUALISER_DELAY: i32 = 4;
/** The energy of a pair, as a share of the signal's. */
export const PAIR_SHARE: f32 = <f32>(1 - ROLL_OFF / 4);
/** 3.3: a pair at the lowest level at which circuit 109 may be ON. */
export const FLOOR: f32 = energyOf(-47) * PAIR_SHARE;
/** 2.6 asks for 7 Hz. */
const MAX_FREQUENCY: f32 = <f32>((2 * Math.PI * 15) / BAUD);

/** Mean squared errors above which the points do not fit. Noise gives about twice as much. */
const MISFIT_16: f32 = 0.36;
const MISFIT_4: f32 = 1.8;
/** Until then a misfit is for the equaliser to remove. */
const TRAINING: i32 = symbolsIn(250);
/** By then every loop is at its slowest. */
const SETTLED: i32 = symbolsIn(2000);
/** A signal that has been faint for so long is not a dropout, and is taken at its new level. */
const LONGEST_DROPOUT: i32 = symbolsIn(400);

/** Bits of `holes`, which has the newest pair in bit 0. */
const AROUND_DECISION: u32 = 0b111 << (EQUALISER_DELAY - 1);
const IN_EQUALISER: u32 = (1 << (EQUALISER_SYMBOLS + 2)) - 1;

export class Tracker {
  /** Whether the loops decide among all 16 points, or the four of 1200 bit/s. */
  sixteen: bool = false;
  /** The last symbol, read as one of the four points and as one of the 16. */
  slowQuadrant: i32 = 0;
  quadrant: i32 = 0;
  point: i32 = 0;
  /** The mean squared error, over about 8 symbols and over several hundred. */
  recentError: f32 = 0;
  meanError: f32 = 0;
  /** Symbols since the signal fell far below its level. */
  faintSymbols: i32 = 0;
  /** Symbols of signal since the points last fitted. */
  misfitSymbols: i32 = 0;
  readonly agc: Agc = new Agc(POINT_ENERGY * PAIR_SHARE);

  private readonly clock: SymbolClock;
  private readonly equaliser: Equaliser = new Equaliser(EQUALISER_SYMBOLS, EQUALISER_DELAY);
  private readonly carrier: CarrierRecovery = new CarrierRecovery(MAX_FREQUENCY);
  private readonly realigner: Realigner = new Realigner();
  private mode: Mode = Mode.Searching;
  /** Symbols of tracking, up to `SETTLED`. */
  private age: i32 = 0;
  private collected: i32 = 0;
  private fits: i32 = 0;
  private phaseGain: f32 = 0;
  private step: f32 = 0;
  private weight: f32 = 0;
  /** A bit for each of the last symbols: whether its newest sample was missing, and whether it held no signal. */
  private missed: u32 = 0;
  private holes: u32 = 0;
  private heldSymbols: i32 = 0;
  private lastEnergy: f32 = 0;
  private lastTwoEnergies: f32 = 0;

  constructor(demodulator: Demodulator) {
    this.clock = new SymbolClock(demodulator);
  }

  search(): void {
    this.mode = Mode.Searching;
    this.sixteen = false;
    this.faintSymbols = 0;
    this.misfitSymbols = 0;
    this.equaliser.reset();
    this.carrier.frequency = 0;
  }

  /** Starts the equaliser on a scrambled signal at 1200 bit/s. */
  train(): void {
    this.mode = Mode.Tracking;
    this.age = 0;
    this.clock.train();
    this.shiftGear();
  }

  /** Starts the equaliser afresh on data at 1200 bit/s, once the clock has been realigned. */
  retrainBlind(): void {
    this.search();
    this.agc.adjust();
    this.meanError = 2 * MISFIT_4;
    this.train();
  }

  /** Whether the last symbol was on the line at all. */
  wasPresent(): bool {
    return (this.holes & AROUND_DECISION) === 0;
  }

  /** Whether the newest pair is clear of any gap. */
  isWhole(): bool {
    return (this.missed & ((1 << (2 * FILTER_DELAY)) - 1)) === 0;
  }

  isLocked(): bool {
    return this.mode === Mode.Tracking && this.wasPresent() && this.meanError < this.misfit();
  }

  misfit(): f32 {
    return this.sixteen ? MISFIT_16 : MISFIT_4;
  }

  put(pair: v128, missing: bool): void {
    const energy = energyOfPair(pair);
    this.findHoles(energy, missing);
    const equaliser = this.equaliser;
    const carrier = this.carrier;
    equaliser.put(this.agc.scale(pair));
    const re = carrier.removedRe(equaliser.re, equaliser.im);
    const im = carrier.removedIm(equaliser.re, equaliser.im);
    plot(re, im, POINT_ENERGY);

    // Times 2 + j, the four points of 1200 bit/s lie on the diagonals.
    const slowQuadrant = quadrantOf(2 * re - im, 2 * im + re);
    const quadrant = quadrantOf(re, im);
    const point = pointOf(re, im, quadrant);
    this.slowQuadrant = slowQuadrant;
    this.quadrant = quadrant;
    this.point = point;
    if ((this.holes & IN_EQUALISER) !== 0) {
      carrier.advance(0, 0, 0);
      this.collected = 0;
      return;
    }

    const idealRe = this.sixteen ? pointRe(quadrant, point) : pointRe(slowQuadrant, SLOW_POINT);
    const idealIm = this.sixteen ? pointIm(quadrant, point) : pointIm(slowQuadrant, SLOW_POINT);
    const errorRe = idealRe - re;
    const errorIm = idealIm - im;
    // One click must not throw the loops.
    const error = min<f32>(errorRe * errorRe + errorIm * errorIm, 4 * this.misfit());
    const lead = max<f32>(-1, min<f32>(1, (im * idealRe - re * idealIm) / POINT_ENERGY));
    this.recentError += 0.125 * (error - this.recentError);
    this.clock.put(pair);

    if (this.mode === Mode.Tracking) this.track(energy, error, errorRe, errorIm, lead);
    else if (this.mode === Mode.Realigning) this.realign(energy, re, im, lead);
    else {
      this.agc.measure(energy, 0.125);
      this.agc.adjust();
      carrier.advance(lead, 0.5, 0);
      this.clock.search();
    }
  }

  private findHoles(energy: f32, missing: bool): void {
    this.missed = (this.missed << 1) | u32(missing);
    this.holes = (this.holes << 1) | ((this.missed >> FILTER_DELAY) & 1);
    const three = energy + this.lastTwoEnergies;
    this.lastTwoEnergies = energy + this.lastEnergy;
    this.lastEnergy = energy;
    if (this.mode === Mode.Searching || !this.isWhole()) return;
    // Well below three reversals between the innermost points.
    const faint = three < (this.sixteen ? <f32>0.1 : <f32>0.4) * this.agc.energy;
    this.faintSymbols = faint ? min(this.faintSymbols + 1, LONGEST_DROPOUT) : 0;
    if (faint) this.holes |= 0b111;
    // A signal near the threshold is faint only now and then, which stops the loops just as well.
    this.heldSymbols = (this.holes & IN_EQUALISER) !== 0 ? min(this.heldSymbols + 1, LONGEST_DROPOUT) : 0;
    if (this.heldSymbols < LONGEST_DROPOUT || three < 3 * FLOOR) return;
    this.heldSymbols = 0;
    this.agc.energy = three / 3;
    this.startRealigning();
  }

  private track(energy: f32, error: f32, errorRe: f32, errorIm: f32, lead: f32): void {
    const carrier = this.carrier;
    if (this.age >= TRAINING && this.recentError > min(this.misfit(), 4 * this.meanError + 0.1)) {
      this.startRealigning();
      carrier.advance(0, 0, 0);
      return;
    }
    this.agc.measure(energy, this.weight);
    this.meanError += this.weight * (error - this.meanError);
    const step = error < 4 * this.misfit() ? this.step : 0;
    this.equaliser.adapt(
      step * carrier.restoredRe(errorRe, errorIm),
      step * carrier.restoredIm(errorRe, errorIm),
    );
    carrier.advance(lead, this.phaseGain, 0.3 * this.phaseGain * this.phaseGain);
    this.clock.track();
    if ((++this.age & 7) === 0) this.shiftGear();
  }

  private shiftGear(): void {
    this.age = min(this.age, SETTLED);
    const age = <f32>this.age;
    const agc = this.agc;
    this.phaseGain = max<f32>(0.04, 4 / (age + 12));
    this.weight = max<f32>(0.004, 3 / (age + 24));
    const share = max<f32>(0.02, 24 / (age + 80));
    this.step = share / (2 * <f32>EQUALISER_SYMBOLS * agc.energy * agc.gain * agc.gain);
  }

  private startRealigning(): void {
    if (this.mode !== Mode.Realigning) this.clock.mark();
    this.mode = Mode.Realigning;
    this.collected = 0;
    this.fits = 0;
  }

  private realign(energy: f32, re: f32, im: f32, lead: f32): void {
    const realigner = this.realigner;
    this.misfitSymbols++;
    this.agc.measure(energy, 0.01);
    // Four points have no false lock, so a fast loop finds their phase sooner than the search does.
    this.carrier.advance(lead, this.sixteen ? 0 : 0.3, 0);
    realigner.put(this.collected++, re, im);
    if (this.collected < WINDOW) return;

    this.collected = 0;
    this.clock.realign();
    const limit = <f32>0.75 * this.misfit();
    // Four points would fit any ring of the 16, so they are tried first, in their proper place.
    realigner.search(false);
    if (this.sixteen && realigner.error > limit) realigner.search(true);
    if (realigner.error > limit) {
      this.fits = 0;
      return;
    }
    const gain = Mathf.hypot(realigner.re, realigner.im);
    const taps = this.equaliser.taps;
    for (let i = 0; i < taps.length; i++) taps[i] *= gain;
    const half: f32 = -0.5 * Mathf.atan2(realigner.im, realigner.re);
    this.carrier.turn(half);
    this.carrier.turn(half);
    this.recentError = realigner.error;
    if (++this.fits < 2) return;
    this.mode = Mode.Tracking;
    this.misfitSymbols = 0;
    this.meanError = max(this.meanError, 0.5 * realigner.error);
    this.shiftGear();
  }
}
