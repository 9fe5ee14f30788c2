/** A radio channel of the non-transparent service: RLP frames in the 64 kbit/s stream (GSM 08.20). */

import type { OctetSink, OctetSource } from "../rtp/block.js";

/** The radio interface rate in kbit/s. */
export type RadioRate = 6 | 12 | 14.5;

/** In a frame's octets the bit sent first is bit 0. The arrays are reused. */
export interface RlpFrameSink {
  /** The FCS has not been checked. */
  frame(octets: Uint8Array): void;
  /** A frame of which some or all never arrived. */
  erasure(): void;
}

export interface RlpFrameSource {
  /** Fills the next frame. */
  nextFrame(octets: Uint8Array): void;
}

export interface RadioReceiver extends OctetSink {
  /** The stream has this channel's framing. */
  readonly synchronised: boolean;
  /** Losses of that framing (09.07 11.2). */
  readonly losses: number;
  /** Times that the bits which number the parts of an RLP frame were out of turn. */
  readonly alignmentErrors: number;
}

export interface RadioChannel {
  readonly rate: RadioRate;
  readonly frameOctets: number;
  readonly frameMs: number;
  receiver(sink: RlpFrameSink): RadioReceiver;
  transmitter(source: RlpFrameSource): OctetSource;
}
