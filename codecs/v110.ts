/**
 * The 80-bit frame of V.110 (RA1) and its place in the 64 kbit/s stream (RA2).
 *
 * A frame is ten octets, the bit sent first in bit 0. Octet 0 is zero and the others start with a 1.
 * Octet 5 holds E1 to E7. The other eight hold six D bits and one status bit.
 */

export const FRAME_OCTETS = 10;
export const FRAME_BITS = 80;

/** In kbit/s. */
export type IntermediateRate = 8 | 16;

/** Masks in the status octet, whose bits are S1, X, S3, S4, S6, X, S8, S9 from bit 0. A 0 is ON. */
export const STATUS = { sa: 0x55, sb: 0x88, x: 0x22, allOff: 0xff } as const;

/** The D bits of a frame come in two halves of this size, one on each side of the E bits. */
export const HALF_BITS = 24;

export interface TransparentRate {
  readonly intermediate: IntermediateRate;
  /** E1, E2 and E3, from bit 0. */
  readonly eBits: number;
  /** How many D bits carry each bit of the synchronous stream. */
  readonly repeat: 1 | 2 | 4 | 8;
  /** How many bits of that stream make one start-stop element: RA0 carries 300 bit/s at 600. */
  readonly bitsPerElement: 1 | 2;
}

export const TRANSPARENT_RATES: ReadonlyMap<number, TransparentRate> = new Map([
  [300, { intermediate: 8, eBits: 0b001, repeat: 8, bitsPerElement: 2 }],
  [1200, { intermediate: 8, eBits: 0b010, repeat: 4, bitsPerElement: 1 }],
  [2400, { intermediate: 8, eBits: 0b011, repeat: 2, bitsPerElement: 1 }],
  [4800, { intermediate: 8, eBits: 0b110, repeat: 1, bitsPerElement: 1 }],
  [9600, { intermediate: 16, eBits: 0b110, repeat: 1, bitsPerElement: 1 }],
]);

export function frameDurationMs(rate: IntermediateRate): number {
  return FRAME_BITS / rate;
}

export function hasAlignmentPattern(frame: Uint8Array): boolean {
  let ones = 1;
  for (let i = 1; i < FRAME_OCTETS; i++) ones &= frame[i]!;
  return frame[0] === 0 && ones === 1;
}

/** E1 to E7, from bit 0. */
export function readEBits(frame: Uint8Array): number {
  return frame[5]! >> 1;
}

export function readStatus(frame: Uint8Array): number {
  let status = 0;
  for (let i = 0; i < 4; i++) status |= ((frame[1 + i]! >> 7) << i) | ((frame[6 + i]! >> 7) << (4 + i));
  return status;
}

/** D1 to D24, or D25 to D48. */
export function readHalf(frame: Uint8Array, half: 0 | 1): number {
  let bits = 0;
  for (let i = 0; i < 4; i++) bits |= ((frame[1 + 5 * half + i]! >> 1) & 63) << (6 * i);
  return bits;
}

export function writeFrame(
  frame: Uint8Array,
  first: number,
  second: number,
  status: number,
  eBits: number,
): void {
  frame[0] = 0;
  frame[5] = 1 | (eBits << 1);
  for (let i = 0; i < 4; i++) {
    frame[1 + i] = 1 | (((first >> (6 * i)) & 63) << 1) | ((status >> i) << 7);
    frame[6 + i] = 1 | (((second >> (6 * i)) & 63) << 1) | ((status >> (4 + i)) << 7);
  }
}

/** Spreads the lowest 24 / `repeat` bits over half a frame. */
export function repeatBits(bits: number, repeat: number): number {
  if (repeat === 1) return bits;
  const run = (1 << repeat) - 1;
  let half = 0;
  for (let at = 0; at < HALF_BITS; at += repeat, bits >>= 1) if (bits & 1) half |= run << at;
  return half;
}

/** Takes the majority of each bit's copies. A tie gives 1, so that an error on an idle line starts no character. */
export function voteBits(half: number, repeat: number): number {
  if (repeat === 1) return half;
  let bits = 0;
  for (let at = 0, n = 0; at < HALF_BITS; at += repeat, n++) {
    let ones = 0;
    for (let i = 0; i < repeat; i++) ones += (half >> (at + i)) & 1;
    if (2 * ones >= repeat) bits |= 1 << n;
  }
  return bits;
}

/** RA2: the intermediate-rate bits in one octet of the 64 kbit/s stream, the earlier in bit 0. */
export function readRa2(octet: number, rate: IntermediateRate): number {
  return rate === 8 ? octet >> 7 : (octet >> 7) | ((octet >> 5) & 2);
}

/** RA2: writes a frame into the 64 kbit/s stream, unused bits as ones. Returns the position after it. */
export function writeRa2(frame: Uint8Array, rate: IntermediateRate, stream: Uint8Array, at: number): number {
  for (let i = 0; i < FRAME_OCTETS; i++) {
    const bits = frame[i]!;
    if (rate === 8) for (let n = 0; n < 8; n++) stream[at++] = 0x7f | ((bits >> n) << 7);
    else for (let n = 0; n < 8; n += 2) stream[at++] = 0x3f | ((bits >> n) << 7) | (((bits >> n) & 2) << 5);
  }
  return at;
}
