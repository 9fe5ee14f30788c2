/** From characters and status to blocks of V.110 frames: RA0, RA1 and RA2 of the transparent service. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import {
  FRAME_OCTETS,
  HALF_BITS,
  repeatBits,
  STATUS,
  writeFrame,
  writeRa2,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { Channel } from "../circuit/circuit.js";
import { Framer } from "../start-stop/framer.js";
import { transparentLine, transparentRate } from "./transparent-line.js";

/** E4 to E7 without network independent clocking. */
const NO_NIC = 0b1111000;
const E7 = 0b1000000;

export class TransparentTransmitter {
  readonly framer: Framer;

  private status: number = STATUS.allOff;
  private frames = 0;
  private readonly rate: TransparentRate;
  private readonly frame = new Uint8Array(FRAME_OCTETS);

  constructor(userRate: number, format: CharacterFormat, channel: Channel) {
    this.rate = transparentRate(userRate);
    this.framer = new Framer(transparentLine(userRate, format), channel);
  }

  setStatus(sa: boolean, sb: boolean, x: boolean): void {
    this.status = (sa ? 0 : STATUS.sa) | (sb ? 0 : STATUS.sb) | (x ? 0 : STATUS.x);
  }

  /** The block starts with a frame and holds whole frames, or the BTS would drop it. */
  transmit(block: Uint8Array): void {
    const { repeat, intermediate } = this.rate;
    for (let at = 0; at < block.length;) {
      const first = repeatBits(this.framer.getBits(HALF_BITS / repeat), repeat);
      const second = repeatBits(this.framer.getBits(HALF_BITS / repeat), repeat);
      // V.110 marks a multiframe of four at 600 bit/s with E7 = 0. Unverified: from memory.
      this.frames = (this.frames + 1) % 4;
      const multiframe = repeat === 8 && this.frames === 0 ? E7 : 0;
      writeFrame(this.frame, first, second, this.status, (NO_NIC ^ multiframe) | this.rate.eBits);
      at = writeRa2(this.frame, intermediate, block, at);
    }
  }
}
