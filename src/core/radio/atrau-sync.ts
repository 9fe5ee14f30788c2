/** RA2 and A-TRAU frame synchronisation: from octets of the 64 kbit/s stream to frames. */

import { ALIGNMENT_ZEROS, ATRAU_BITS, ATRAU_OCTETS, hasAtrauAlignment } from "../../../codecs/atrau.js";
import { writeField } from "../../../codecs/bit-field.js";
import { readRa2 } from "../../../codecs/v110.js";
import type { OctetSink } from "../rtp/block.js";

export interface AtrauSink {
  /** A frame with its alignment pattern. The array is reused. */
  frame(frame: Uint8Array): void;
  /** The time of a frame has passed without one. */
  missing(): void;
  lost(): void;
}

/** As for V.110 frames. That GSM 08.20 has the same number is from memory, unverified. */
const FRAMES_TO_LOSE = 3;
const PATTERN_BITS = ALIGNMENT_ZEROS + 1;

/** One pattern turns up in random bits every 8 s, so a frame found by searching waits for the next pattern. */
export class AtrauSync implements OctetSink {
  synchronised = false;
  losses = 0;
  /** Times that the frames were found again in another place, so that the stream gained or lost bits. */
  shifts = 0;

  private readonly frame = new Uint8Array(ATRAU_OCTETS);
  /** Bits of the frame under way. */
  private filled = 0;
  private zeros = 0;
  private erased = false;
  private misaligned = 0;
  private moved = false;
  /** How far the frame that the search last found has come. */
  private candidate: "none" | "arriving" | "whole" = "none";

  constructor(private readonly sink: AtrauSink) {}

  receive(octets: Uint8Array, start: number, end: number): void {
    for (let i = start; i < end; i++) {
      const bits = readRa2(octets[i]!, 16);
      this.push(bits & 1);
      this.push(bits >> 1);
    }
  }

  /** A gap has its exact length, so the frames after it are where they were. */
  gap(octets: number): void {
    for (let n = 2 * octets; n > 0; n--) {
      this.erased = true;
      this.zeros = 0;
      this.push(1);
    }
  }

  private push(bit: number): void {
    writeField(this.frame, this.filled++, 1, bit);
    if (bit === 1 && this.zeros === ALIGNMENT_ZEROS && !this.synchronised) this.patternFound();
    this.zeros = bit === 1 ? 0 : Math.min(this.zeros + 1, ALIGNMENT_ZEROS);
    if (this.filled === ATRAU_BITS) this.completeFrame();
  }

  private patternFound(): void {
    if (this.candidate === "whole" && this.filled === PATTERN_BITS) {
      if (this.moved && this.losses > 0) this.shifts++;
      this.moved = false;
      this.synchronised = true;
      this.candidate = "none";
      this.misaligned = 0;
      // The new pattern has overwritten only the candidate's own, so the candidate is still there.
      this.sink.frame(this.frame);
      return;
    }
    this.moved ||= this.filled !== PATTERN_BITS || this.candidate === "whole";
    this.candidate = "arriving";
    this.erased = false;
    this.filled = PATTERN_BITS;
    this.frame.fill(0);
    writeField(this.frame, ALIGNMENT_ZEROS, 1, 1);
  }

  private completeFrame(): void {
    const erased = this.erased;
    this.erased = false;
    this.filled = 0;
    if (!this.synchronised) {
      // A candidate that no pattern followed still took the time of a frame.
      if (this.candidate === "whole") this.sink.missing();
      this.candidate = this.candidate === "arriving" && !erased ? "whole" : "none";
      if (this.candidate === "none") this.sink.missing();
    } else if (erased) this.sink.missing();
    else if (hasAtrauAlignment(this.frame)) {
      this.misaligned = 0;
      this.sink.frame(this.frame);
    } else this.misalignedFrame();
  }

  private misalignedFrame(): void {
    if (++this.misaligned === FRAMES_TO_LOSE) {
      this.synchronised = false;
      this.losses++;
      this.sink.lost();
    }
    this.sink.missing();
  }
}
