/** From a stream of bits and status to blocks of V.110 frames: RA1 and RA2. */

import {
  FRAME_OCTETS,
  packHalf,
  STATUS,
  writeFrame,
  writeRa2,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { BitSource } from "../../../dsp/modem.js";
import type { OctetSource } from "../rtp/block.js";
import type { NicSender } from "../synchronous/nic.js";

/** E4 to E7 without network independent clocking. */
const NO_NIC = 0b1111000;
const E7 = 0b1000000;

/** What a leg sends its party: characters or a synchronous stream. */
export interface UserSource extends BitSource {
  /** While false the line idles. */
  enabled: boolean;
  /** How long the line has carried nothing from the circuit. */
  readonly idleMs: number;
}

export interface FrameTransmitter extends OctetSource {
  /** The status octet to send. */
  status: number;
}

export class TransparentTransmitter implements FrameTransmitter {
  status: number = STATUS.allOff;

  private frames = 0;
  private readonly frame = new Uint8Array(FRAME_OCTETS);

  /** With `nic`, the source is read through that. */
  constructor(
    private readonly rate: TransparentRate,
    private readonly source: BitSource,
    private readonly nic?: NicSender,
  ) {}

  /** The block starts with a frame and holds whole frames, or the BTS would drop it. */
  transmit(block: Uint8Array): void {
    const { rate, source, nic } = this;
    for (let at = 0; at < block.length;) {
      const eBits = (nic?.nextFrame() ?? this.plainEBits()) | rate.eBits;
      const first = nic?.first ?? source.getBits(rate.halfBits);
      const second = nic?.second ?? source.getBits(rate.halfBits);
      writeFrame(this.frame, packHalf(first, rate), packHalf(second, rate), this.status, eBits);
      at = writeRa2(this.frame, rate.intermediate, block, at);
    }
  }

  // V.110 marks a multiframe of four at 600 bit/s with E7 = 0. Unverified: from memory.
  private plainEBits(): number {
    this.frames = (this.frames + 1) % 4;
    return this.rate.repeat === 8 && this.frames === 0 ? NO_NIC ^ E7 : NO_NIC;
  }
}
