/** The sending half of a DMS link: go-back-N with a window of four. Frames are counted here without a modulus. */

import { MODULUS, type Acknowledgement, type NumberedFrame } from "../../../../codecs/nmt/dms.js";

const WINDOW = 4;
/** A full window lasts a little longer, so a busy line is never left idle. */
const REPEAT_MS = 400;
/** After an NR, a frame is offered this often, since the RR that ends the pause may be lost. */
const POLL_MS = 1000;

export interface Content {
  readonly type: "CT" | "DT";
  readonly words: Uint8Array;
  readonly characters: number;
}

export class DmsSender {
  retransmissions = 0;
  /** The peer's last word was NR. */
  paused = false;

  private readonly frames: Content[] = [];
  private readonly sentAt = new Float64Array(MODULUS);
  private oldest = 0;
  private cursor = 0;
  private made = 0;
  private pollAt = 0;

  /** `more` gives the next new frame, if there is one. */
  constructor(private readonly more: () => Content | undefined) {}

  get outstanding(): number {
    return this.made - this.oldest;
  }

  /** Characters that were sent and have not been acknowledged. */
  get unconfirmed(): number {
    let count = 0;
    for (let i = this.oldest; i < this.made; i++) count += this.frames[i % MODULUS]!.characters;
    return count;
  }

  /** Whether the peer has ever acknowledged a frame. */
  get answered(): boolean {
    return this.oldest > 0;
  }

  next(d: number, nowMs: number): NumberedFrame | undefined {
    if (this.paused) {
      if (nowMs < this.pollAt) return undefined;
      this.cursor = this.oldest;
    }
    const room = this.cursor < this.oldest + WINDOW;
    const content = room && this.cursor === this.made ? this.more() : undefined;
    if (content) this.frames[this.made++ % MODULUS] = content;
    else {
      if (!room || this.cursor === this.made) {
        if (this.outstanding === 0 || nowMs < this.sentAt[this.oldest % MODULUS]! + REPEAT_MS)
          return undefined;
        this.cursor = this.oldest;
      }
      this.retransmissions++;
    }
    const n = this.cursor++ % MODULUS;
    const { type, words } = this.frames[n]!;
    this.sentAt[n] = nowMs;
    this.pollAt = nowMs + POLL_MS;
    return { type, d, n, words };
  }

  /** Returns whether a frame was newly acknowledged. */
  acknowledge({ type, n }: Acknowledgement): boolean {
    // The line keeps frames in order. So a number behind the window shows that an earlier one was misread.
    const expected = this.made - ((this.made - n) & (MODULUS - 1));
    if (expected < 0) return false;
    const progress = expected > this.oldest;
    const again = expected < this.oldest || (this.paused && type === "RR");
    this.cursor = again ? expected : Math.max(this.cursor, expected);
    this.oldest = expected;
    this.paused = type === "NR";
    return progress;
  }
}
