/**
 * The V.110 frame of the non-transparent service (GSM 08.20): a quarter of a 240-bit RLP frame.
 *
 * Every bit but the alignment pattern and E1 to E3 is data, the status bits and E4 to E7 included.
 * E2 and E3 number the quarter. The frame's octets are laid out as in `v110.ts`.
 */

import { FRAME_OCTETS } from "./v110.js";

export const QUARTERS = 4;
export const RLP_FRAME_OCTETS = 30;

const QUARTER_BITS = 60;
const E_OCTET = 5;

/** The bits that open an octet and are not data: the alignment bit, and E1 to E3 where they follow it. */
function overhead(octet: number): number {
  return octet === E_OCTET ? 4 : 1;
}

/** From 0 to 3. E2 is the more significant bit. */
export function readQuarterNumber(frame: Uint8Array): number {
  return ((frame[E_OCTET]! >> 1) & 2) | ((frame[E_OCTET]! >> 3) & 1);
}

/** Copies the frame's data to the place in `rlp` that its number names. Two quarters share an octet. */
export function readQuarter(frame: Uint8Array, rlp: Uint8Array): void {
  const first = QUARTER_BITS * readQuarterNumber(frame);
  let at = first >> 3;
  let count = first & 7;
  let bits = rlp[at]! & ((1 << count) - 1);
  for (let i = 1; i < FRAME_OCTETS; i++) {
    bits |= (frame[i]! >> overhead(i)) << count;
    count += 8 - overhead(i);
    if (count < 8) continue;
    rlp[at++] = bits;
    bits >>= 8;
    count -= 8;
  }
  if (count > 0) rlp[at] = bits | (rlp[at]! & (0xff << count));
}

/** E1 is 0, as a BTS sends it. Towards a BTS a 1 would allow DTX (from memory, unverified). */
export function writeQuarter(frame: Uint8Array, rlp: Uint8Array, quarter: number): void {
  const first = QUARTER_BITS * quarter;
  let at = first >> 3;
  let count = 8 - (first & 7);
  let bits = rlp[at++]! >> (first & 7);
  frame[0] = 0;
  for (let i = 1; i < FRAME_OCTETS; i++) {
    const width = 8 - overhead(i);
    if (count < width) {
      bits |= rlp[at++]! << count;
      count += 8;
    }
    frame[i] = 1 | (bits << overhead(i));
    bits >>= width;
    count -= width;
  }
  frame[E_OCTET] = frame[E_OCTET]! | ((quarter & 2) << 1) | ((quarter & 1) << 3);
}
