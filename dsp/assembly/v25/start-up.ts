// The V.25 line procedure, up to the moment when the modem proper may send (circuit 107 ON).
// It is the same for every modulation, and takes its time from the transmitter.

import { Phase } from "../common/modem";
import { Oscillator, stepOf } from "../common/oscillator";
import { BLOCK, TICK, TICK_MS } from "../common/units";
import { AnsamDetector } from "../v8/ansam-detector";
import { ANSWER_TONE_HZ, AnswerToneDetector } from "./answer-tone-detector";

/** 2.1: ON for 0.5 to 0.7 s, OFF for 1.5 to 2 s. */
export const CALLING_STEP: i32 = stepOf(1300);
const CALLING_ON_MS: i32 = 600;
const CALLING_OFF_MS: i32 = 1750;
/** V.8 8.1.1. A modem that answers at once, with no tone, is heard by then: a burst would spoil its training. */
const FIRST_OFF_MS: i32 = 1000;

const ANSWER_STEP: i32 = stepOf(ANSWER_TONE_HZ);
/** 4.3: 1.8 to 2.5 s. */
const ANSWER_DELAY_MS: i32 = 2000;
/** 2.2: 3.3 ± 0.7 s. */
const ANSWER_TONE_MS: i32 = 3300;
const LONGEST_ANSWER_TONE_MS: i32 = 4000;
/** 2.3 */
const REVERSAL_MS: i32 = 450;
/** 2.3 allows a reversal 1 ms. Making it by running fast keeps its click away from the caller's channel. */
const REVERSAL_SAMPLES: i32 = 7;
const REVERSAL_STEP: i32 = ANSWER_STEP + i32.MAX_VALUE / REVERSAL_SAMPLES;
/** 4.4: 75 ± 20 ms. The procedure ends with a block. */
const PAUSE_MS: i32 = 80;

export abstract class StartUp {
  /** `Phase.CarrierWait` once the procedure is over. */
  phase: Phase;
  /** Time in the phase. */
  elapsedMs: i32 = 0;

  constructor(
    protected readonly oscillator: Oscillator,
    phase: Phase,
  ) {
    this.phase = phase;
  }

  /** `farCarrier` says that the other modem's own signal has been recognised. */
  abstract receiveTick(samples: usize, missing: bool, farCarrier: bool): void;

  abstract transmitTick(out: usize): void;

  /** Whether the far end's answer tone invites a menu of V.8. */
  hearsAnsam(): bool {
    return false;
  }

  /** Ends the procedure early, with a block in which the answer tone fades if it is on. */
  cutShort(out: usize): void {
    this.oscillator.on = false;
    this.oscillator.play(out, BLOCK, ANSWER_STEP, 0);
    this.enter(Phase.CarrierWait);
  }

  /** For an answerer: sends the tone once more. */
  repeatTone(): void {
    this.enter(Phase.AnswerTone);
  }

  protected enter(phase: Phase): void {
    this.phase = phase;
    this.elapsedMs = 0;
  }
}

/** Clause 3. */
export class Calling extends StartUp {
  private readonly tone: AnswerToneDetector = new AnswerToneDetector();
  private readonly ansam: AnsamDetector = new AnsamDetector();

  /** A `manual` caller sends no calling tone (clause 6). */
  constructor(
    oscillator: Oscillator,
    private readonly manual: bool,
  ) {
    super(oscillator, Phase.CallingTone);
  }

  hearsAnsam(): bool {
    return this.ansam.isModulated();
  }

  receiveTick(samples: usize, missing: bool, farCarrier: bool): void {
    if (!missing) this.tone.receiveTick(samples);
    if (this.phase === Phase.AnswerTone) this.ansam.take(missing ? 0 : this.tone.energy);
    if (farCarrier || this.tone.ended) this.enter(Phase.CarrierWait);
    else if (this.tone.heard && this.phase === Phase.CallingTone) this.enter(Phase.AnswerTone);
  }

  transmitTick(out: usize): void {
    const calling = this.phase === Phase.CallingTone;
    const sinceOnMs = this.elapsedMs - FIRST_OFF_MS;
    this.oscillator.on = calling && !this.manual && sinceOnMs >= 0 && sinceOnMs < CALLING_ON_MS;
    this.oscillator.play(out, TICK, CALLING_STEP, 0);
    this.elapsedMs += TICK_MS;
    if (calling) this.elapsedMs %= CALLING_ON_MS + CALLING_OFF_MS;
    // An answerer that keeps its tone up for longer is waiting to hear from us.
    else if (this.elapsedMs >= LONGEST_ANSWER_TONE_MS) this.enter(Phase.CarrierWait);
  }
}

/** Clause 4. */
export class Answering extends StartUp {
  constructor(oscillator: Oscillator) {
    super(oscillator, Phase.AnswerDelay);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- an override needs the whole signature
  receiveTick(samples: usize, missing: bool, farCarrier: bool): void {
    // 4.3 would let a response cut the tone short, but echo cancellers need its reversals all the same.
  }

  transmitTick(out: usize): void {
    const sounding = this.phase === Phase.AnswerTone && this.elapsedMs < ANSWER_TONE_MS;
    const reversing = sounding && this.elapsedMs > 0 && this.elapsedMs % REVERSAL_MS === 0;
    const fast = reversing ? REVERSAL_SAMPLES : 0;
    this.oscillator.on = sounding;
    this.oscillator.play(out, fast, REVERSAL_STEP, 0);
    this.oscillator.play(out + <usize>fast * 2, TICK - fast, ANSWER_STEP, 0);
    this.elapsedMs += TICK_MS;
    if (this.phase === Phase.AnswerDelay && this.elapsedMs >= ANSWER_DELAY_MS) this.enter(Phase.AnswerTone);
    else if (this.elapsedMs >= ANSWER_TONE_MS + PAUSE_MS) this.enter(Phase.CarrierWait);
  }
}
