/** Finds where RLP frames start from the numbers of their parts (09.07 10.2.4.10.2, GSM 08.20). */

import type { RlpFrameSink } from "./channel.js";

/** Our choice, after the rule for V.110 frames: this many misnumbered RLP frames with no whole one between. */
const FRAMES_TO_LOSE = 3;

/**
 * A frame is passed on when all its parts have come in turn. After the first, each frame's worth of parts
 * that gives none is one erasure, so that neither a wrong number nor a gap is reported twice.
 */
export class Assembler {
  /** The caller puts each part in its place here, then calls `part`. */
  readonly octets: Uint8Array;
  synchronised = false;
  losses = 0;
  alignmentErrors = 0;

  /** The number that is in turn, or -1 when any is. */
  private expected = -1;
  /** Parts in turn since one numbered 0. */
  private held = 0;
  /** Parts until the sink is owed a frame or an erasure, or -1 before the first frame. */
  private due = -1;
  private misnumbered = false;
  private misnumberedFrames = 0;

  constructor(
    private readonly parts: number,
    frameOctets: number,
    private readonly sink: RlpFrameSink,
  ) {
    this.octets = new Uint8Array(frameOctets);
  }

  part(number: number): void {
    if (this.expected >= 0 && number !== this.expected) {
      this.alignmentErrors++;
      this.misnumbered = true;
      this.held = 0;
    }
    this.expected = (number + 1) % this.parts;
    if (number === this.held) this.held++;
    if (this.held === this.parts) this.deliver();
    else this.countDown();
  }

  /** The time of one part has passed without a usable one. */
  missing(): void {
    if (this.expected >= 0) this.expected = (this.expected + 1) % this.parts;
    this.held = 0;
    this.countDown();
  }

  /** The framing below is lost, and may come back with any part. */
  framingLost(): void {
    this.expected = -1;
    this.held = 0;
    this.lose();
  }

  private deliver(): void {
    this.synchronised = true;
    this.held = 0;
    this.due = this.parts;
    this.misnumbered = false;
    this.misnumberedFrames = 0;
    this.sink.frame(this.octets);
  }

  private countDown(): void {
    if (this.due < 0 || --this.due > 0) return;
    this.due = this.parts;
    if (this.misnumbered && ++this.misnumberedFrames >= FRAMES_TO_LOSE) this.lose();
    this.misnumbered = false;
    this.sink.erasure();
  }

  private lose(): void {
    if (this.synchronised) this.losses++;
    this.synchronised = false;
  }
}
