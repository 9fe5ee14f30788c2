/** The I frames that we receive: their order, and the asking for those that are missing (V.42 8.4.2, 8.5.1). */

import { distance, following, MODULUS } from "../../../codecs/lapm/frame.js";
import { K, N401 } from "./parameters.js";
import type { Timing } from "./timing.js";

/** A window that was on its way when we said RNR still fits, and so need not be repeated. */
export const SLOTS = 2 * (K + 1);
const ABSENT = -1;
/** After these, recovery is left to the peer's timer. */
const MOST_REJECTS = 4;

export class Receiver {
  vr = 0;
  /** The next frame for the user. Those from here to V(R) are acknowledged, and wait for room. */
  taken = 0;
  rejectDue = false;
  readonly store = new Uint8Array(SLOTS * N401);
  readonly lengths = new Int16Array(SLOTS).fill(ABSENT);

  /** How far ahead of V(R) the last frame was, while a REJ is outstanding. */
  private rejectedAhead = Infinity;
  /** When a REJ is due if no I frame helps before. Some peers take most of a minute to notice a loss. */
  private rejectAt = Infinity;
  /** REJs for the frame V(R). */
  private rejects = 0;
  /** The slots for which an SREJ is to be sent. */
  private wanted = 0;
  private readonly askedAt = new Float64Array(SLOTS).fill(-Infinity);

  constructor(
    private readonly srej: boolean,
    private readonly timing: Timing,
  ) {}

  get backlog(): number {
    return distance(this.taken, this.vr);
  }

  accept(ns: number, octets: Uint8Array, start: number, end: number): void {
    const ahead = distance(this.vr, ns);
    // A repeat of what we have needs only its acknowledgement. A REJ would make the peer repeat more.
    if (ahead >= MODULUS / 2) {
      this.rejectAt = Infinity;
      return;
    }
    const fits = this.backlog + ahead < SLOTS - 1;
    if (this.srej ? !fits : !fits || ahead > 0) {
      // When the numbers go back, the peer has begun again and the frame was lost again (8.5.1).
      this.rejectDue ||= !this.srej && ahead <= this.rejectedAhead;
      this.rejectedAhead = ahead;
      return;
    }
    const slot = ns % SLOTS;
    for (let at = start; at < end; at++) this.store[slot * N401 + at - start] = octets[at]!;
    this.lengths[slot] = end - start;
    this.askedAt[slot] = -Infinity;
    this.wanted &= ~(1 << slot);
    this.clearReject();
    this.askForHoles(ns);
    while (this.lengths[this.vr % SLOTS] !== ABSENT) this.vr = following(this.vr);
  }

  /**
   * 8.5.4, III.5. The REJ waits for a pause: if the damaged frame was no I frame, it would send the peer
   * back behind frames that we are about to acknowledge, which is an N(R) error there.
   */
  damaged(): void {
    if (!this.srej && this.rejectAt === Infinity) this.rejectAt = this.timing.now + this.timing.pauseMs;
  }

  step(): void {
    if (this.timing.now < this.rejectAt) return;
    this.rejectAt = Infinity;
    this.rejectDue ||= this.rejects < MOST_REJECTS;
  }

  /** The peer is being told to go back to V(R), by a REJ or by the answer to its poll. */
  rewinding(): void {
    const certain = !this.srej && this.rejectedAhead < Infinity;
    this.rejectAt = certain ? this.timing.now + this.timing.t401Ms : Infinity;
    if (certain) this.rejects++;
    this.rejectDue = false;
  }

  /** N(R) for the next SREJ, or -1. */
  nextWanted(): number {
    if (this.wanted === 0) return -1;
    let nr = this.vr;
    while ((this.wanted & (1 << (nr % SLOTS))) === 0) nr = following(nr);
    this.wanted &= ~(1 << (nr % SLOTS));
    this.askedAt[nr % SLOTS] = this.timing.now;
    return nr;
  }

  /** The user has had the frame `taken`. */
  release(): void {
    this.lengths[this.taken % SLOTS] = ABSENT;
    this.taken = following(this.taken);
  }

  /** After a destructive break. */
  reset(): void {
    this.vr = this.taken = this.wanted = 0;
    this.clearReject();
    this.lengths.fill(ABSENT);
    this.askedAt.fill(-Infinity);
  }

  private clearReject(): void {
    this.rejectDue = false;
    this.rejectedAhead = this.rejectAt = Infinity;
    this.rejects = 0;
  }

  /** A hole is asked for again when later frames still come, and it has had the time to come too. */
  private askForHoles(ns: number): void {
    const { timing } = this;
    for (let hole = this.vr; hole !== ns; hole = following(hole)) {
      const slot = hole % SLOTS;
      if (this.lengths[slot] === ABSENT && timing.now - this.askedAt[slot]! > timing.t401Ms)
        this.wanted |= 1 << slot;
    }
  }
}
