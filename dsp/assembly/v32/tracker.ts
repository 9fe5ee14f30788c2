// The equaliser, and the loops for carrier phase and symbol timing. All three learn from the difference between
// a point and the decision on it. The band edges of V.32 are too narrow and too weak to take timing from.

import { plot } from "../common/scope";
import { CarrierRecovery } from "../qam/carrier";
import { Demodulator } from "../qam/demodulator";
import { Equaliser } from "../qam/equaliser";
import { BAUD, POWER, PULSE } from "./coding";
import { Residue } from "./residue";
import { REACH } from "./viterbi";

/** The equaliser spans 10 ms. */
export const SPAN: i32 = 24;
export const CENTRE: i32 = 11;

/** 2.1 asks for 7 Hz. */
const MAX_OFFSET: f32 = <f32>((2 * Math.PI * 15) / BAUD);
const MAX_STRETCH: f64 = 600e-6;

/** The equaliser's normalised step starts high, and falls as STEP_SYMBOLS over the symbols it has seen. */
const FIRST_STEP: f32 = 0.5;
const STEP_SYMBOLS: f32 = 150;
const LAST_STEP: f32 = 0.012;
/** Until then the output is too rough for the loops. */
const ROUGH_SYMBOLS: i32 = 100;
/** The loops are wider until then. */
const PULL_IN_SYMBOLS: i32 = 900;
const SETTLED_SYMBOLS: i32 = 1 << 16;

export class Tracker {
  readonly demodulator: Demodulator = new Demodulator(PULSE);
  readonly equaliser: Equaliser = new Equaliser(SPAN, CENTRE);
  readonly carrier: CarrierRecovery = new CarrierRecovery(MAX_OFFSET);
  /** Set while there is an echo canceller to steer. */
  residue: Residue | null = null;
  /** The last point. */
  re: f32 = 0;
  im: f32 = 0;
  /** Since training began. */
  symbols: i32 = 0;
  private perEnergy: f32 = 0;
  private errorRe: f32 = 0;
  private errorIm: f32 = 0;
  private lastRe: f32 = 0;
  private lastIm: f32 = 0;
  private olderRe: f32 = 0;
  private olderIm: f32 = 0;

  /** Starts from no taps at all, which leaves none for the noise outside the band. */
  restart(energy: f32, offset: f32): void {
    this.equaliser.taps.fill(0);
    this.carrier.frequency = offset;
    this.perEnergy = 1 / (2 * <f32>SPAN * energy);
    this.symbols = 0;
  }

  equalise(pair: v128): void {
    const equaliser = this.equaliser;
    equaliser.put(pair);
    this.re = limited(this.carrier.removedRe(equaliser.re, equaliser.im));
    this.im = limited(this.carrier.removedIm(equaliser.re, equaliser.im));
    plot(this.re, this.im, POWER);
  }

  /** Steps to the next symbol and learns nothing. */
  coast(): void {
    this.carrier.advance(0, 0, 0);
    this.errorRe = this.errorIm = 0;
    this.passBack(0, 0);
  }

  /** Steps to the next symbol, given what this one should have been. */
  follow(re: f32, im: f32, adapt: bool): void {
    const carrier = this.carrier;
    const errorRe = re - this.re;
    const errorIm = im - this.im;
    const symbols = (this.symbols = min(this.symbols + 1, SETTLED_SYMBOLS));
    if (adapt) {
      const step = this.perEnergy * pmax(LAST_STEP, pmin(FIRST_STEP, STEP_SYMBOLS / <f32>symbols));
      const backRe = carrier.restoredRe(errorRe, errorIm);
      const backIm = carrier.restoredIm(errorRe, errorIm);
      this.equaliser.adapt(step * backRe, step * backIm);
      this.passBack(-backRe, -backIm);
    } else this.passBack(0, 0);
    const lead = (this.im * re - this.re * im) * (1 / POWER);
    // The slope at the last symbol is about the difference of its neighbours.
    const early = (this.errorRe * (re - this.olderRe) + this.errorIm * (im - this.olderIm)) * (0.5 / POWER);
    if (symbols < ROUGH_SYMBOLS) carrier.advance(0, 0, 0);
    else if (symbols < PULL_IN_SYMBOLS) this.steer(lead, 0.08, 8e-4, early, 0.03, 1e-4);
    else this.steer(lead, 0.03, 8e-5, early, 0.01, 1.5e-5);
    this.errorRe = errorRe;
    this.errorIm = errorIm;
    this.olderRe = this.lastRe;
    this.olderIm = this.lastIm;
    this.lastRe = re;
    this.lastIm = im;
  }

  private passBack(errorRe: f32, errorIm: f32): void {
    const residue = this.residue;
    if (residue) residue.take(errorRe, errorIm, this.demodulator.time);
  }

  private steer(
    lead: f32,
    phaseGain: f32,
    frequencyGain: f32,
    early: f32,
    timeGain: f32,
    rateGain: f32,
  ): void {
    const demodulator = this.demodulator;
    const stretch = demodulator.stretch + rateGain * early;
    this.carrier.advance(lead, phaseGain, frequencyGain);
    demodulator.delay(timeGain * early);
    if (abs(stretch) < MAX_STRETCH) demodulator.stretch = stretch;
  }
}

// The built-in `min` and `max` look after NaN and the sign of zero, and are slow for it.
function pmin(a: f32, b: f32): f32 {
  return a < b ? a : b;
}

function pmax(a: f32, b: f32): f32 {
  return a > b ? a : b;
}

function limited(value: f32): f32 {
  return pmax(pmin(value, REACH), -REACH);
}
