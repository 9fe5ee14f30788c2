/** The 12 and 6 kbit/s channels: a 240-bit RLP frame in four V.110 frames (GSM 08.20). */

import {
  QUARTERS,
  readQuarter,
  readQuarterNumber,
  RLP_FRAME_OCTETS,
  writeQuarter,
} from "../../../codecs/v110-nt.js";
import { FRAME_OCTETS, frameDurationMs, writeRa2, type IntermediateRate } from "../../../codecs/v110.js";
import { BLOCK_OCTETS, type OctetSource } from "../rtp/block.js";
import { FrameSync } from "../v110/frame-sync.js";
import { Assembler } from "./assembler.js";
import type { RadioChannel, RadioReceiver, RlpFrameSink, RlpFrameSource } from "./channel.js";

class V110Receiver implements RadioReceiver {
  private readonly assembler: Assembler;
  private readonly sync: FrameSync;

  constructor(rate: IntermediateRate, sink: RlpFrameSink) {
    this.assembler = new Assembler(QUARTERS, RLP_FRAME_OCTETS, sink);
    this.sync = new FrameSync(rate, {
      frame: (frame, aligned) => this.quarter(frame, aligned),
      erasure: () => this.assembler.missing(),
    });
  }

  /** V.110 framing is not enough, as a transparent call has it too: E2 and E3 must count. */
  get synchronised(): boolean {
    return this.assembler.synchronised;
  }

  get losses(): number {
    return this.assembler.losses;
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

  // 09.07 11.2: unlike the transparent service, take nothing from a frame without its pattern. RLP recovers it.
  private quarter(frame: Uint8Array, aligned: boolean): void {
    if (aligned) {
      readQuarter(frame, this.assembler.octets);
      this.assembler.part(readQuarterNumber(frame));
      return;
    }
    if (!this.sync.synchronised) this.assembler.framingLost();
    this.assembler.missing();
  }
}

/** A BTS drops a packet that does not start with a V.110 frame, so every block does. */
class V110Transmitter implements OctetSource {
  private readonly rlp = new Uint8Array(RLP_FRAME_OCTETS);
  private readonly frame = new Uint8Array(FRAME_OCTETS);
  private quarter = 0;

  constructor(
    private readonly rate: IntermediateRate,
    private readonly source: RlpFrameSource,
  ) {}

  transmit(block: Uint8Array): void {
    for (let at = 0; at < BLOCK_OCTETS; this.quarter = (this.quarter + 1) % QUARTERS) {
      if (this.quarter === 0) this.source.nextFrame(this.rlp);
      writeQuarter(this.frame, this.rlp, this.quarter);
      at = writeRa2(this.frame, this.rate, block, at);
    }
  }
}

export function v110Channel(rate: 6 | 12): RadioChannel {
  const intermediate = rate === 12 ? 16 : 8;
  return {
    rate,
    frameOctets: RLP_FRAME_OCTETS,
    frameMs: QUARTERS * frameDurationMs(intermediate),
    receiver: (sink) => new V110Receiver(intermediate, sink),
    transmitter: (source) => new V110Transmitter(intermediate, source),
  };
}
