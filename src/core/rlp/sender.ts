/**
 * The sending half of numbered information transfer (GSM 04.22 5.3.3): window, retransmission and checkpointing.
 *
 * With a window of 61 in a modulus of 62, a receiver takes a needless copy of an old frame for a new one.
 * So a frame is sent again only when the request shows that its last copy was lost.
 */

import { MODULUS, type RlpHeader } from "../../../codecs/rlp/frame.js";
import type { RlpParameters } from "./parameters.js";
import type { Timing } from "./timing.js";

/** N2 counts polls that meet silence. A peer that is heard, but takes nothing, gets this many times as long. */
const PATIENCE = 4;

export interface InfoSource {
  /** Fills an information field and gives the number of characters that it stands for, or -1 if there is nothing to send. */
  fill(info: Uint8Array): number;
}

interface Slot {
  readonly info: Uint8Array;
  characters: number;
  firstSentAt: number;
  sentAt: number;
  repeated: boolean;
  due: boolean;
}

export class RlpSender {
  retransmissions = 0;
  checkpoints = 0;

  private readonly slots: Slot[];
  /** V(A) and the next new frame, not reduced by the modulus. */
  private acknowledged = 0;
  private next = 0;
  /** False once no frame is due again, which saves going through the window for each new one. */
  private mayBeDue = false;
  private peerBusy = false;
  /** When T1 was last restarted. */
  private timerAt = 0;
  /** When the first poll of the checkpoint under way was sent, or -1. */
  private polledAt = -1;
  /** When a poll or a retransmission was last sent. */
  private recoveryAt = -1;
  /** A SREJ has shown that all we sent up to this time has arrived, or is lost. */
  private settledAt = -1;
  private silentPolls = 0;
  private fruitlessPolls = 0;

  constructor(
    infoOctets: number,
    private readonly parameters: Readonly<RlpParameters>,
    private readonly timing: Timing,
  ) {
    const memory = new Uint8Array(MODULUS * infoOctets);
    this.slots = Array.from({ length: MODULUS }, (_, i) => {
      return {
        info: memory.subarray(i * infoOctets, (i + 1) * infoOctets),
        characters: 0,
        firstSentAt: 0,
        sentAt: 0,
        repeated: false,
        due: false,
      };
    });
  }

  get idle(): boolean {
    return this.acknowledged === this.next;
  }

  get unacknowledgedCharacters(): number {
    let count = 0;
    for (let n = this.acknowledged; n < this.next; n++) count += this.slot(n).characters;
    return count;
  }

  /** T1 has run out. */
  get pollDue(): boolean {
    const { now, t1Ms } = this.timing;
    if (now - this.timerAt < t1Ms) return false;
    if (this.polledAt >= 0 || this.peerBusy) return true;
    const oldest = this.slot(this.acknowledged);
    return !this.idle && !oldest.due && now - oldest.sentAt >= t1Ms;
  }

  /** Polling has brought nothing N2 times. */
  get exhausted(): boolean {
    const { n2 } = this.parameters;
    return this.silentPolls > n2 || this.fruitlessPolls > PATIENCE * (n2 + 1);
  }

  reset(): void {
    this.acknowledged = this.next = this.silentPolls = this.fruitlessPolls = 0;
    this.peerBusy = false;
    this.polledAt = -1;
  }

  polled(): void {
    if (this.polledAt < 0) {
      this.polledAt = this.timing.now;
      this.checkpoints++;
    }
    this.timerAt = this.recoveryAt = this.timing.now;
    this.silentPolls++;
    this.fruitlessPolls++;
  }

  /** Copies the next frame's information and gives its N(S), or -1 if there is none to send. */
  take(source: InfoSource, info: Uint8Array): number {
    if (this.peerBusy) return -1;
    let n = this.mayBeDue ? this.acknowledged : this.next;
    while (n < this.next && !this.slot(n).due) n++;
    this.mayBeDue = n < this.next;
    const slot = this.slot(n);
    if (n < this.next) {
      slot.repeated = true;
      this.recoveryAt = this.timing.now;
      this.retransmissions++;
    } else {
      if (n - this.acknowledged >= this.parameters.sendWindow) return -1;
      slot.characters = source.fill(slot.info);
      if (slot.characters < 0) return -1;
      slot.repeated = false;
      slot.firstSentAt = this.timing.now;
      this.next++;
    }
    slot.due = false;
    slot.sentAt = this.timing.now;
    info.set(slot.info);
    return n % MODULUS;
  }

  /** Takes the supervisory part of a frame, unless its N(R) is outside the window. */
  supervise({ type, nr, command, pollFinal }: Readonly<RlpHeader>): void {
    const n = this.acknowledged + ((nr + MODULUS - (this.acknowledged % MODULUS)) % MODULUS);
    if (n > this.next) return;
    this.silentPolls = 0;
    if (type === "SREJ") {
      // Its N(R) acknowledges nothing.
      if (n < this.next && !this.crossed(n)) this.repeat(n);
      if (n < this.next) this.settledAt = Math.max(this.settledAt, this.slot(n).firstSentAt);
      return;
    }
    this.acknowledge(n);
    this.peerBusy = type === "RNR";
    // Its SREJ was lost, or never sent, as by gnokii. A poll would make such a peer drop all that it has stored.
    if (type === "RR" && n < this.next && this.slot(n).sentAt < this.settledAt) this.repeat(n);
    if (type === "REJ" && n < this.next && !this.crossed(n)) this.goBack(Infinity);
    if (pollFinal && !command && this.polledAt >= 0) this.endCheckpoint();
  }

  private acknowledge(n: number): void {
    if (n === this.acknowledged) return;
    const newest = this.slot(n - 1);
    // An acknowledgement that had to wait for recovery is a poor measure, though better than none.
    const prompt = newest.sentAt > this.recoveryAt && !this.peerBusy;
    if (!newest.repeated && (prompt || !this.timing.measured)) this.timing.answered(newest.sentAt);
    this.acknowledged = n;
    this.fruitlessPolls = 0;
    if (this.polledAt < 0) this.timerAt = this.timing.now;
  }

  /** The peer asked for frame `n` before its last copy could have arrived. */
  private crossed(n: number): boolean {
    const { repeated, sentAt } = this.slot(n);
    return repeated && this.timing.crosses(sentAt);
  }

  // The answer speaks only of what was sent before the poll.
  private endCheckpoint(): void {
    if (!this.idle && this.slot(this.acknowledged).sentAt < this.polledAt) this.goBack(this.polledAt);
    // A first measure that is too long keeps the answer to a repeated poll from passing for that to the next one.
    if (this.timerAt === this.polledAt || !this.timing.measured) this.timing.answered(this.polledAt);
    if (this.peerBusy || this.idle) this.fruitlessPolls = 0;
    this.polledAt = -1;
  }

  private goBack(sentBefore: number): void {
    for (let n = this.acknowledged; n < this.next; n++) if (this.slot(n).sentAt < sentBefore) this.repeat(n);
  }

  private repeat(n: number): void {
    this.slot(n).due = this.mayBeDue = true;
  }

  private slot(n: number): Slot {
    return this.slots[n % MODULUS]!;
  }
}
