// Follows one direction of a V.32 or V.32 bis call: S, TRN, a rate signal, E and data, and again after a retrain
// or a rate renegotiation. It needs nothing from the other direction, so it is also the listener.

import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { SAMPLE_RATE, TICK } from "../common/units";
import { get } from "../common/vector";
import { Circuit109 } from "./circuit-109";
import { BAUD, Coding, CODING_4800, POWER, PULSE } from "./coding";
import { Decoder } from "./decoder";
import { ANSWERER_TRN, CALLER_TRN, SHORTEST_TRN } from "./encoder";
import { PreambleDetector } from "./preamble";
import { bestCoding, isBis, RateReader } from "./rate-signal";
import { Realigner } from "./realigner";
import { energyOfTick, Tone, Tones } from "./tones";
import { CENTRE, SPAN, Tracker } from "./tracker";
import { TrainingFinder } from "./training-finder";
import { nearest } from "./viterbi";

export enum Hearing {
  Nothing,
  /** TRN, and the rate signal after it. */
  Training,
  /** The preamble, and R4 or R5 after it. */
  Renegotiation,
  /** B1 and data. */
  Data,
  Cleardown,
}

/** The length of B1: 5.4, and 8/V.32 bis. */
export const ONES_SYMBOLS: i32 = 128;
export const SHORT_ONES_SYMBOLS: i32 = 24;

const TICK_SYMBOLS: i32 = (TICK * BAUD) / SAMPLE_RATE;
const FILTER_SYMBOLS: i32 = <i32>(PULSE.length / PULSE.period);
/** Masks for `V32Receiver.absent`: the symbols that the filters hold, and those around the one at their centre. */
const HELD: u64 = ((<u64>1) << (FILTER_SYMBOLS + SPAN - 4)) - 1;
const CENTRAL: u64 = (<u64>0x1f) << (FILTER_SYMBOLS / 2 + CENTRE - 2);

export const S_TICKS: i32 = 6;
/** 5.5: more than 128 symbols. */
const RETRAIN_TICKS: i32 = 11;
/** Symbols of known TRN to train on. From then on decisions are safer, as they survive a slip. */
const TAUGHT_SYMBOLS: i32 = 500;
/** Words of something else after a rate signal, from which we conclude that its E was lost. */
const MISSED_END_WORDS: i32 = 6;
/** A preamble that no rate signal follows within this many symbols was none. */
const PREAMBLE_SYMBOLS: i32 = 192;

export class V32Receiver extends Receiver {
  hearing: Hearing = Hearing.Nothing;
  /** Our own conditioning signal is on the line, and its echo must not be taken for the far end's. */
  deaf: bool = false;
  /** Whether B1 has been received. */
  unclamped: bool = false;
  /** The mean squared error of the points. */
  error: f32 = 0;
  /** The far end's signal, on the scale of `energyOf`. */
  energy: f32 = 0;
  readonly tones: Tones;
  /** The sender's AA or AC. */
  readonly tone: Tone;
  readonly rates: RateReader;
  readonly tracker: Tracker;
  private readonly circuit: Circuit109 = new Circuit109();
  private readonly realigner: Realigner;
  private readonly decoder: Decoder;
  private readonly finder: TrainingFinder;
  private readonly preamble: PreambleDetector;
  private readonly known: StaticArray<u8>;
  private bis: bool = false;
  /** Counts ticks of `tone` with little else. S has the tone too, and so has the start of TRN in part. */
  private toneTicks: i32 = 0;
  /** The carrier's offset during S, in radians a symbol. */
  private offset: f32 = 0;
  /** A bit for each recent symbol whose tick was missing, nearly silent or far too loud, the latest in bit 0. */
  private absent: u64 = 0;
  /** The place in TRN, or the symbols that B1 or a preamble has left. */
  private count: i32 = 0;

  /** `caller` is the role of the sender. */
  constructor(
    private readonly settings: Settings,
    caller: bool,
  ) {
    super();
    const tracker = new Tracker();
    this.tracker = tracker;
    this.realigner = new Realigner(tracker);
    this.rates = new RateReader(caller);
    this.decoder = new Decoder(caller);
    this.preamble = new PreambleDetector(caller);
    const known = caller ? CALLER_TRN : ANSWERER_TRN;
    this.known = known;
    this.finder = new TrainingFinder(known);
    const tones = new Tones();
    this.tones = tones;
    this.tone = caller ? tones.carrier : tones.edges;
  }

  hasCarrier(): bool {
    return this.circuit.on;
  }

  /** Some modems mark their rate signal as V.32 bis even when held to V.32, so the rate has the last word. */
  modulation(): Modulation {
    if (this.receiveRate() !== 4800 && this.receiveRate() !== 9600) return Modulation.V32bis;
    const bis = this.bis || !this.decoder.running;
    return bis && !this.settings.allows(Modulation.V32) ? Modulation.V32bis : Modulation.V32;
  }

  receiveRate(): i32 {
    return this.decoder.coding.rate;
  }

  levelDbm0(): f64 {
    return this.circuit.levelDbm0();
  }

  snrDb(): f64 {
    return this.circuit.snrDb();
  }

  coding(): Coding {
    return this.decoder.coding;
  }

  /** So many bits are wrong that the decisions cannot be learnt from. */
  isLost(): bool {
    return this.error > 2 * this.decoder.coding.limit;
  }

  /** Whether the last tick held something other than the far signal. */
  isAbsent(): bool {
    return (this.absent & 1) !== 0;
  }

  hearsRetrain(): bool {
    return this.toneTicks >= RETRAIN_TICKS;
  }

  /** Waits for the next S. */
  stop(): void {
    this.enter(Hearing.Nothing);
    this.finder.disarm();
  }

  /** After a cleardown. */
  clear(): void {
    this.enter(Hearing.Cleardown);
    this.deaf = true;
  }

  protected receiveTick(samples: usize, missing: bool): void {
    const energy = energyOfTick(samples);
    const absent = missing || energy < this.energy / 8 || energy > this.energy * 8;
    if (!missing) this.hearTones(samples, energy);
    if (!absent && this.hearing !== Hearing.Nothing) this.energy += (energy - this.energy) / 64;
    // The signal probably ended within the tick before.
    if (absent && !missing) this.absent |= (1 << TICK_SYMBOLS) - 1;

    const demodulator = this.tracker.demodulator;
    while (demodulator.isDue()) {
      this.absent = (this.absent << 1) | (<u64>absent);
      this.takeSymbol(demodulator.next(samples));
    }
    demodulator.endTick();
    this.superviseCarrier();
  }

  private hearTones(samples: usize, energy: f32): void {
    const tones = this.tones;
    tones.take(samples, energy);
    const alone =
      this.tone.steady && this.tone.ticks > 0 && this.tone.energy > energy / 2 && tones.sTicks === 0;
    this.toneTicks = alone ? min(this.toneTicks + 1, 2 * RETRAIN_TICKS) : this.toneTicks >> 1;
    if (tones.isS && tones.sTicks >= S_TICKS && !this.deaf) {
      this.enter(Hearing.Nothing);
      this.finder.arm();
      this.offset = <f32>(tones.offset() / TICK_SYMBOLS);
      this.energy = energy;
    } else if (this.hearsRetrain()) this.stop();
  }

  private superviseCarrier(): void {
    const circuit = this.circuit;
    if (this.hearing !== Hearing.Data || !this.unclamped) circuit.hearOther();
    else if (this.isAbsent()) circuit.hearSilenceForData();
    else if (this.isLost()) circuit.hearOther();
    else {
      circuit.hearData(this.energy, this.error);
      this.decoder.running = true;
    }
  }

  private enter(hearing: Hearing): void {
    this.hearing = hearing;
    this.unclamped = false;
    this.preamble.reset();
    this.realigner.reset();
    if (hearing === Hearing.Cleardown) this.circuit.on = false;
    if (hearing === Hearing.Nothing || hearing === Hearing.Renegotiation) this.rates.reset();
  }

  private takeSymbol(pair: v128): void {
    if (this.hearing === Hearing.Data) {
      this.tracker.equalise(pair);
      this.takeData();
      return;
    }
    this.decoder.skip();
    if (this.hearing === Hearing.Training || this.hearing === Hearing.Renegotiation) {
      this.tracker.equalise(pair);
      this.takeState();
      return;
    }
    this.tracker.equaliser.push(pair);
    const place = this.finder.take(pair, this.offset);
    if (place < 0) return;
    this.enter(Hearing.Training);
    this.tracker.restart(this.finder.energy, this.offset);
    this.count = place - CENTRE;
    this.error = POWER;
  }

  private takeState(): void {
    const tracker = this.tracker;
    const rates = this.rates;
    const training = this.hearing === Hearing.Training;
    this.count = training ? min(this.count + 1, SHORTEST_TRN) : max(this.count - 1, 0);
    const taught = training && this.count < SHORTEST_TRN && tracker.symbols < TAUGHT_SYMBOLS;
    const state = taught ? <i32>this.known[this.count] : nearest(CODING_4800, tracker.re, tracker.im);
    const re = get(CODING_4800.re, state);
    const im = get(CODING_4800.im, state);
    const error = CODING_4800.squaredError(state, tracker.re, tracker.im);
    // After a rate signal, a stray point may be data whose E was lost.
    if (this.absent & HELD || (rates.word !== 0 && error > 6 * this.error)) tracker.coast();
    else {
      this.error += (error - this.error) / (taught ? 32 : 128);
      tracker.follow(re, im, training);
    }

    rates.take(state, (this.absent & CENTRAL) !== 0);
    // Note 2 to 8/V.32 bis. A modem that clears down may hang up before it has sent E.
    if (!training && rates.word !== 0 && !bestCoding(rates.word)) this.circuit.on = false;
    const ones = training ? ONES_SYMBOLS : SHORT_ONES_SYMBOLS;
    if (rates.end !== 0) this.startData(rates.end, ones);
    else if (rates.misses >= MISSED_END_WORDS) this.startData(rates.word & rates.offered, ONES_SYMBOLS / 2);
    else if (!training && rates.word === 0 && this.count === 0) this.enter(Hearing.Data);
  }

  private startData(word: i32, ones: i32): void {
    const coding = bestCoding(word);
    this.enter(coding ? Hearing.Data : Hearing.Cleardown);
    if (!coding) return;
    this.decoder.coding = coding;
    this.bis = isBis(word);
    this.count = ones;
  }

  private takeData(): void {
    const tracker = this.tracker;
    const decoder = this.decoder;
    const preamble = this.preamble;
    if (this.count > 0) this.count--;
    else this.unclamped = true;
    if (this.absent & CENTRAL) {
      decoder.skip();
      tracker.coast();
      return;
    }
    const label = decoder.decide(tracker.re, tracker.im);
    preamble.take(tracker.re, tracker.im);
    if (this.absent & HELD || preamble.isLikely()) tracker.coast();
    else if (this.realigner.isSearching()) {
      decoder.retract(1);
      tracker.coast();
      if (this.realigner.search(decoder.coding)) this.error = decoder.coding.limit;
    } else {
      this.error += (decoder.error - this.error) / 128;
      tracker.follow(get(decoder.coding.re, label), get(decoder.coding.im, label), !this.isLost());
      this.realigner.watch(this.isLost());
    }
    if (!preamble.isSure()) return;
    decoder.retract(preamble.symbols + 1);
    this.enter(Hearing.Renegotiation);
    this.count = PREAMBLE_SYMBOLS;
  }
}
