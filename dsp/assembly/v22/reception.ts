// One direction of a call: which signal of clause 6 is on the line, and the data once it flows.
// It reports what it hears. The handshake, or the listener, says what is to follow from that.

import { putBits } from "../common/bit-output";
import { dbm0Of, SAMPLE_RATE, TICK_MS } from "../common/units";
import { Demodulator } from "../qam/demodulator";
import { BAUD, channelOf, POINT_ENERGY, symbolsIn } from "./channel";
import { Decoder } from "./decoder";
import { Patterns } from "./patterns";
import { FLOOR, PAIR_SHARE, Tracker } from "./tracker";

export enum Stage {
  /** No scrambled signal yet. */
  Waiting,
  S1,
  /** The scrambled signal that follows S1. */
  AfterS1,
  /** Scrambled ones or zeros at 1200 bit/s, with no S1 to answer. */
  Scrambled,
  Data,
}

/** S1 is 20 ticks long, and `Patterns` needs up to six of them. Data does not imitate this much. */
const S1_TICKS: i32 = 8;
/** What has passed of the scrambled signal by the time that we notice. */
const SCRAMBLED_NOTICE_MS: i32 = 55;
/** 3.2: 40 to 65 ms for OFF, and 40 to 205 ms for ON. */
const DROPOUT_SYMBOLS: i32 = symbolsIn(40);
const RETURN_MS: i32 = 40;
/** Circuit 109 stays ON for so much of a gap, or of a signal that cannot be read. */
const PATIENCE_MS: i32 = 2000;
const RETRAIN_PATIENCE_MS: i32 = 8000;
/** Four points can be equalised afresh without the far end's help. */
const SLOW_RESTART: i32 = symbolsIn(400);
/** The receive filter lets this much less noise through than there is from 0 to 4 kHz. */
const FILTER_GAIN_DB: f64 = 10 * Math.log10(<f64>SAMPLE_RATE / 2 / BAUD);

export class Reception {
  stage: Stage = Stage.Waiting;
  /** Time in the stage. After S1 it counts from the last that was heard of S1. */
  stageMs: i32 = 0;
  /** Whether S1 starts the stage of that name. If not, it is passed over, as a V.22 modem does. */
  heedsS1: bool = true;
  /** Whether we have asked for a retrain. */
  awaitsS1: bool = false;
  /** For how long unscrambled ones have been heard, and for how long nothing of a handshake has. */
  unscrambledMs: i32 = 0;
  idleMs: i32 = 0;
  /** Circuit 109. */
  carrier: bool = false;
  /** That of circuit 115, which runs from the first `open`. */
  rate: i32 = 0;
  readonly tracker: Tracker;
  readonly decoder: Decoder = new Decoder();

  private readonly demodulator: Demodulator;
  private readonly patterns: Patterns = new Patterns();
  private s1Ticks: i32 = 0;
  private lockedMs: i32 = 0;
  private unreadMs: i32 = 0;
  private level: f32 = NaN;
  private error: f32 = NaN;

  /** `caller` is the sender's role. */
  constructor(caller: bool) {
    const demodulator = new Demodulator(channelOf(caller));
    this.demodulator = demodulator;
    this.tracker = new Tracker(demodulator);
  }

  levelDbm0(): f64 {
    return dbm0Of(this.level / PAIR_SHARE);
  }

  snrDb(): f64 {
    return 10 * Math.log10(<f64>POINT_ENERGY / this.error) - FILTER_GAIN_DB;
  }

  /** Turns circuit 109 ON, and unclamps circuit 104. */
  open(rate: i32): void {
    this.enter(Stage.Data);
    this.rate = rate;
    this.carrier = true;
    this.unreadMs = 0;
    this.awaitsS1 = false;
    this.tracker.sixteen = rate === 2400;
    this.measure();
  }

  /** Gives up the signal, and looks for the start of a handshake or retrain. */
  restart(): void {
    this.enter(Stage.Waiting);
    this.decoder.reset();
    this.tracker.search();
  }

  receiveTick(samples: usize, missing: bool): void {
    const demodulator = this.demodulator;
    const tracker = this.tracker;
    let bits = 0;
    let count = 0;
    const width = this.rate / BAUD;
    while (demodulator.isDue()) {
      const pair = demodulator.next(samples);
      this.patterns.put(pair);
      tracker.put(pair, missing);
      let data = this.stage === Stage.Data ? this.decoder.read(tracker) : this.decoder.examine(tracker);
      // 6.5 would clamp for 100 ms more, which only loses good data.
      if (!this.carrier && !tracker.isLocked()) data = -1;
      bits |= (data & ((1 << width) - 1)) << count;
      count += width;
    }
    demodulator.endTick();
    if (count > 0) putBits(bits, count);

    const whole = tracker.isWhole();
    this.patterns.endTick(whole);
    if (this.stageMs < i32.MAX_VALUE - TICK_MS) this.stageMs += TICK_MS;
    if (whole) this.followSignals();
    if (this.rate !== 0) this.followCarrier();
  }

  private followSignals(): void {
    const audible = this.tracker.agc.energy > FLOOR;
    const s1 = audible && this.patterns.isS1();
    this.s1Ticks = s1 ? min(this.s1Ticks + 1, S1_TICKS) : max(0, this.s1Ticks - 2);
    if (this.stage === Stage.S1) this.followS1(s1);
    else if (this.s1Ticks === S1_TICKS && this.heedsS1) {
      this.enter(Stage.S1);
      this.tracker.search();
    } else if (this.stage === Stage.Waiting) this.wait(audible);
    else if (this.stage === Stage.Scrambled && this.hasLostScrambled()) this.restart();
    else if (this.stage === Stage.Data && this.rate === 1200 && this.tracker.misfitSymbols > SLOW_RESTART) {
      this.tracker.retrainBlind();
    }
  }

  private followS1(s1: bool): void {
    if (s1) this.stageMs = 0;
    if (this.s1Ticks > S1_TICKS - 4) return;
    this.s1Ticks = 0;
    this.stage = Stage.AfterS1;
    this.decoder.reset();
    this.tracker.train();
  }

  private wait(audible: bool): void {
    const unscrambled = audible && this.patterns.isUnscrambledOnes();
    this.unscrambledMs = unscrambled
      ? min(this.unscrambledMs + TICK_MS, 1000)
      : max(0, this.unscrambledMs - 20);
    this.idleMs = unscrambled ? 0 : min(this.idleMs + TICK_MS, 60_000);
    // A tone descrambles to a constant too.
    if (!audible || this.patterns.isTone()) this.decoder.reset();
    if (abs(this.decoder.bias) < 0.6 || this.rate !== 0) return;
    this.enter(Stage.Scrambled);
    this.stageMs = SCRAMBLED_NOTICE_MS;
    this.tracker.train();
  }

  /** Data may follow the first 270 ms, but then the points must fit. */
  private hasLostScrambled(): bool {
    const tracker = this.tracker;
    if (tracker.faintSymbols > symbolsIn(300) || tracker.misfitSymbols > SLOW_RESTART) return true;
    return this.stageMs < 270 && (abs(this.decoder.bias) < 0.3 || this.unscrambledAgain());
  }

  private unscrambledAgain(): bool {
    return this.decoder.steadyQuadrants > 16;
  }

  private followCarrier(): void {
    const tracker = this.tracker;
    const locked = this.stage === Stage.Data && tracker.isLocked();
    this.lockedMs = locked ? min(this.lockedMs + TICK_MS, RETURN_MS) : 0;
    this.unreadMs = locked ? 0 : min(this.unreadMs + TICK_MS, RETRAIN_PATIENCE_MS);
    const patience = this.stage === Stage.Data && !this.awaitsS1 ? PATIENCE_MS : RETRAIN_PATIENCE_MS;
    if (tracker.faintSymbols >= DROPOUT_SYMBOLS || tracker.agc.energy < FLOOR || this.unreadMs >= patience) {
      this.carrier = false;
    } else if (this.lockedMs === RETURN_MS) {
      this.carrier = true;
      this.measure();
    }
  }

  private measure(): void {
    this.level = this.tracker.agc.energy;
    this.error = this.tracker.meanError;
  }

  private enter(stage: Stage): void {
    this.stage = stage;
    this.stageMs = 0;
    this.unscrambledMs = 0;
    this.idleMs = 0;
  }
}
