// The procedures of both roles: start-up (5.4), retrain (5.5) and rate renegotiation (8/V.32 bis).

import { Phase } from "../common/modem";
import { Settings } from "../common/settings";
import { SAMPLE_RATE, TICK, TICK_MS } from "../common/units";
import { EchoCanceller, TRAINING_SAMPLES } from "../echo/canceller";
import { BAUD, POWER } from "./coding";
import { LONGEST_TRN } from "./encoder";
import { Ranging, TONE_TICKS, TURN_SYMBOLS } from "./ranging";
import { bearable, bestCoding, choiceOf, isBis, offerOf, WORD_SYMBOLS } from "./rate-signal";
import { Hearing, ONES_SYMBOLS, S_TICKS, SHORT_ONES_SYMBOLS, V32Receiver } from "./receiver";
import { Advice, CHOICE_MARGIN, Supervisor } from "./supervisor";
import { Signal, Transmitter } from "./transmitter";

/** Each is named after what we wait for. */
enum State {
  /** A caller that is not yet on line. */
  Answer,
  Reversals,
  R1,
  /** The answerer sends its conditioning signal and R1. */
  S,
  R2,
  R3,
  /** The answerer's wait for the caller's E. */
  E,
  R5,
  /** E is on its way, and B1 after it. */
  Ones,
  Data,
  Cleardown,
}

/** 5.2 */
const S_SYMBOLS: i32 = 256;
const S_BAR_SYMBOLS: i32 = 16;
const PAUSE_SYMBOLS: i32 = 16;
/** The answerer's second TRN trains only the far equaliser. */
const SECOND_TRN: i32 = 2048;
/** 8/V.32 bis */
const PREAMBLE_SYMBOLS: i32 = 56;
const PREAMBLE_END_SYMBOLS: i32 = 8;
const RATE_SYMBOLS: i32 = 64;
/** Note 6 to 6/V.32 bis asks for 64. */
const CLEARDOWN_SYMBOLS: i32 = 256;

/** Our TRN, the far end's, and its sequence for the echo canceller may each take 3.4 s. */
const TRAINING_TICKS: i32 = 12_000 / TICK_MS;
const REPLY_TICKS: i32 = 1000 / TICK_MS;
/** How long the far end's tone may outlast the round trip before it means a new start. */
const TONE_END_TICKS: i32 = 400 / TICK_MS;

export class Handshake {
  heard: bool = false;
  retrains: i32 = 0;
  private state: State = State.Answer;
  private ticks: i32 = 0;
  private ranged: bool = false;
  private connected: bool = false;
  private renegotiating: bool = false;
  private learning: bool = false;
  /** The receiver's error at the end of R1. */
  private error: f32 = 0;
  private readonly caller: bool;
  private readonly offer: i32;
  private readonly ranging: Ranging;
  private readonly supervisor: Supervisor;

  constructor(
    settings: Settings,
    private readonly transmitter: Transmitter,
    private readonly receiver: V32Receiver,
    private readonly canceller: EchoCanceller,
  ) {
    const caller = settings.caller;
    this.caller = caller;
    this.offer = bearable(offerOf(settings), 0);
    this.ranging = new Ranging(caller, transmitter, receiver.tone, canceller);
    this.supervisor = new Supervisor(receiver);
    if (!caller) this.start();
  }

  phase(): Phase {
    if (this.state === State.Data) return Phase.Data;
    if (this.state === State.Cleardown) return Phase.RateRefused;
    if (this.connected) return Phase.Retraining;
    if (this.state <= State.Reversals) return this.heard ? Phase.Ranging : Phase.CarrierWait;
    if (this.state === State.Ones) return Phase.FinalTraining;
    return this.transmitter.signal === Signal.Rate ? Phase.RateExchange : Phase.Training;
  }

  /** Before each block is sent. A caller goes on line if `answerTone` has lasted long enough (5.4.1). */
  prepareBlock(answerTone: bool): void {
    if (this.state === State.Answer && answerTone) this.start();
    if (this.state <= State.Reversals && !this.ranging.hasReversed()) this.canceller.reset();
  }

  /** After each tick. */
  advance(missing: bool): void {
    const receiver = this.receiver;
    this.heard = this.ranged || this.ranging.hasReversed() || receiver.tone.ticks >= TONE_TICKS;
    if (this.state === State.Data) {
      if (!missing) this.supervise();
    } else if (this.state === State.Answer) {
      if (this.heard) this.start();
    } else if (this.state === State.Reversals) {
      if (!missing) this.range();
    } else if (this.state !== State.Cleardown) {
      const waited = ++this.ticks - this.ranging.roundTrip / TICK;
      const restarted = receiver.hearsRetrain() && (this.renegotiating || waited > TONE_END_TICKS);
      const late = waited > (this.renegotiating ? REPLY_TICKS : TRAINING_TICKS);
      // Note 3 to 8/V.32 bis.
      if (late && this.state === State.R5) this.supervisor.mayRenegotiate = false;
      if (restarted || late) this.start();
      else this.train();
    }
  }

  private enter(state: State): void {
    this.state = state;
    this.ticks = 0;
  }

  private start(): void {
    this.renegotiating = this.learning = false;
    this.receiver.stop();
    this.receiver.deaf = true;
    this.ranging.start();
    this.enter(State.Reversals);
  }

  private range(): void {
    if (this.ranging.isOverdue()) this.start();
    if (!this.ranging.advance()) return;
    this.ranged = true;
    this.receiver.deaf = !this.caller;
    this.enter(this.caller ? State.R1 : State.S);
    if (this.caller) return;
    this.transmitter.rateWord = this.offer;
    this.transmitter.send(Signal.Silence, PAUSE_SYMBOLS);
    this.conditionAndLearn();
  }

  private condition(trnSymbols: i32): void {
    this.transmitter.then(Signal.S, S_SYMBOLS).then(Signal.SBar, S_BAR_SYMBOLS).then(Signal.TRN, trnSymbols);
    this.transmitter.then(Signal.Rate);
  }

  /** The far end is silent during this TRN, which lasts for as long as the echo canceller needs. */
  private conditionAndLearn(): void {
    this.condition(min(LONGEST_TRN, symbolsIn(this.ranging.roundTrip + TRAINING_SAMPLES) + 2 * TURN_SYMBOLS));
    this.learning = true;
  }

  private train(): void {
    const transmitter = this.transmitter;
    const receiver = this.receiver;
    const word = receiver.rates.word;
    if (this.learning && transmitter.signal === Signal.TRN) {
      this.learning = false;
      this.canceller.train(this.ranging.roundTrip);
    }
    if (transmitter.signal === Signal.Rate) receiver.deaf = false;

    if (this.state === State.R1) {
      if (word !== 0) this.answerR1(word);
    } else if (this.state === State.S) {
      if (receiver.deaf || receiver.tones.sTicks < S_TICKS) return;
      transmitter.send(Signal.Silence);
      this.enter(State.R2);
    } else if (this.state === State.R2) {
      if (word !== 0) this.answerR2(word);
    } else if (this.state === State.R3) {
      if (transmitter.signal === Signal.TRN) transmitter.rateWord = this.offerFor(this.expectedError());
      else if (word !== 0) this.end(choiceOf(word & this.offer), 0);
    } else if (this.state === State.E) this.awaitE();
    else if (this.state === State.R5) {
      if (word !== 0 && transmitter.signal === Signal.Rate) this.agree(word);
    } else if (receiver.hearing === Hearing.Cleardown) this.clear();
    else if (receiver.unclamped && receiver.hasCarrier()) this.finish();
  }

  private meet(word: i32): void {
    const common = word & this.offer;
    this.supervisor.common = common;
    if (!this.connected) this.supervisor.mayRenegotiate = isBis(common);
  }

  private offerFor(error: f32): i32 {
    return bearable(this.supervisor.common, CHOICE_MARGIN * error);
  }

  /** The caller has to choose before it has heard both ends at once. */
  private expectedError(): f32 {
    const residue =
      (POWER * 4 * <f32>BAUD * this.canceller.residue) / (<f32>SAMPLE_RATE * this.receiver.energy);
    return max(this.error, residue);
  }

  private answerR1(word: i32): void {
    this.meet(word);
    this.error = this.receiver.error;
    this.receiver.stop();
    this.receiver.deaf = true;
    // NT, in whole pairs of states.
    this.transmitter.send(Signal.S, (symbolsIn(this.ranging.roundTrip) + TURN_SYMBOLS + 1) & ~1);
    this.conditionAndLearn();
    this.enter(State.R3);
  }

  private answerR2(word: i32): void {
    this.meet(word);
    this.transmitter.endIn(0);
    this.condition(SECOND_TRN);
    this.enter(State.E);
  }

  private awaitE(): void {
    const transmitter = this.transmitter;
    const receiver = this.receiver;
    if (transmitter.signal !== Signal.Rate) {
      receiver.rates.offered = transmitter.rateWord = choiceOf(this.offerFor(receiver.error));
    } else if (!bestCoding(transmitter.rateWord)) {
      if (transmitter.count >= CLEARDOWN_SYMBOLS) this.clear();
    } else if (receiver.hearing === Hearing.Data) this.end(transmitter.rateWord, 0);
  }

  /** Ends the rate signal with E, once it has lasted `least` symbols. */
  private end(word: i32, least: i32): void {
    const transmitter = this.transmitter;
    const coding = bestCoding(word);
    this.receiver.rates.offered = transmitter.endWord = word;
    transmitter.endIn(max(0, least - transmitter.count));
    if (coding) {
      transmitter.coding = coding;
      transmitter.then(Signal.E, WORD_SYMBOLS).then(Signal.Data);
      this.enter(State.Ones);
      return;
    }
    // Note 2 to 8/V.32 bis.
    if (this.renegotiating) transmitter.then(Signal.E, CLEARDOWN_SYMBOLS);
    transmitter.then(Signal.Silence);
    this.receiver.clear();
    this.enter(State.Cleardown);
  }

  private clear(): void {
    this.transmitter.send(Signal.Silence);
    this.receiver.clear();
    this.enter(State.Cleardown);
  }

  private finish(): void {
    if (!this.transmitter.hasSent(this.renegotiating ? SHORT_ONES_SYMBOLS : ONES_SYMBOLS)) return;
    this.supervisor.start(!this.renegotiating);
    this.connected = true;
    this.enter(State.Data);
  }

  private supervise(): void {
    const receiver = this.receiver;
    let advice = Advice.Retrain;
    if (receiver.hearing === Hearing.Data) advice = this.supervisor.advise();
    else if (receiver.hearing === Hearing.Renegotiation) {
      advice = receiver.rates.word === 0 ? Advice.None : Advice.Renegotiate;
    }
    if (advice === Advice.None) return;
    this.retrains++;
    if (advice === Advice.Retrain) this.start();
    else this.renegotiate();
  }

  /** R4 and R5 are sent alike. The responder has only had the other's word sooner. */
  private renegotiate(): void {
    const transmitter = this.transmitter;
    const receiver = this.receiver;
    if (receiver.hearing === Hearing.Data) receiver.rates.reset();
    receiver.rates.offered = transmitter.rateWord = bearable(this.offer, CHOICE_MARGIN * receiver.error);
    transmitter.send(this.caller ? Signal.AA : Signal.AC, PREAMBLE_SYMBOLS);
    transmitter.then(this.caller ? Signal.CC : Signal.CA, PREAMBLE_END_SYMBOLS).then(Signal.Rate);
    this.renegotiating = true;
    this.enter(State.R5);
  }

  private agree(word: i32): void {
    this.end(choiceOf(word & this.transmitter.rateWord), RATE_SYMBOLS);
  }
}

function symbolsIn(samples: i32): i32 {
  return (samples * BAUD) / SAMPLE_RATE;
}
