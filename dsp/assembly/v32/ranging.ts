// The opening of 5.4: each modem answers the other's phase reversal with one of its own, 64 symbols later, and
// so each learns the round trip.

import { EchoCanceller } from "../echo/canceller";
import { PULSE } from "./coding";
import { BRIDGED_TICKS, Tone } from "./tones";
import { Signal, Transmitter } from "./transmitter";

export const TURN_SYMBOLS: i32 = 64;
/** 5.4.2 asks for 64 symbols. */
export const TONE_TICKS: i32 = 6;
/** 5.4.2 asks for 128 symbols. With more, a lost packet still leaves the caller enough to hear. */
const AC_SYMBOLS: i32 = 256;
const PAUSE_SYMBOLS: i32 = 192;
/** 4 s, in samples. */
const LONGEST_ROUND_TRIP: i32 = 32_000;

enum Step {
  Tone,
  Reversed,
  /** The answerer waits for CC to end. */
  Drop,
  Done,
}

export class Ranging {
  /** In samples, without the far modem's 64 symbols. */
  roundTrip: i32 = 0;
  private step: Step = Step.Tone;
  /** When our reversal was on the line: a count of the samples sent, and a little more. */
  private reversedAt: i32 = 0;
  private reversedAfter: f64 = 0;
  /** Symbols of AC that had been sent when AA was last missing. */
  private unheard: i32 = 0;

  /** `tone` is the far modem's. The `canceller` keeps the time of both directions. */
  constructor(
    private readonly caller: bool,
    private readonly transmitter: Transmitter,
    private readonly tone: Tone,
    private readonly canceller: EchoCanceller,
  ) {}

  start(): void {
    const transmitter = this.transmitter;
    transmitter.endIn(0);
    // Without a pause, the far end would take the new start for the reversal that it waits for.
    if (this.step === Step.Reversed || this.step === Step.Drop)
      transmitter.then(Signal.Silence, PAUSE_SYMBOLS);
    transmitter.then(this.caller ? Signal.AA : Signal.AC);
    this.step = Step.Tone;
    this.unheard = 0;
  }

  hasReversed(): bool {
    return this.step !== Step.Tone;
  }

  /** The far end has fallen silent, has not answered our reversal, or has not stopped after it. */
  isOverdue(): bool {
    if (this.step === Step.Reversed && this.tone.fadedTicks > 2 * BRIDGED_TICKS) return true;
    return this.hasReversed() && this.transmitter.hasSent(<i32>(<f64>LONGEST_ROUND_TRIP / PULSE.period));
  }

  /** After each tick that was received. Returns whether the exchange is over. */
  advance(): bool {
    const tone = this.tone;
    const transmitter = this.transmitter;
    if (this.step === Step.Tone) {
      if (this.caller ? tone.reversedAgo > 0 : this.hasAlternated()) this.reverse();
    } else if (this.step === Step.Reversed) {
      if (tone.reversedAgo === 0) return false;
      const taken = <f64>(this.canceller.time - this.reversedAt) - tone.reversedAgo - this.reversedAfter;
      this.roundTrip = <i32>Math.max(0, Math.min(LONGEST_ROUND_TRIP, taken - TURN_SYMBOLS * PULSE.period));
      this.step = this.caller ? Step.Done : Step.Drop;
      if (this.caller) transmitter.send(Signal.Silence);
      else {
        transmitter.endIn(this.symbolsToTurn());
        transmitter.then(Signal.AC);
      }
    } else if (tone.fadedTicks >= 2 && transmitter.hasSent(TURN_SYMBOLS / 2)) this.step = Step.Done;
    return this.step === Step.Done;
  }

  private hasAlternated(): bool {
    const transmitter = this.transmitter;
    if (!transmitter.hasSent(0)) return false;
    if (this.tone.ticks === 0) this.unheard = transmitter.count;
    return this.tone.ticks >= TONE_TICKS && transmitter.count - this.unheard >= AC_SYMBOLS;
  }

  private reverse(): void {
    const transmitter = this.transmitter;
    const symbols = transmitter.endIn(this.caller ? this.symbolsToTurn() : 0);
    transmitter.then(this.caller ? Signal.CC : Signal.CA);
    this.reversedAt = this.canceller.sent.count;
    this.reversedAfter = transmitter.lead() + symbols * PULSE.period;
    this.step = Step.Reversed;
  }

  /** Until 64 symbols after the reversal that was just heard. If reception is late, that is now. */
  private symbolsToTurn(): i32 {
    const since = <f64>(this.canceller.sent.count - this.canceller.time) + this.tone.reversedAgo;
    const symbols = TURN_SYMBOLS - (since + this.transmitter.lead()) / PULSE.period;
    // The answerer's count is rounded up to a pair.
    return <i32>Math.max(0, Math.min(TURN_SYMBOLS, symbols + (this.caller ? 0.5 : 0)));
  }
}
