/** The link's clock and its acknowledgement timer, from the line rate and the measured delay (V.42 Appendix IV). */

import { N401 } from "./parameters.js";

/** Repeats of a command that gets no answer (9.2.2, III.2). */
export const N400 = 12;
/** 600 ms each way and a jitter buffer at each end. It stands until a round trip has been measured. */
export const LONGEST_ROUND_TRIP_MS = 1500;
/** The far modem's processing, and a late packet. */
const MARGIN_MS = 150;
/** Flag, header and the longer FCS. */
const OVERHEAD_OCTETS = 8;

/** In bit/s. They may change in a retrain. */
export interface LineRates {
  readonly transmitRate: number;
  readonly receiveRate: number;
}

export class Timing {
  /** It stands still while the modem retrains, and so does every timer (7.10). */
  now = 0;
  roundTripMs = LONGEST_ROUND_TRIP_MS;
  measured = false;

  constructor(private readonly rates: LineRates) {}

  /** Our frame, the round trip, the frame that the peer had just begun, and the one that carries its answer. */
  get t401Ms(): number {
    return this.sendingMs(N401) + 2 * this.frameMs(N401, this.rates.receiveRate) + this.answerMs;
  }

  /** After an answer has failed to come. N400 of these outlast a long burst of noise on any line. */
  get retryMs(): number {
    return Math.max(this.t401Ms, LONGEST_ROUND_TRIP_MS);
  }

  /** No I frames are in the way of an XID, and its answer is of about its own length. */
  xidMs(octets: number): number {
    return this.sendingMs(octets) + this.frameMs(octets, this.rates.receiveRate) + this.answerMs;
  }

  /** A peer that has brought no frame to its end for this long is not sending any. */
  get pauseMs(): number {
    return 1.25 * this.frameMs(N401, this.rates.receiveRate) + MARGIN_MS;
  }

  /** The round trip with its margins. */
  get answerMs(): number {
    return 1.25 * this.roundTripMs + MARGIN_MS;
  }

  /** When a frame with this much information will have left, if it begins now. */
  endOf(octets: number): number {
    return this.now + this.sendingMs(octets);
  }

  /** The answer has come to a frame that was sent once, and had left at `sentAt`. */
  answered(sentAt: number): void {
    const sample = Math.min(Math.max(this.now - sentAt, 0), 4 * LONGEST_ROUND_TRIP_MS);
    // A timer that is too short costs more than one that is too long, so the estimate falls slowly.
    this.roundTripMs =
      this.measured && sample < this.roundTripMs ? (7 * this.roundTripMs + sample) / 8 : sample;
    this.measured = true;
  }

  private sendingMs(octets: number): number {
    return this.frameMs(octets, this.rates.transmitRate);
  }

  private frameMs(octets: number, rate: number): number {
    return (8000 * (octets + OVERHEAD_OCTETS)) / rate;
  }
}

/** A command that is repeated until it is answered, under T401 and N400. */
export class Retry {
  /** It is to be sent. */
  due = false;
  /** It has been asked for, and not answered. */
  active = false;
  attempts = 0;

  private sentAt = 0;
  private deadline = Infinity;

  constructor(private readonly timing: Timing) {}

  start(): void {
    this.due = this.active = true;
    this.attempts = 0;
    this.deadline = Infinity;
  }

  sent(octets = 0, firstWaitMs = this.timing.t401Ms): void {
    const { timing } = this;
    this.due = false;
    this.sentAt = timing.endOf(octets);
    this.deadline = timing.now + (this.attempts++ === 0 ? firstWaitMs : timing.retryMs);
  }

  answered(): void {
    if (this.attempts === 1) this.timing.answered(this.sentAt);
    this.stop();
  }

  stop(): void {
    this.due = this.active = false;
    this.attempts = 0;
    this.deadline = Infinity;
  }

  /** Runs the timer. True, once, when `repeats` repeats have gone unanswered. */
  exhausted(repeats = N400): boolean {
    if (this.timing.now < this.deadline) return false;
    this.deadline = Infinity;
    this.due = this.active = this.attempts <= repeats;
    return !this.active;
  }
}
