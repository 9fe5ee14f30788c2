/** The clock of an RLP link, which ticks once for each frame sent, and what it has learnt of the round trip. */

import type { RlpParameters } from "./parameters.js";

/** What jitter and the peer's reply delay add to a round trip, or take from it. */
const REPLY_MARGIN_MS = 80;
/** A longer wait shows an outage or a stall, not the path. */
const LONGEST_ROUND_TRIP_MS = 2500;
const SMOOTHING = 1 / 8;

export class Timing {
  now = 0;
  /** Smoothed, and NaN until it has been measured. */
  roundTripMs = NaN;

  constructor(
    readonly frameMs: number,
    private readonly parameters: Readonly<RlpParameters>,
  ) {}

  get measured(): boolean {
    return !Number.isNaN(this.roundTripMs);
  }

  /** T1, lengthened where the path is slower than it allows for. */
  get t1Ms(): number {
    return Math.max(this.parameters.t1Ms, this.replyMs);
  }

  /** When the answer to a request is overdue. */
  get replyMs(): number {
    return this.measured ? this.roundTripMs + REPLY_MARGIN_MS + this.frameMs : this.parameters.t1Ms;
  }

  /** An answer has come to something that was sent only once. */
  answered(sentAt: number): void {
    if (this.measured && this.now - sentAt > LONGEST_ROUND_TRIP_MS) return;
    const sample = Math.min(this.now - sentAt, LONGEST_ROUND_TRIP_MS);
    this.roundTripMs = this.measured ? this.roundTripMs + SMOOTHING * (sample - this.roundTripMs) : sample;
  }

  /**
   * What arrives now may have left the peer before it had what we sent at `sentAt`. Doubt counts as yes: a
   * request that is ignored comes again, but a needless copy corrupts the data.
   */
  crosses(sentAt: number): boolean {
    return this.now - sentAt < this.roundTripMs;
  }
}
