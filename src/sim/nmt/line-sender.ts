/** Sends frames back to back from a given sample on, for a mobile or a base station. */

import { FRAME_BITS, frameBits } from "../../../codecs/nmt/code.js";
import type { Dsp } from "../../../dsp/modem.js";
import { FfskTransmitter } from "../../core/nmt/ffsk/transmitter.js";
import { BLOCK_OCTETS } from "../../core/rtp/block.js";

const SAMPLES_PER_BIT = 8000 / 1200;
export const FRAME_SAMPLES = FRAME_BITS * SAMPLES_PER_BIT;
/** 4.4.1's T'': 30 ms. */
export const REPLY_DELAY = 240;
export const SHORTENED: readonly string[] = ["10a", "10d", "11b"];
/** 4.3.2: dotting, sync, and the code up to the twelfth digit. */
const SHORTENED_BITS = 26 + 108;
/** 4.6.3 */
const LEVEL_DBM0 = -11;

export class FrameSender {
  /** The first sample of the next block. */
  now = 0;
  /** Sent whenever nothing else waits. */
  filler: string | undefined;

  private readonly modem: FfskTransmitter;
  private readonly queue: Uint8Array[] = [];
  private startAt = 0;
  private busyUntil = 0;

  constructor(dsp: Dsp) {
    this.modem = new FfskTransmitter(dsp, (at) => this.next(at), LEVEL_DBM0);
  }

  /** Frames that have not begun. */
  get waiting(): number {
    return this.queue.length;
  }

  get busy(): boolean {
    return this.queue.length > 0 || this.filler !== undefined || this.busyUntil > this.now;
  }

  /** Sends after the frames before it, or from `at` if there are none. */
  send(digits: string, count: number, at: number, shortened = false): void {
    if (!this.busy) this.startAt = Math.round(at);
    const bits = frameBits(digits).subarray(0, shortened ? SHORTENED_BITS : FRAME_BITS);
    for (let n = 0; n < count; n++) this.queue.push(bits);
  }

  /** The frame that has begun is finished. */
  cancel(): void {
    this.queue.length = 0;
    this.filler = undefined;
  }

  /** Overwrites those samples of the block that carry a frame, and says whether any did. */
  transmit(block: Int16Array): boolean {
    // An idle modem starts only where it is called.
    const split = this.startAt - this.now;
    const parts = split > 0 && split < BLOCK_OCTETS;
    const before = parts && this.modem.transmit(block.subarray(0, split));
    const after = this.modem.transmit(parts ? block.subarray(split) : block);
    this.now += BLOCK_OCTETS;
    return before || after;
  }

  close(): void {
    this.modem.close();
  }

  private next(at: number): Uint8Array | undefined {
    if (at < this.startAt) return undefined;
    const bits = this.queue.shift() ?? (this.filler === undefined ? undefined : frameBits(this.filler));
    if (bits) this.busyUntil = at + bits.length * SAMPLES_PER_BIT;
    return bits;
  }
}
