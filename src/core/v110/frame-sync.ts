/** RA2 and V.110 frame synchronisation (09.07 clause 11): from octets of the 64 kbit/s stream to frames. */

import {
  FRAME_BITS,
  FRAME_OCTETS,
  hasAlignmentPattern,
  readRa2,
  readRa2Octet,
  type IntermediateRate,
} from "../../../codecs/v110.js";
import type { OctetSink } from "../rtp/block.js";

export interface FrameSink {
  /** The array is reused. `aligned` is false for a frame without its alignment pattern. */
  frame(frame: Uint8Array, aligned: boolean): void;
  /** A frame of which some or all never arrived. */
  erasure(): void;
}

/** Finds frames in the 64 kbit/s stream. */
export interface FrameFinder extends OctetSink {
  readonly synchronised: boolean;
  readonly losses: number;
  readonly shifts: number;
}

/** V.110: three frames in a row, each with a wrong alignment bit, are a loss of synchronisation. */
const FRAMES_TO_LOSE = 3;
/** One pattern turns up in random bits every 8 s. Two, a frame apart, in practice never. */
const FRAMES_TO_FIND = 2;
/** Octets of history: more than the frames that are searched, and a power of two. */
const HISTORY = 32;
const HISTORY_BITS = 8 * HISTORY;

export class FrameSync implements FrameFinder {
  synchronised = false;
  losses = 0;
  /** Times that the frames were found again in another place, so that the stream gained or lost bits. */
  shifts = 0;

  private readonly history = new Uint8Array(HISTORY).fill(0xff);
  private readonly frame = new Uint8Array(FRAME_OCTETS);
  /** Where the next bit goes in the history. */
  private end = 0;
  /** Bits until the frame under way is whole, or -1 before the first synchronisation. */
  private due = -1;
  private erased = false;
  private misaligned = 0;
  private readonly bitsPerOctet: number;

  constructor(
    private readonly rate: IntermediateRate,
    private readonly sink: FrameSink,
  ) {
    this.bitsPerOctet = rate / 8;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    const { rate, bitsPerOctet, history } = this;
    const stride = 8 / bitsPerOctet;
    for (let i = start; i < end;) {
      // While nothing is being searched for, the bits need not be looked at one by one.
      const whole = Math.min(this.due, (end - i) * bitsPerOctet) >> 3;
      if (this.synchronised && whole > 0 && this.end % 8 === 0) {
        let at = this.end >> 3;
        for (let n = 0; n < whole; n++, i += stride) history[at++ % HISTORY] = readRa2Octet(octets, i, rate);
        this.end = (8 * at) % HISTORY_BITS;
        this.due -= 8 * whole;
        if (this.due === 0) this.completeFrame();
      } else {
        const bits = readRa2(octets[i++]!, rate);
        for (let n = 0; n < bitsPerOctet; n++) this.push((bits >> n) & 1);
      }
    }
  }

  /** A gap has its exact length, so the frames after it are where they were. */
  gap(octets: number): void {
    for (let n = octets * this.bitsPerOctet; n > 0; n--) {
      this.erased = true;
      this.push(1);
    }
  }

  private push(bit: number): void {
    const at = this.end >> 3;
    const shift = this.end & 7;
    this.history[at] = (this.history[at]! & ~(1 << shift)) | (bit << shift);
    this.end = (this.end + 1) % HISTORY_BITS;

    if (this.due > 0 && --this.due === 0) this.completeFrame();
    else if (!this.synchronised) this.search();
  }

  // 11.3: while the search goes on, frames are still taken from where they used to be.
  private completeFrame(): void {
    this.due = FRAME_BITS;
    if (this.erased) {
      this.erased = false;
      this.sink.erasure();
      return;
    }
    const aligned = hasAlignmentPattern(this.frameEndingAgo(0));
    const searching = !this.synchronised;
    this.misaligned = aligned ? 0 : this.misaligned + 1;
    if (this.synchronised && this.misaligned === FRAMES_TO_LOSE) {
      this.synchronised = false;
      this.losses++;
    } else if (searching) this.synchronised = this.patternEndsHere();
    this.sink.frame(searching ? this.frameEndingAgo(0) : this.frame, aligned);
  }

  private search(): void {
    if (!this.patternEndsHere()) return;
    // At the first synchronisation nothing has been passed on yet, so the frames that showed it are.
    const unseen = this.due < 0 ? FRAMES_TO_FIND : 1;
    if (this.due >= 0) this.shifts++;
    this.synchronised = true;
    this.erased = false;
    this.misaligned = 0;
    this.due = FRAME_BITS;
    this.alignHistory();
    for (let ago = unseen - 1; ago >= 0; ago--) this.sink.frame(this.frameEndingAgo(ago), true);
  }

  /** Moves the history so that the frames lie on whole octets of it. */
  private alignHistory(): void {
    this.history.set(this.history.map((_, i) => this.octetAt(this.end + 8 * i)));
    this.end = 0;
  }

  private patternEndsHere(): boolean {
    if (this.octetAt(this.end - FRAME_BITS) !== 0) return false;
    for (let ago = 0; ago < FRAMES_TO_FIND; ago++)
      if (!hasAlignmentPattern(this.frameEndingAgo(ago))) return false;
    return true;
  }

  private frameEndingAgo(frames: number): Uint8Array {
    const { frame, history } = this;
    const start = this.end - (frames + 1) * FRAME_BITS;
    if ((start & 7) !== 0) for (let i = 0; i < FRAME_OCTETS; i++) frame[i] = this.octetAt(start + 8 * i);
    else for (let i = 0; i < FRAME_OCTETS; i++) frame[i] = history[((start >> 3) + i) & (HISTORY - 1)]!;
    return frame;
  }

  private octetAt(bit: number): number {
    const at = (bit >> 3) & (HISTORY - 1);
    return ((this.history[at]! | (this.history[(at + 1) % HISTORY]! << 8)) >> (bit & 7)) & 0xff;
  }
}
