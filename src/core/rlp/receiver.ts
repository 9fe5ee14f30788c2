/**
 * The receiving half of numbered information transfer (GSM 04.22 5.3.3): resequencing, SREJ, REJ and RNR.
 *
 * With a window of 61 in a modulus of 62, N(S) does not tell a frame after a gap from a second copy of an
 * old one, and storing the copy would corrupt the data. But a copy has the content that was last delivered
 * under its number. So a frame after a gap is stored only when that rules a copy out. Otherwise REJ
 * fetches it again, in order.
 */

import { MODULUS, type RlpHeader } from "../../../codecs/rlp/frame.js";
import type { RlpParameters } from "./parameters.js";
import type { Timing } from "./timing.js";

/** A gap up to this size needs no evidence that frames were lost. Copies show far larger ones. */
const CREDIBLE_GAP = 16;

/** With this many frames outstanding, a new frame under a number that is in use has come all the way round. */
const NEARLY_ROUND = MODULUS - 8;

/** How long RR is repeated to a peer that shows no sign of having had it. It outlasts a 2 s outage. */
const THAW_MS = 2500;

function differ(a: Uint8Array, b: Uint8Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return true;
  return false;
}

interface Slot {
  /** It stays after delivery, to recognise copies. */
  readonly info: Uint8Array;
  present: boolean;
  requestedAt: number;
}

export class RlpReceiver {
  /** SREJ and REJ frames sent. */
  rejects = 0;
  /** The peer has gone on past its window, so a later frame would be taken for the missing one. None is taken now. */
  overrun = false;

  private readonly slots: Slot[];
  /** V(R), and one more than the highest frame stored, not reduced by the modulus. */
  private expected = 0;
  private high = 0;
  /** Frames since the highest one that may have been later ones. */
  private unaccounted = 0;
  private rejectDue = false;
  private rejectedAt = -Infinity;
  /**
   * The N(R) of our first RNR, or -1. A peer that follows annex A takes its V(S) back to it at a checkpoint,
   * and ignores any frame with a higher N(R), even the RR that would start it again. So N(R) stays here
   * until the peer has had that RR.
   */
  private frozen = -1;
  private busyAt = 0;

  constructor(
    infoOctets: number,
    private readonly parameters: Readonly<RlpParameters>,
    private readonly timing: Timing,
  ) {
    const memory = new Uint8Array(MODULUS * infoOctets);
    this.slots = Array.from({ length: MODULUS }, (_, i) => {
      return { info: memory.subarray(i * infoOctets, (i + 1) * infoOctets), present: false, requestedAt: 0 };
    });
  }

  /** The next frame in order is here. */
  get ready(): boolean {
    return this.slot(this.expected).present;
  }

  /** Frames taken since the link was set up or reset. */
  get taken(): number {
    return this.expected;
  }

  /** Frames that are here, or known to be missing, and have not been taken. */
  get outstanding(): number {
    return this.high - this.expected;
  }

  /** Gives the next information field in order, which acknowledges it. It is valid until the next frame arrives. */
  take(): Uint8Array | undefined {
    const slot = this.slot(this.expected);
    if (!slot.present) return undefined;
    slot.present = false;
    this.expected++;
    return slot.info;
  }

  reset(): void {
    for (const slot of this.slots) slot.present = false;
    this.expected = this.high = this.unaccounted = 0;
    this.frozen = -1;
    this.rejectDue = this.overrun = false;
    this.rejectedAt = -Infinity;
  }

  /** A frame's time has passed without an I+S frame. */
  missed(): void {
    this.unaccounted++;
  }

  information(ns: number, info: Uint8Array): void {
    const ahead = (ns + MODULUS - (this.expected % MODULUS)) % MODULUS;
    const n = this.expected + ahead;
    const slot = this.slot(n);
    if (this.timing.now - this.busyAt > this.timing.replyMs) this.frozen = -1;
    if (ahead >= this.parameters.receiveWindow || slot.present) {
      this.overrun ||=
        this.outstanding >= NEARLY_ROUND && (slot.present || n >= MODULUS) && differ(info, slot.info);
      return;
    }
    if (this.overrun) return;

    if (n >= this.high) {
      if (!this.isNew(n, info)) {
        // Only once the earlier gaps are closed, since REJ also fetches all that is stored.
        this.rejectDue ||= n - this.high <= this.unaccounted && this.outstanding === 0;
        this.unaccounted++;
        return;
      }
      this.raiseHigh(n);
    }
    slot.info.set(info);
    slot.present = true;
  }

  /** Sets the supervisory part of the next frame. A poll and its answer must be RR or RNR. */
  supervise(header: RlpHeader, checkpoint: boolean): void {
    // What the relay has left here, it has no room for.
    header.type = this.ready ? "RNR" : "RR";
    const { now, replyMs } = this.timing;
    if (this.ready) this.busyAt = now;
    if (this.ready && this.frozen < 0) this.frozen = this.expected;
    if (now - this.busyAt > THAW_MS) this.frozen = -1;
    header.nr = (this.frozen < 0 ? this.expected : this.frozen) % MODULUS;
    if (checkpoint || this.frozen >= 0) return;

    if (this.rejectDue && now - this.rejectedAt >= replyMs) {
      header.type = "REJ";
      this.rejectedAt = now;
      this.rejects++;
    }
    this.rejectDue = false;
    for (let n = this.expected; n < this.high; n++) {
      const slot = this.slot(n);
      if (slot.present || now - slot.requestedAt < replyMs) continue;
      slot.requestedAt = now;
      header.type = "SREJ";
      header.nr = n % MODULUS;
      this.rejects++;
      return;
    }
  }

  private isNew(n: number, info: Uint8Array): boolean {
    // A sender that has sent our highest frame has had the acknowledgement for all more than a window before.
    if (n < MODULUS || n - MODULUS < this.high - this.parameters.receiveWindow) return true;
    if (n - this.high > CREDIBLE_GAP + this.unaccounted) return false;
    return differ(info, this.slot(n).info);
  }

  private raiseHigh(n: number): void {
    if (n === this.expected) this.rejectedAt = -Infinity;
    // A REJ that is under way has asked for the gap already.
    for (let gap = this.high; gap < n; gap++) this.slot(gap).requestedAt = this.rejectedAt;
    this.high = n + 1;
    this.unaccounted = 0;
    this.rejectDue = false;
  }

  private slot(n: number): Slot {
    return this.slots[n % MODULUS]!;
  }
}
