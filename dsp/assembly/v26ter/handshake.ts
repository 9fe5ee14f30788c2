// Sequences B and C of 6.3: the choice of rate, and the training of each echo canceller in turn.
//
// Steps are timed in transmitted symbols. V.26 ter has no ranging, but each end can tell the round trip from
// how late the reply to its rate pattern comes. A slow reply overstates it, and the canceller's search allows for that.

import { Phase } from "../common/modem";
import { BLOCK, TICK, TICK_MS } from "../common/units";
import { TRAINING_SAMPLES } from "../echo/canceller";
import { AnswerToneDetector } from "../v25/answer-tone-detector";
import { bestOf, octetOf, PATTERN_BITS, PULSE, samplesIn, SLOW, symbolsIn } from "./coding";
import { Echo, LONGEST_ROUND_TRIP } from "./echo";
import { Data, RUN_BITS, V26terReceiver } from "./receiver";
import { RECEIVE_DELAY } from "./tracker";
import { Signal, synchronizingSymbols, Transmitter } from "./transmitter";

enum Step {
  /** The answerer, until V.25 is over. */
  Idle,
  AwaitPattern,
  /** The 250 ms after a rate pattern is detected. */
  Pause,
  Pattern,
  Refused,
  Tone,
  AfterTone,
  /** Silent while the far end trains. */
  AwaitZeros,
  /** The caller's echo cancellation sequence, while the answerer is still to be heard. */
  Interrupt,
  Cancel,
  AfterCancel,
  /** The answerer's first zeros, which give the caller its turn. */
  Invite,
  Zeros,
  Ones,
  Data,
}

const FOREVER: i32 = -1;
const PAUSE_MS: i32 = 250;
/** The standard sets no limit in sequence C. After this long in one step we go back to sequence B. */
const PATIENCE_MS: i32 = 8000;
/** From the start of a burst to the end of the fourth octet, and on to the earliest reply. */
const FOUR_OCTETS: i32 = <i32>((synchronizingSymbols(SLOW) + 32) * PULSE.period);
const REPLY: i32 = FOUR_OCTETS + samplesIn(PAUSE_MS);
/** How long the tone detector takes. */
const TONE_DELAY: i32 = samplesIn(200);
/** Assumed by a caller that misses the tone. */
const USUAL_ROUND_TRIP: i32 = samplesIn(600);
/** 6.3.1.3.2 c): 50 ms, less what the filters take. We can stop only with a block, so it may be 15 ms more. */
const INTERRUPTION_TICKS: i32 = 45 / TICK_MS;
/** What the caller allows for that, and for jitter. */
const INTERRUPTION_MS: i32 = 150;
/** The answerer's refinement (6.3.1.3.2 e). It lets a far receiver settle on the zeros. */
const REFINEMENT_SYMBOLS: i32 = symbolsIn(200);

export class Handshake {
  heard: bool = false;
  rate: i32;
  private step: Step;
  /** Symbols until the step ends by itself, and since it began. */
  private left: i32 = FOREVER;
  private elapsed: i32 = 0;
  private refused: bool = false;
  private readonly tone: AnswerToneDetector = new AnswerToneDetector();
  /** When our rate pattern began, on the canceller's scale. */
  private patternTime: i32 = 0;
  private roundTrip: i32 = 0;
  /** The far signal's, during its rate pattern. */
  private farEnergy: f32 = 0;
  /** Ticks that the step counts: those lost in training, or those of the caller's signal. */
  private ticks: i32 = 0;

  constructor(
    private readonly caller: bool,
    private readonly rates: i32,
    private readonly transmitter: Transmitter,
    private readonly receiver: V26terReceiver,
    private readonly echo: Echo,
  ) {
    this.rate = bestOf(rates);
    this.step = caller ? Step.AwaitPattern : Step.Idle;
    receiver.dataIs = Data.Impossible;
  }

  phase(): Phase {
    const step = this.step;
    if (step === Step.Data) return Phase.Data;
    if (this.refused) return Phase.RateRefused;
    if (!this.heard) return Phase.CarrierWait;
    if (step < Step.AwaitZeros) return Phase.RateExchange;
    return step < Step.Zeros ? Phase.Training : Phase.FinalTraining;
  }

  /** No echo has been learnt yet, so the two directions may be paired anew. */
  isWaiting(): bool {
    return this.step <= Step.AwaitPattern;
  }

  isInterrupting(): bool {
    return this.step === Step.Interrupt;
  }

  isTrained(): bool {
    return this.step >= Step.AfterCancel;
  }

  /** Before each symbol is sent. */
  advanceSymbol(): void {
    if (this.left === 0 || this.step === Step.Idle) this.enter(this.nextStep());
    if (this.left > 0) this.left--;
    this.elapsed++;
  }

  /** After the receiver has had each tick. */
  advanceTick(samples: usize, missing: bool): void {
    const receiver = this.receiver;
    const step = this.step;
    const listening = step === Step.AwaitPattern || (this.caller && step >= Step.AwaitZeros);
    if (listening && receiver.pattern !== 0 && !receiver.tracker.settled) this.takePattern();
    else if (step === Step.AwaitZeros) this.awaitZeros(samples, missing);
    else if (step === Step.Cancel) this.watchTraining(missing);
    else if (step === Step.Invite) this.awaitInterruption(missing);
    else if (step === Step.Zeros) {
      const refined = !this.caller && this.elapsed >= REFINEMENT_SYMBOLS && receiver.zeros() >= RUN_BITS;
      // 6.3.1.3.1 c) has the caller wait for zeros, and Figure 1 for ones. Waiting for ones suits either answerer.
      if (refined || receiver.tracker.settled) this.enter(Step.Ones);
    } else if (step === Step.Ones && !this.caller && receiver.tracker.settled) this.enter(Step.Data);
    receiver.pattern = 0;
  }

  /** What follows when a step's time is up. */
  private nextStep(): Step {
    const step = this.step;
    if (step === Step.Pause) return this.caller ? Step.Pattern : Step.Tone;
    if (step === Step.Pattern) return this.caller && !this.refused ? Step.AwaitZeros : Step.AwaitPattern;
    if (step === Step.Tone) return Step.AfterTone;
    if (step === Step.AfterTone || step === Step.Interrupt) return Step.Cancel;
    if (step === Step.AfterCancel) return this.caller ? Step.Zeros : Step.Invite;
    if (step === Step.Ones && this.caller) return Step.Data;
    return this.caller ? Step.AwaitPattern : Step.Pattern;
  }

  private enter(step: Step): void {
    this.step = step;
    this.elapsed = this.ticks = 0;
    if (step === Step.AwaitPattern) this.send(Signal.Silence, this.caller ? FOREVER : 2000);
    else if (step === Step.Pause) this.send(Signal.Silence, PAUSE_MS);
    else if (step === Step.Pattern) this.sendPattern();
    else if (step === Step.Refused) this.send(Signal.Silence, FOREVER);
    else if (step === Step.Tone) this.send(Signal.Tone, 500);
    else if (step === Step.AfterTone) this.send(Signal.Silence, 75);
    else if (step === Step.AwaitZeros) this.send(Signal.Silence, PATIENCE_MS);
    else if (step === Step.Interrupt) this.send(Signal.Data, this.roundTrip / samplesIn(1) + INTERRUPTION_MS);
    else if (step === Step.AfterCancel) this.send(Signal.Silence, 25);
    else if (step === Step.Invite || step === Step.Zeros) this.send(Signal.Burst, PATIENCE_MS);
    else this.send(Signal.Data, step === Step.Data ? FOREVER : PATIENCE_MS);

    if (step === Step.Ones && this.caller) this.left = (2 * RUN_BITS) / this.rate;
    if (step === Step.Cancel) this.echo.train(this.roundTrip);
    if (step <= Step.AfterCancel) this.receiver.expect(this.rate);
    if (step === Step.Zeros) this.receiver.dataIs = Data.Next;
  }

  private send(signal: Signal, ms: i32): void {
    this.transmitter.start(signal, this.rate);
    this.left = ms === FOREVER ? FOREVER : symbolsIn(ms);
  }

  private sendPattern(): void {
    this.transmitter.start(Signal.Burst, SLOW, octetOf(this.caller ? this.rate : this.rates));
    this.left = synchronizingSymbols(SLOW) + PATTERN_BITS;
    this.patternTime = this.echo.canceller.sent.count + <i32>this.transmitter.modulator.time;
    this.roundTrip = USUAL_ROUND_TRIP;
    this.tone.heard = false;
  }

  /** 6.3.1.2.1 a) and 6.3.1.2.2 b) */
  private takePattern(): void {
    const common = this.receiver.pattern & this.rates;
    this.heard = true;
    this.refused = common === 0;
    this.rate = bestOf(this.refused ? this.rates : common);
    this.farEnergy = this.receiver.tracker.agc.energy;
    this.measureRoundTrip(FOUR_OCTETS + RECEIVE_DELAY);
    this.enter(this.refused && !this.caller ? Step.Refused : Step.Pause);
    if (this.step === Step.Refused) return;
    // The pause began on the line, and the transmitter is already some way ahead of that.
    const ahead = max(0, min(BLOCK, this.echo.canceller.sent.count - this.echo.canceller.time));
    this.left -= <i32>((ahead + RECEIVE_DELAY + PULSE.length / 2) / PULSE.period);
  }

  /** The reply to our rate pattern began `since` samples ago. */
  private measureRoundTrip(since: i32): void {
    this.roundTrip = max(
      0,
      min(LONGEST_ROUND_TRIP, this.echo.canceller.time - since - this.patternTime - REPLY),
    );
  }

  private awaitZeros(samples: usize, missing: bool): void {
    if (this.caller && !missing && !this.tone.heard) {
      this.tone.receiveTick(samples);
      if (this.tone.heard) this.measureRoundTrip(TONE_DELAY);
    }
    if (this.receiver.zeros() >= RUN_BITS) this.enter(this.caller ? Step.Interrupt : Step.Zeros);
  }

  /** The sequence lasts as long as we like, so training that has lost much of its echo is done again. */
  private watchTraining(missing: bool): void {
    if (missing && ++this.ticks * TICK > TRAINING_SAMPLES / 4) {
      this.ticks = 0;
      this.echo.train(this.roundTrip);
    } else if (!this.echo.isTraining()) this.enter(Step.AfterCancel);
  }

  private awaitInterruption(missing: bool): void {
    if (missing) return;
    const loud = this.receiver.tracker.energy > this.farEnergy / 3;
    this.ticks = loud ? this.ticks + 1 : max(0, this.ticks - 1);
    if (this.ticks >= INTERRUPTION_TICKS) this.enter(Step.AwaitZeros);
  }
}
