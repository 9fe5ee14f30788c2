/** Builds the frame that is sent next. */

import { HEADER_OCTETS, writeLapm, type LapmType } from "../../../codecs/lapm/frame.js";
import { N401 } from "./parameters.js";

export class FrameWriter {
  /** With room for the longer FCS. */
  readonly octets = new Uint8Array(HEADER_OCTETS + N401 + 4);
  length = 0;

  constructor(private readonly originator: boolean) {}

  command(type: LapmType, poll: boolean, nr = 0, ns = 0): void {
    this.length = writeLapm(this.octets, type, this.originator, poll, nr, ns);
  }

  response(type: LapmType, final: boolean, nr = 0): void {
    this.length = writeLapm(this.octets, type, !this.originator, final, nr);
  }

  put(octet: number): void {
    this.octets[this.length++] = octet;
  }

  append(octets: Uint8Array, start = 0, end = octets.length): void {
    for (let at = start; at < end; at++) this.octets[this.length++] = octets[at]!;
  }
}
