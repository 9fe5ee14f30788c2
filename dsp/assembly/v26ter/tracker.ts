// Turns the line signal into phase changes: level, timing, equaliser and carrier.
//
// It needs no training sequence (2.3). Until it is `settled`, each change of level is taken for a new burst, and
// everything is learnt afresh. From then on a change of level is a fault, through which what was learnt is kept
// and the symbols are counted.

import { plot } from "../common/scope";
import { energyOf } from "../common/units";
import { Agc } from "../qam/agc";
import { CarrierRecovery } from "../qam/carrier";
import { Demodulator } from "../qam/demodulator";
import { Equaliser } from "../qam/equaliser";
import { energyOfPair } from "../qam/pair";
import { SymbolClock } from "../v22/clock";
import { BAUD, pointIm, pointRe, PULSE } from "./coding";

/** The equaliser spans 13 ms. */
const SPAN: i32 = 16;
const CENTRE: i32 = 7;
/** Samples from the centre of a symbol on the line to its decision. */
export const RECEIVE_DELAY: i32 = PULSE.length / 2 + <i32>(CENTRE * PULSE.period);
/** The energy of a pair against that of the signal. */
export const PAIR_SHARE: f32 = 0.75;

/** 3.3.1: ON above -43 dBm, OFF below -48 dBm. */
const ON_ENERGY: f32 = PAIR_SHARE * energyOf(-44.2);
const OFF_ENERGY: f32 = PAIR_SHARE * energyOf(-46.8);
/** 2.6 asks for 7 Hz. */
const MAX_OFFSET: f32 = <f32>((2 * Math.PI * 15) / BAUD);

/** The mean squared error beyond which four phases, or two, are not being read. Noise gives 0.4 and 0.9. */
const LOST_OF_FOUR: f32 = 0.25;
const LOST_OF_TWO: f32 = 0.5;
const UNKNOWN_ERROR: f32 = 0.6;
const SMALL_ERROR: f32 = 0.01;
/** Masks for `absences`: the symbols that the equaliser holds, and those around the one at its centre. */
const HELD: u32 = (1 << SPAN) - 1;
const CENTRAL: u32 = 0x7f << (CENTRE - 5);

/** Segment 1 is spent on level and timing. */
const SEARCH_SYMBOLS: i32 = 30;
const PULL_IN_SYMBOLS: i32 = 16;
const REALIGN_SYMBOLS: i32 = 12;
/** How long a signal must stay louder or fainter to count as the far end's. */
const LOUDER_SYMBOLS: i32 = 24;
const FAINTER_SYMBOLS: i32 = BAUD / 2;
/** So long a loss is the equaliser's fault. */
const HOPELESS_SYMBOLS: i32 = BAUD;
const OLDEST: i32 = 1 << 14;

export class Tracker {
  readonly demodulator: Demodulator;
  readonly agc: Agc = new Agc(PAIR_SHARE);
  settled: bool = false;
  /** The last phase change in quarter turns, and whether it was nearer 180° than 0°. */
  turn: i32 = 0;
  reversed: bool = false;
  /** The mean squared error of the last few dozen points. */
  error: f32 = 1;
  /** The energy of the last few pairs. */
  energy: f32 = 0;
  /** The signal is too faint, or far from its level. */
  absent: bool = true;
  private readonly clock: SymbolClock;
  private readonly equaliser: Equaliser = new Equaliser(SPAN, CENTRE);
  private readonly carrier: CarrierRecovery = new CarrierRecovery(MAX_OFFSET);
  private twoPhases: bool = false;
  /** A bit for each recent symbol that was missing or absent, the latest in bit 0. */
  private absences: u32 = 0;
  /** Symbols since the burst began, since the equaliser was reset, and since phase and level were in doubt. */
  private age: i32 = 0;
  private tapAge: i32 = 0;
  private phaseAge: i32 = 0;
  /** It wraps. */
  private symbols: i32 = 0;
  private absentSymbols: i32 = 0;
  private lostSymbols: i32 = 0;
  private phase: i32 = 0;
  private lastRe: f32 = 0;
  private lastIm: f32 = 0;

  constructor() {
    const demodulator = new Demodulator(PULSE);
    this.demodulator = demodulator;
    this.clock = new SymbolClock(demodulator);
  }

  isLost(): bool {
    return this.error > (this.twoPhases ? LOST_OF_TWO : LOST_OF_FOUR);
  }

  /** Whether the last phase change came from the far signal. */
  isPresent(): bool {
    return (this.absences & CENTRAL) === 0;
  }

  settle(twoPhases: bool): void {
    this.settled = true;
    this.twoPhases = twoPhases;
    if (!twoPhases || (this.phase & 1) === 0) return;
    for (let i = 0; i < 4; i++) this.carrier.turn(Mathf.PI / 8);
    this.phase--;
  }

  take(pair: v128, missing: bool): void {
    const energy = energyOfPair(pair);
    this.symbols++;
    if (!missing) this.watchLevel(energy);
    const absent = missing || this.absent;
    this.absences = (this.absences << 1) | (<u32>absent);
    const scaled = this.agc.scale(pair);
    this.equaliser.put(scaled);
    if (!absent) this.keepTime(scaled);
    this.decide();
  }

  private watchLevel(energy: f32): void {
    const agc = this.agc;
    const recent = (this.energy += (energy + <f32>1e-6 - this.energy) / 4);
    const louder = recent > 3 * agc.energy;
    const fainter = recent < (this.absent ? 0.45 : 0.25) * agc.energy;
    if (louder || fainter) {
      this.absent = true;
      this.absentSymbols = recent > ON_ENERGY ? this.absentSymbols + 1 : 0;
      if (!this.settled) this.restart();
      else if (this.absentSymbols >= (louder ? LOUDER_SYMBOLS : FAINTER_SYMBOLS)) this.adoptLevel();
      return;
    }
    this.absentSymbols = 0;
    const young = this.age < SEARCH_SYMBOLS || this.lostSymbols > 0;
    agc.measure(energy, young ? 1.0 / 8 : 1 / <f32>min(this.phaseAge + 32, 512));
    if (young || this.isTurn()) agc.adjust();
    this.absent = agc.energy < (this.absent ? ON_ENERGY : OFF_ENERGY);
  }

  /** On a good line, what changes slowly is attended to only now and then. */
  private isTurn(): bool {
    return (this.symbols & 7) === 0 || this.error > SMALL_ERROR || this.age < HOPELESS_SYMBOLS;
  }

  private adoptLevel(): void {
    this.agc.energy = this.energy;
    this.agc.adjust();
    this.absentSymbols = 0;
    this.error = UNKNOWN_ERROR;
  }

  private restart(): void {
    this.adoptLevel();
    this.equaliser.reset();
    this.clock.mark();
    this.clock.train();
    this.demodulator.stretch = 0;
    this.carrier.frequency = 0;
    this.age = this.tapAge = this.phaseAge = this.lostSymbols = 0;
  }

  private keepTime(pair: v128): void {
    const clock = this.clock;
    this.age = min(this.age + 1, OLDEST);
    // What the filters make of the edge of a gap says nothing about the timing.
    if (this.settled && this.absences & 0xf) return;
    clock.put(pair);
    if (this.age < SEARCH_SYMBOLS) clock.search();
    else if (!this.isLost()) {
      this.lostSymbols = 0;
      clock.track();
    } else if (this.lostSymbols++ === 0) clock.mark();
    else if (this.lostSymbols % REALIGN_SYMBOLS === 0) clock.realign();
    if (this.lostSymbols < HOPELESS_SYMBOLS + REALIGN_SYMBOLS) return;
    this.lostSymbols = REALIGN_SYMBOLS;
    this.equaliser.reset();
    this.tapAge = 0;
  }

  private decide(): void {
    const equaliser = this.equaliser;
    const carrier = this.carrier;
    const re = carrier.removedRe(equaliser.re, equaliser.im);
    const im = carrier.removedIm(equaliser.re, equaliser.im);
    plot(re, im, 1);
    const upright = !this.twoPhases && abs(im) > abs(re);
    const phase = upright ? (im > 0 ? 1 : 3) : re > 0 ? 0 : 2;
    this.turn = (phase - this.phase) & 3;
    this.reversed = this.twoPhases ? this.turn === 2 : re * this.lastRe + im * this.lastIm < 0;
    this.phase = phase;
    this.lastRe = re;
    this.lastIm = im;
    if (this.isPresent()) this.learn(re, im, pointRe(phase), pointIm(phase));
    else {
      this.phaseAge = 0;
      carrier.advance(0, 0, 0);
    }
  }

  private learn(re: f32, im: f32, idealRe: f32, idealIm: f32): void {
    const carrier = this.carrier;
    const errorRe = idealRe - re;
    const errorIm = idealIm - im;
    const error = errorRe * errorRe + errorIm * errorIm;
    const weight: f32 = this.age < 2 * SEARCH_SYMBOLS ? 1.0 / 12 : 1.0 / 32;
    // Straight after a gap the error is that of the phase, which is soon put right.
    if (!this.settled || this.phaseAge >= PULL_IN_SYMBOLS)
      this.error += ((error < 2 ? error : 2) - this.error) * weight;
    const lost = this.isLost();
    this.phaseAge = min(this.phaseAge + 1, lost ? PULL_IN_SYMBOLS : OLDEST);

    // Each loop starts wide and narrows as it learns.
    const cross = im * idealRe - re * idealIm;
    const lead = abs(cross) < 1 ? cross : copysign<f32>(1, cross);
    const phaseGain: f32 = 4 / <f32>min(this.phaseAge + 8, 100);
    const memory = <f32>min(this.age, 200);
    const sure = !lost && this.age > SEARCH_SYMBOLS && this.phaseAge > PULL_IN_SYMBOLS;
    carrier.advance(lead, phaseGain, sure ? 6 / (memory * memory) : 0);

    const untrained = this.tapAge < HOPELESS_SYMBOLS / 2;
    if (this.age < SEARCH_SYMBOLS || this.absences & HELD || (lost && !untrained) || !this.isTurn()) return;
    this.tapAge = min(this.tapAge + 1, OLDEST);
    const step: f32 = 100 / <f32>min(this.tapAge + 400, 6000) / (2 * <f32>SPAN * PAIR_SHARE);
    this.equaliser.adapt(
      step * carrier.restoredRe(errorRe, errorIm),
      step * carrier.restoredIm(errorRe, errorIm),
    );
  }
}
