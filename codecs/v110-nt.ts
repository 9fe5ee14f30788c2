/**
 * The V.110 frame of the non-transparent service (GSM 08.20): a quarter of a 240-bit RLP frame.
 *
 * Every bit but the alignment pattern and E1 to E3 is data, the status bits and E4 to E7 included.
 * E2 and E3 number the quarter. The frame's octets are laid out as in `v110.ts`.
 */

import { readField, writeField } from "./bit-field.js";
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

/** Copies the frame's data to the place in `rlp` that its number names. */
export function readQuarter(frame: Uint8Array, rlp: Uint8Array): void {
  let at = QUARTER_BITS * readQuarterNumber(frame);
  for (let i = 1; i < FRAME_OCTETS; i++) {
    const width = 8 - overhead(i);
    writeField(rlp, at, width, frame[i]! >> overhead(i));
    at += width;
  }
}

/** E1 is 0, as a BTS sends it. Towards a BTS a 1 would allow DTX (from memory, unverified). */
export function writeQuarter(frame: Uint8Array, rlp: Uint8Array, quarter: number): void {
  let at = QUARTER_BITS * quarter;
  frame[0] = 0;
  for (let i = 1; i < FRAME_OCTETS; i++) {
    const width = 8 - overhead(i);
    frame[i] = 1 | (readField(rlp, at, width) << overhead(i));
    at += width;
  }
  frame[E_OCTET] = frame[E_OCTET]! | ((quarter & 2) << 1) | ((quarter & 1) << 3);
}
