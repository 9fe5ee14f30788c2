/** Start-stop characters on a stream that is many times as fast, as RA0 carries 75 bit/s at 600. */

import type { Channel } from "../circuit/circuit.js";
import { Framer } from "./framer.js";
import type { StartStopLine } from "./line.js";

export class SampledFramer extends Framer {
  private element = 1;
  private samplesLeft = 0;
  private readonly samples: number;

  constructor(line: StartStopLine, channel: Channel) {
    super({ ...line, bitsPerElement: 1 }, channel);
    this.samples = line.bitsPerElement;
  }

  override getBits(wanted: number): number {
    let out = 0;
    for (let i = 0; i < wanted; i++, this.samplesLeft--) {
      if (this.samplesLeft === 0) {
        this.element = super.getBits(1);
        this.samplesLeft = this.samples;
      }
      out |= this.element << i;
    }
    return out;
  }
}
