// Follows one direction of a V.26 ter call: a rate pattern, scrambled zeros, the ones after them, and data.
// The zeros show the rate, so it needs nothing from the other direction, and is also the listener.

import { putBits } from "../common/bit-output";
import { Receiver } from "../common/receiver";
import { Modulation } from "../common/settings";
import { dbm0Of, SAMPLE_RATE } from "../common/units";
import { BAUD, bestOf, FAST, ratesIn, SLOW, symbolsIn } from "./coding";
import { Reader } from "./reader";
import { PAIR_SHARE, Tracker } from "./tracker";

/** 6.3.1.3 */
export const RUN_BITS: i32 = 64;
/** More than an echo cancellation sequence may have (Note 2), with room for a few more by chance. */
const SURE_ZEROS: i32 = 52;
/** The answerer's first zeros end in silence. They must be forgotten before its next synchronizing signal. */
const ZEROS_MEMORY: i32 = symbolsIn(400);
/** Segment 1, and more than scrambled zeros ever have. */
const REVERSALS: i32 = 24;
/** So long a good signal without zeros is data whose ones were lost. A rate pattern is recognised sooner. */
const DATA_SYMBOLS: i32 = 192;
/** 3.3.2: 5 to 15 ms and 40 to 50 ms, less what the filters take. */
const OFF_SYMBOLS: i32 = 1;
const ON_SYMBOLS: i32 = 46;
/** Neither lost packets nor a burst of noise is the end of the far signal, unless it lasts. */
const GAP_SYMBOLS: i32 = symbolsIn(2000);
const LOST_SYMBOLS: i32 = symbolsIn(500);

export enum Data {
  Impossible,
  Possible,
  Next,
}

export class V26terReceiver extends Receiver {
  readonly tracker: Tracker = new Tracker();
  /** The rates in the last rate pattern. The handshake clears it. */
  pattern: i32 = 0;
  /** A modem knows whether data can come yet. A listener has only the zeros to go by. */
  dataIs: Data = Data.Possible;
  private readonly slow: Reader;
  private readonly fast: Reader;
  /** The one for the rate in use. */
  private reader: Reader;
  private sinceZeros: i32 = ZEROS_MEMORY;
  private reversals: i32 = 0;
  private otherSymbols: i32 = 0;
  private carrier: bool = false;
  /** Symbols for which circuit 109 has had cause to change. */
  private doubt: i32 = 0;
  private energy: f32 = NaN;
  private error: f32 = NaN;

  /** `caller` is the role of the sender, which may use any of `rates`. */
  constructor(
    caller: bool,
    private rates: i32,
  ) {
    super();
    const slow = new Reader(SLOW, caller);
    const fast = new Reader(FAST, caller);
    this.slow = slow;
    this.fast = fast;
    this.reader = bestOf(rates) === FAST ? fast : slow;
  }

  hasCarrier(): bool {
    return this.carrier;
  }

  modulation(): Modulation {
    return Modulation.V26ter;
  }

  receiveRate(): i32 {
    return this.reader.rate * BAUD;
  }

  levelDbm0(): f64 {
    return dbm0Of(this.energy / PAIR_SHARE);
  }

  /** The receive filter passes a band as wide as the symbol rate. */
  snrDb(): f64 {
    return 10 * Math.log10(((2.0 * BAUD) / SAMPLE_RATE) * (1 / <f64>this.error - 1));
  }

  /** Consecutive scrambled zeros up to now. */
  zeros(): i32 {
    return this.reader.zeros;
  }

  /** Forgets the sequence so far. */
  expect(rate: i32): void {
    this.rates = rate;
    this.reader = rate === FAST ? this.fast : this.slow;
    this.reader.zeros = this.otherSymbols = this.pattern = 0;
    this.sinceZeros = ZEROS_MEMORY;
    this.dataIs = Data.Impossible;
  }

  protected receiveTick(samples: usize, missing: bool): void {
    const tracker = this.tracker;
    const demodulator = tracker.demodulator;
    while (demodulator.isDue()) {
      tracker.take(demodulator.next(samples), missing);
      if (tracker.settled) this.takeData(missing);
      else this.takeSequence();
    }
    demodulator.endTick();
    if (!this.carrier || !tracker.isPresent() || tracker.isLost()) return;
    this.energy = tracker.agc.energy;
    this.error += (tracker.error - this.error) / 64;
  }

  private takeSequence(): void {
    const tracker = this.tracker;
    const present = tracker.isPresent();
    this.slow.read(tracker, present);
    this.fast.read(tracker, present);
    const pattern = ratesIn(this.slow.word);
    if (pattern !== 0) this.pattern = pattern;

    this.reversals = present && tracker.turn === 2 ? min(this.reversals + 1, REVERSALS) : 0;
    this.sinceZeros = this.reversals === REVERSALS ? ZEROS_MEMORY : min(this.sinceZeros + 1, ZEROS_MEMORY);
    this.watchZeros(this.slow);
    this.watchZeros(this.fast);
    const reader = this.reader;
    const other = !tracker.isLost() && reader.zeros < RUN_BITS / 4 && pattern === 0;
    this.otherSymbols = other ? min(this.otherSymbols + <i32>present, DATA_SYMBOLS) : 0;
    const afterZeros = this.sinceZeros < ZEROS_MEMORY;
    const overdue = this.otherSymbols === DATA_SYMBOLS && (afterZeros || this.dataIs === Data.Next);
    if (this.dataIs === Data.Impossible || !(overdue || (afterZeros && reader.ones >= RUN_BITS))) return;
    tracker.settle(reader.rate === SLOW);
    this.carrier = true;
    this.energy = tracker.agc.energy;
    this.error = tracker.error;
  }

  private watchZeros(reader: Reader): void {
    if (reader.zeros < SURE_ZEROS || (this.rates & reader.rate) === 0) return;
    this.reader = reader;
    this.sinceZeros = 0;
  }

  private takeData(missing: bool): void {
    const tracker = this.tracker;
    const reader = this.reader;
    const lost = tracker.isLost();
    const bits = reader.read(tracker, tracker.isPresent() && !lost);
    putBits(this.carrier ? bits : -1, reader.rate);

    const good = !missing && !tracker.absent && !lost;
    if (good === this.carrier) {
      this.doubt = 0;
      return;
    }
    const silent = tracker.absent && tracker.energy < tracker.agc.energy * 2;
    const limit = good ? ON_SYMBOLS : missing ? GAP_SYMBOLS : silent ? OFF_SYMBOLS : LOST_SYMBOLS;
    if (++this.doubt < limit) return;
    this.carrier = good;
    this.doubt = 0;
  }
}
