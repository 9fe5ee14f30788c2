// The V.22 and V.22bis modem after V.25: handshake (6.3.1), retrain (6.4) and rate change (6.6).
// What is heard moves it on at once. Its own timers count the symbols that it sends.

import { Phase, Pump } from "../common/modem";
import { Modulation, Settings } from "../common/settings";
import { BLOCK_MS } from "../common/units";
import { BAUD, symbolsIn } from "./channel";
import { allowsFast, modulationAt, SCRAMBLED_MS, SIXTEEN_WAY_MS } from "./rates";
import { Reception, Stage } from "./reception";
import { Signal, Transmitter } from "./transmitter";

enum State {
  /** The caller is silent, and the answerer sends unscrambled ones. */
  Idle,
  /** The caller has heard them, and stays silent for a while. */
  Pause,
  /** Our S1, unprompted. */
  Asking,
  /** Scrambled ones, or a rate request, until the far end replies. */
  Waiting,
  /** Our S1, in reply to the far end's. */
  Replying,
  /** Both have sent S1. */
  Training,
  /** Scrambled ones at the agreed rate. */
  Final,
  /** The same, until the far end's have been heard. */
  Ready,
  Data,
  /** The far end has only 1200 bit/s, and we are held to 2400. */
  Refused,
}

const FOREVER: i32 = i32.MAX_VALUE;
/** From a signal's end on the line to our reaction on the line: both filters, the detector, and half a block. */
const REACTION_MS: i32 = 25;
/** 6.3.1.1.1 */
const UNSCRAMBLED_MS: i32 = 155 - REACTION_MS - 10;
const PAUSE_MS: i32 = 456;
const S1_MS: i32 = 100;
const TRAINING_MS: i32 = 600;
const FAST_ONES_MS: i32 = 200;
/** 6.3.1.2 */
const SLOW_ONES_MS: i32 = 765;
/** 6.4: a round trip of 1.2 s, and then the reply's own length. */
const REPLY_MS: i32 = 1200 + 300;
/** An answerer that has stopped its unscrambled ones for so long has gone on to offer something else. */
const ABANDONED_MS: i32 = 1500;
/** 6.3.1.2.2 b): 270 - 40 ms. */
const EARLIEST_REPLY_MS: i32 = 230 + REACTION_MS;
/** A scrambled signal that began sooner after ours is believed once it has outlasted the longest round trip. */
const PREMATURE_MS: i32 = 2000;
/** The same round trip, and the far end's training. */
const SYNCHRONISE_MS: i32 = 2500;
/** So long without a fit is a loss of equalisation. A slip or a burst of noise is over sooner. */
const MISFIT_MS: i32 = 1000;
/** Above this mean squared error, more than 1 bit in 100 is wrong at 2400 bit/s. */
const POOR: f32 = 0.2;
/** Data for so long shows that the last retrain worked. */
const PROVEN_MS: i32 = 5000;

export class V22Pump extends Pump {
  private readonly reception: Reception;
  private readonly transmitter: Transmitter;
  private state: State = State.Idle;
  /** Symbols until the state ends by itself. */
  private left: i32 = FOREVER;
  /** The rate that we send at, or are about to. */
  private rate: i32;
  /** The rate that we ask for after S1. */
  private request: i32 = 2400;
  /** Whether the far end has the last word on the rate, because we sent S1 first. */
  private asked: bool = false;
  private connected: bool = false;
  private retrainCount: i32 = 0;
  /** Since the last retrain that worked: how many we have started, and how many we have answered in a row. */
  private attempts: i32 = 0;
  private replies: i32 = 0;
  private lastStage: Stage = Stage.Waiting;
  /** For how long we have been on the line, up to `PREMATURE_MS`. */
  private sendingMs: i32 = 0;
  private due: i32 = 0;

  constructor(private readonly settings: Settings) {
    super();
    const reception = new Reception(!settings.caller);
    reception.heedsS1 = allowsFast(settings);
    this.reception = reception;
    this.transmitter = new Transmitter(settings.caller, settings.guardHz);
    this.rate = allowsFast(settings) ? 2400 : 1200;
  }

  isHeard(): bool {
    return this.state !== State.Idle || this.reception.stage === Stage.S1;
  }

  hasCarrier(): bool {
    return this.reception.carrier;
  }

  modulation(): Modulation {
    return modulationAt(this.settings, this.receiveRate());
  }

  receiveRate(): i32 {
    return this.reception.rate !== 0 ? this.reception.rate : this.rate;
  }

  transmitRate(): i32 {
    return this.rate;
  }

  levelDbm0(): f64 {
    return this.reception.levelDbm0();
  }

  snrDb(): f64 {
    return this.reception.snrDb();
  }

  retrains(): i32 {
    return this.retrainCount;
  }

  currentPhase(): Phase {
    const state = this.state;
    if (state === State.Data) return Phase.Data;
    if (this.connected) return Phase.Retraining;
    if (state === State.Idle) return Phase.CarrierWait;
    if (state === State.Refused) return Phase.RateRefused;
    if (state === State.Training) return Phase.Training;
    return state < State.Training ? Phase.RateExchange : Phase.FinalTraining;
  }

  bitsWanted(): i32 {
    this.due = this.transmitter.symbolsDue(this.clockPpm);
    return this.state === State.Data ? this.due * (this.rate / BAUD) : 0;
  }

  transmit(out: usize): void {
    for (let due = this.due; due > 0;) {
      const symbols = min(due, this.left);
      this.transmitter.send(this.signal(), symbols);
      due -= symbols;
      if (this.left !== FOREVER) this.left -= symbols;
      if (this.left === 0) this.timeOut();
    }
    this.transmitter.play(out);
    if (this.connected) return;
    this.sendingMs = this.signal() === Signal.Silence ? 0 : min(this.sendingMs + BLOCK_MS, PREMATURE_MS);
  }

  protected receiveTick(samples: usize, missing: bool): void {
    const reception = this.reception;
    reception.receiveTick(samples, missing);
    const stage = reception.stage;
    const entered = stage !== this.lastStage;
    this.lastStage = stage;
    if (stage === Stage.Data) this.watchData();
    else if (stage === Stage.AfterS1 && entered) this.hearS1End();
    else if (stage === Stage.AfterS1) this.followTraining();
    else if (stage === Stage.Scrambled) this.hearScrambled();
    else if (stage === Stage.Waiting) this.hearNothingScrambled();
    // 6.6.2 a)
    else if (this.state === State.Data) this.enter(State.Ready, FOREVER);
  }

  private signal(): Signal {
    const state = this.state;
    if (state >= State.Final)
      return this.rate === 2400 && state !== State.Refused ? Signal.Fast : Signal.Slow;
    if (state === State.Asking || state === State.Replying) return Signal.S1;
    if (state > State.Pause) return this.request === 1200 ? Signal.SlowRequest : Signal.Slow;
    return this.settings.caller ? Signal.Silence : Signal.UnscrambledOnes;
  }

  private timeOut(): void {
    const state = this.state;
    if (state === State.Pause && allowsFast(this.settings)) this.enter(State.Asking, S1_MS);
    else if (state === State.Pause) this.enter(State.Waiting, FOREVER);
    else if (state === State.Asking) this.enter(State.Waiting, this.attempts > 0 ? REPLY_MS : FOREVER);
    else if (state === State.Waiting) this.retrain();
    else if (state === State.Replying) this.enter(State.Training, TRAINING_MS - S1_MS - REACTION_MS);
    else if (state === State.Training) this.enter(State.Final, FAST_ONES_MS);
    else {
      // 6.3.1.2.2 c)
      if (this.reception.stage === Stage.Scrambled) this.reception.open(1200);
      this.enter(State.Ready, FOREVER);
    }
  }

  private hearNothingScrambled(): void {
    const reception = this.reception;
    if (this.connected || this.attempts > 0) return;
    if (this.state === State.Idle) {
      if (this.settings.caller && reception.unscrambledMs >= UNSCRAMBLED_MS)
        this.enter(State.Pause, PAUSE_MS);
    } else if (reception.idleMs >= ABANDONED_MS) this.enter(State.Idle, FOREVER);
  }

  private hearScrambled(): void {
    const settings = this.settings;
    const expected = settings.caller ? State.Waiting : State.Idle;
    if (this.reception.stageMs < SCRAMBLED_MS - REACTION_MS || !this.reception.tracker.isLocked()) return;
    // The far end's signal came back after we had finished ours.
    if (this.state === State.Ready && this.rate === 1200) this.reception.open(1200);
    if (this.state !== expected) return;
    // Some modems mistake a V.25 tone for our signal, reply to it, and start again when it ends.
    const premature = this.sendingMs - this.reception.stageMs < EARLIEST_REPLY_MS;
    if (premature && this.sendingMs < PREMATURE_MS) return;
    if (!settings.allowsRate(1200)) this.enter(State.Refused, FOREVER);
    else {
      this.rate = 1200;
      if (settings.caller) this.reception.open(1200);
      this.enter(State.Final, SLOW_ONES_MS);
    }
  }

  private hearS1End(): void {
    const asking = this.state === State.Asking;
    // After a repeated S1, each end can take the other's reply for a new request, without end.
    this.asked = asking || this.state === State.Waiting || this.replies === 2;
    if (!this.asked && this.connected) this.retrainCount++;
    this.replies = this.asked ? 0 : this.replies + 1;
    if (this.asked && !asking) this.enter(State.Training, TRAINING_MS - REACTION_MS);
    else if (asking) this.state = State.Replying;
    else {
      this.request = allowsFast(this.settings) ? 2400 : 1200;
      this.enter(State.Replying, S1_MS);
    }
  }

  private followTraining(): void {
    const reception = this.reception;
    const decoder = reception.decoder;
    if (this.state <= State.Training) {
      const slow = decoder.slowRequested ? this.settings.allowsRate(1200) : !allowsFast(this.settings);
      // 6.6, note 3
      if (slow && !this.asked) this.request = 1200;
      if (reception.stageMs >= SIXTEEN_WAY_MS) this.rate = slow ? 1200 : 2400;
    }
    if (reception.stageMs < SIXTEEN_WAY_MS) return;
    reception.tracker.sixteen = this.rate === 2400;
    if (this.rate === 2400 ? decoder.isFast() : decoder.hasSlowOnes()) reception.open(this.rate);
    else if (reception.stageMs >= SYNCHRONISE_MS && this.state === State.Ready) this.retrain();
  }

  private watchData(): void {
    const reception = this.reception;
    if (this.state === State.Ready) {
      this.connected = true;
      // A V.22bis modem held to 1200 bit/s may now be asked to change, and must say no.
      reception.heedsS1 = this.settings.allows(Modulation.V22bis);
      this.enter(State.Data, FOREVER);
    }
    if (this.state !== State.Data) return;
    if (reception.stageMs === PROVEN_MS) {
      this.attempts = 0;
      this.replies = 0;
    }
    const tracker = reception.tracker;
    if (this.rate === 1200) return;
    const poor = tracker.meanError > POOR && reception.stageMs >= MISFIT_MS && this.settings.allowsRate(1200);
    if (poor || tracker.misfitSymbols > symbolsIn(MISFIT_MS)) this.retrain();
  }

  /** The first attempt is for 2400 bit/s, and any more ask for 1200. */
  private retrain(): void {
    if (this.state !== State.Waiting && this.connected) this.retrainCount++;
    const fallBack = this.attempts > 0 && this.settings.allowsRate(1200);
    if (this.state !== State.Waiting) this.request = fallBack || !allowsFast(this.settings) ? 1200 : 2400;
    this.attempts = 1;
    this.reception.awaitsS1 = true;
    this.enter(State.Asking, S1_MS);
  }

  private enter(state: State, ms: i32): void {
    this.state = state;
    this.left = ms === FOREVER ? FOREVER : symbolsIn(ms);
  }
}
