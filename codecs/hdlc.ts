/** The flag, transparency and frame check sequences of HDLC (V.42 8.1.1). Octets have their first bit in bit 0. */

export const FLAG = 0x7e;

/**
 * How many ones end these `count` bits, which came after `ones` ones. It is -1 if there are five in a row
 * anywhere, so that the bits need a closer look (8.1.1.2).
 */
export function onesAfter(ones: number, bits: number, count: number): number {
  const all = (bits << ones) | ((1 << ones) - 1);
  const pairs = all & (all >> 1);
  return (pairs & (pairs >> 2) & (all >> 4)) === 0 ? Math.clz32(~(all << (32 - ones - count))) : -1;
}

/** In octets. */
export type FcsSize = 2 | 4;

function tableOf(reflectedPolynomial: number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, octet) => {
    let remainder = octet;
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >>> 1) ^ (remainder & 1 ? reflectedPolynomial : 0);
    return remainder;
  });
}

const TABLE_16 = tableOf(0x8408);
const TABLE_32 = tableOf(0xedb88320);

function fcsOf(octets: Uint8Array, length: number, size: FcsSize): number {
  const table = size === 2 ? TABLE_16 : TABLE_32;
  const ones = size === 2 ? 0xffff : -1;
  let remainder = ones;
  for (let at = 0; at < length; at++)
    remainder = (remainder >>> 8) ^ table[(remainder ^ octets[at]!) & 0xff]!;
  return remainder ^ ones;
}

/** Gives the new length. */
export function appendFcs(octets: Uint8Array, length: number, size: FcsSize): number {
  const fcs = fcsOf(octets, length, size);
  for (let i = 0; i < size; i++) octets[length + i] = fcs >> (8 * i);
  return length + size;
}

/** `length` includes the FCS. */
export function hasFcs(octets: Uint8Array, length: number, size: FcsSize): boolean {
  if (length <= size) return false;
  let sent = 0;
  for (let i = 0; i < size; i++) sent |= octets[length - size + i]! << (8 * i);
  return sent === fcsOf(octets, length - size, size);
}
