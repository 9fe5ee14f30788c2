/** Finds the frames in a stream of bits (V.42 8.1.1.2, 8.1.3, 8.1.4). It leaves their FCS to its sink. */

import { onesAfter } from "../../../codecs/hdlc.js";
import type { BitSink } from "../../../dsp/modem.js";

export interface FrameSink {
  /** The array is reused. */
  frame(octets: Uint8Array, length: number): void;
  /** A frame was aborted, too long, or no whole number of octets. */
  damaged(): void;
}

/** No start-stop characters look like this many flags. */
export const CONTINUOUS_FLAGS = 5;

/** A flag's first zero and five of its ones have been taken for data by the time that it is known. */
const FLAG_BITS_TAKEN = 6;
/** Anything shorter is a damaged flag (III.5). */
const SHORTEST_FRAME = 4;
const HUNTING = -1;

export class HdlcReceiver implements BitSink {
  /** How many flags in a row the last flag has completed. */
  flags = 0;

  private readonly octets: Uint8Array;
  private length = HUNTING;
  private ones = 0;
  private bits = 0;
  private count = 0;

  constructor(
    maxOctets: number,
    private readonly sink: FrameSink,
  ) {
    this.octets = new Uint8Array(maxOctets);
  }

  putBits(bits: number, count: number): void {
    for (; count > 0; bits >>= 8, count -= 8) {
      const size = Math.min(count, 8);
      const piece = bits & ((1 << size) - 1);
      const ones = onesAfter(this.ones, piece, size);
      if (ones < 0) this.examine(piece, size);
      else {
        this.ones = ones;
        this.take(piece, size);
      }
    }
  }

  private examine(bits: number, count: number): void {
    for (let i = 0; i < count; i++) {
      if ((bits >> i) & 1) {
        if (this.ones < 5) this.take(1, 1);
        else if (this.ones === 6) this.abandon();
        if (this.ones < 7) this.ones++;
      } else {
        if (this.ones < 5) this.take(0, 1);
        else if (this.ones === 6) this.flag();
        this.ones = 0;
      }
    }
  }

  private take(bits: number, count: number): void {
    this.bits |= bits << this.count;
    if ((this.count += count) < 8) return;
    if (this.length === this.octets.length) this.abandon();
    else if (this.length !== HUNTING) this.octets[this.length++] = this.bits;
    this.bits >>= 8;
    this.count -= 8;
  }

  private flag(): void {
    const { length, count } = this;
    // Two flags may share a zero, which then is not taken.
    const adjacent = length === 0 && count <= FLAG_BITS_TAKEN;
    this.flags = adjacent ? this.flags + 1 : 1;
    this.length = this.bits = this.count = 0;
    if (length < SHORTEST_FRAME) return;
    if (count === FLAG_BITS_TAKEN) this.sink.frame(this.octets, length);
    else this.sink.damaged();
  }

  private abandon(): void {
    if (this.length >= SHORTEST_FRAME) this.sink.damaged();
    this.length = HUNTING;
  }
}
