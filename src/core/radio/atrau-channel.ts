/** The 14.5 kbit/s channel: a 576-bit RLP frame in two A-TRAU frames, the first with M1 as 0 (GSM 08.20). */

import {
  ATRAU_OCTETS,
  CONTROL,
  DATA_FRAME,
  DATA_OCTETS,
  isIdleAtrau,
  readAtrau,
  readControl,
  writeAtrau,
  writeAtrauRa2,
} from "../../../codecs/atrau.js";
import { BLOCK_MS, type OctetSource } from "../rtp/block.js";
import { Assembler } from "./assembler.js";
import { AtrauSync } from "./atrau-sync.js";
import type { RadioChannel, RadioReceiver, RlpFrameSink, RlpFrameSource } from "./channel.js";

const HALVES = 2;
const RLP_FRAME_OCTETS = HALVES * DATA_OCTETS;

class AtrauReceiver implements RadioReceiver {
  private readonly assembler: Assembler;
  private readonly sync: AtrauSync;

  constructor(sink: RlpFrameSink) {
    this.assembler = new Assembler(HALVES, RLP_FRAME_OCTETS, sink);
    this.sync = new AtrauSync({
      frame: (frame) => this.half(frame),
      missing: () => this.assembler.missing(),
      lost: () => this.assembler.framingLost(),
    });
  }

  /** M1 has no say: it does not alternate until the mobile sends, and no other channel has these frames. */
  get synchronised(): boolean {
    return this.sync.synchronised;
  }

  get losses(): number {
    return this.sync.losses;
  }

  get alignmentErrors(): number {
    return this.assembler.alignmentErrors;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.sync.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.sync.gap(octets);
  }

  private half(frame: Uint8Array): void {
    const control = readControl(frame);
    const idle = isIdleAtrau(control);
    const half = control & CONTROL.m1 ? 1 : 0;
    if (!idle && readAtrau(frame, this.assembler.octets, half * DATA_OCTETS)) this.assembler.part(half);
    else this.assembler.missing();
  }
}

/** A BTS needs one whole frame in each packet. M2 is 0; a 1 would allow DTX (from memory, unverified). */
class AtrauTransmitter implements OctetSource {
  private readonly rlp = new Uint8Array(RLP_FRAME_OCTETS);
  private readonly frame = new Uint8Array(ATRAU_OCTETS);
  private half = 0;

  constructor(private readonly source: RlpFrameSource) {}

  transmit(block: Uint8Array): void {
    if (this.half === 0) this.source.nextFrame(this.rlp);
    writeAtrau(this.frame, DATA_FRAME | (this.half ? CONTROL.m1 : 0), this.rlp, this.half * DATA_OCTETS);
    writeAtrauRa2(this.frame, block);
    this.half ^= 1;
  }
}

export const ATRAU_CHANNEL: RadioChannel = {
  rate: 14.5,
  frameOctets: RLP_FRAME_OCTETS,
  frameMs: HALVES * BLOCK_MS,
  receiver: (sink) => new AtrauReceiver(sink),
  transmitter: (source) => new AtrauTransmitter(source),
};
