/** Sends frames as a stream of bits, with flags between them (V.42 8.1.1.2, 8.1.5). */

import { FLAG, onesAfter } from "../../../codecs/hdlc.js";
import type { BitSource } from "../../../dsp/modem.js";

export interface FrameSource {
  readonly octets: Uint8Array;
  /** Puts the next frame in `octets`, FCS included, and gives its length, or 0. It is asked at the last moment. */
  nextFrame(): number;
}

export class HdlcTransmitter implements BitSource {
  /** To be sent before the next frame. */
  flagsDue = 1;

  private length = 0;
  private at = 0;
  private ones = 0;
  private bits = 0;
  private count = 0;

  constructor(private readonly source: FrameSource) {}

  /** No frame is under way. */
  get idle(): boolean {
    return this.at === this.length && this.flagsDue === 0;
  }

  getBits(wanted: number): number {
    let out = 0;
    for (let have = 0; have < wanted;) {
      if (this.count === 0) this.load();
      const take = Math.min(this.count, wanted - have);
      out |= (this.bits & ((1 << take) - 1)) << have;
      this.bits >>= take;
      this.count -= take;
      have += take;
    }
    return out;
  }

  private load(): void {
    if (this.idle) {
      this.length = this.source.nextFrame();
      this.at = this.ones = 0;
      this.flagsDue = 1;
    }
    if (this.at === this.length) {
      this.flagsDue--;
      this.bits = FLAG;
      this.count = 8;
      return;
    }
    const octet = this.source.octets[this.at++]!;
    const ones = onesAfter(this.ones, octet, 8);
    if (ones < 0) this.stuff(octet);
    else {
      this.ones = ones;
      this.bits = octet;
      this.count = 8;
    }
  }

  private stuff(octet: number): void {
    for (let i = 0; i < 8; i++) {
      const bit = (octet >> i) & 1;
      this.bits |= bit << this.count++;
      this.ones = bit ? this.ones + 1 : 0;
      if (this.ones < 5) continue;
      this.count++;
      this.ones = 0;
    }
  }
}
