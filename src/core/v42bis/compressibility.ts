/**
 * The data compressibility test (7.8), which the standard leaves to the implementer.
 *
 * It sums the bits that the other mode would have saved, and never lets the sum fall below zero. So a long
 * stretch that suits the present mode builds no credit, and a change in the data is noticed at once.
 */

import { INITIAL_C2, sizeOf } from "./parameters.js";

/** In bits: a little more than ECM costs, and twice the cost of going there and back. Tuned on mixed files. */
const LEAD_TO_COMPRESS = 24;
const LEAD_TO_STOP = 64;
/** The mean number of zeros that complete an octet, rounded up. */
const PADDING = 4;

export class CompressibilityTest {
  /** The mode that the encoder should be in. */
  compress = false;

  private lead = 0;
  /** What C2 would be if every string had been sent as a codeword. */
  private size = INITIAL_C2;

  reset(): void {
    this.compress = false;
    this.lead = 0;
    this.size = INITIAL_C2;
  }

  /**
   * Counts a string that takes `plainBits` in transparent mode. A flush costs nothing in that mode, which
   * therefore suits typing however well it would match.
   */
  countString(codeword: number, plainBits: number, flushed: boolean): void {
    if (codeword >> this.size !== 0) this.size = sizeOf(codeword);
    const saved = plainBits - (flushed ? 2 * this.size + PADDING : this.size);
    const lead = this.lead + (this.compress ? -saved : saved);
    // The sign is as good as random in text, so a mask is faster than a branch.
    this.lead = lead & ~(lead >> 31);
    if (this.lead < (this.compress ? LEAD_TO_STOP : LEAD_TO_COMPRESS)) return;
    this.compress = !this.compress;
    this.lead = 0;
  }
}
