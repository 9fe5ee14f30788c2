/**
 * The data compressibility test (7.8), which the standard leaves to the implementer.
 *
 * It sums the bits that the other mode would have saved, and never lets the sum fall below zero. So a long
 * stretch that suits the present mode builds no credit, and a change in the data is noticed at once.
 */

import { INITIAL_C2, sizeOf } from "./parameters.js";

/** In bits. There and back costs about 32, so a smaller lead is not worth following. */
const LEAD_TO_COMPRESS = 40;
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

  /** Counts a matched string that takes `plainBits` in transparent mode. */
  countString(codeword: number, plainBits: number): void {
    if (codeword >> this.size !== 0) this.size = sizeOf(codeword);
    this.count(plainBits - this.size);
  }

  /** A flush costs nothing in transparent mode, which therefore suits typing however well it would match. */
  countFlush(): void {
    // In transparent mode the string runs on, so the codeword that would have cut it short is counted here.
    this.count(-((this.compress ? 1 : 2) * this.size + PADDING));
  }

  private count(saved: number): void {
    const lead = this.lead + (this.compress ? -saved : saved);
    // The sign is as good as random in text, so a mask is faster than a branch.
    this.lead = lead & ~(lead >> 31);
    if (this.lead < (this.compress ? LEAD_TO_STOP : LEAD_TO_COMPRESS)) return;
    this.compress = !this.compress;
    this.lead = 0;
  }
}
