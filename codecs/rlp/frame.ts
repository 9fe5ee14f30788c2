/** The frames of RLP versions 0 and 1 (GSM 04.22 4 and 5.2): a 16-bit header, information, and a 24-bit FCS. */

export const MODULUS = 62;
export const HEADER_OCTETS = 2;
const FCS_OCTETS = 3;

/** The values of N(S) that are no sequence number. */
const S_FRAME = 62;
const U_FRAME = 63;

const UNNUMBERED = {
  UI: 0x00,
  DM: 0x03,
  SABM: 0x07,
  DISC: 0x08,
  UA: 0x0c,
  NULL: 0x0f,
  REMAP: 0x11,
  XID: 0x17,
  TEST: 0x1c,
} as const;
const SUPERVISORY = ["RR", "RNR", "REJ", "SREJ"] as const;

export type Unnumbered = keyof typeof UNNUMBERED;
export type Supervisory = (typeof SUPERVISORY)[number];

const UNNUMBERED_BY_CODE = new Map(
  Object.entries(UNNUMBERED).map(([type, code]) => [code as number, type as Unnumbered]),
);

/** Mutable, so that a link can reuse one for every frame. */
export interface RlpHeader {
  type: Unnumbered | Supervisory;
  /** The C/R bit. */
  command: boolean;
  /** The P/F bit. */
  pollFinal: boolean;
  /** -1 unless it is an I+S frame. */
  ns: number;
  /** -1 in a U frame. */
  nr: number;
}

export function emptyRlpHeader(): RlpHeader {
  return { type: "NULL", command: false, pollFinal: false, ns: -1, nr: -1 };
}

export function infoOctets(frameOctets: number): number {
  return frameOctets - HEADER_OCTETS - FCS_OCTETS;
}

/** The generator of 4.4, with its bits in sending order. */
const GENERATOR = 0xad85dd;
const FCS_TABLE = Int32Array.from({ length: 256 }, (_, octet) => {
  let remainder = octet;
  for (let i = 0; i < 8; i++) remainder = (remainder >> 1) ^ (remainder & 1 ? GENERATOR : 0);
  return remainder;
});

function fcsOf(frame: Uint8Array): number {
  let remainder = 0xffffff;
  for (let i = 0; i < frame.length - FCS_OCTETS; i++)
    remainder = (remainder >> 8) ^ FCS_TABLE[(remainder ^ frame[i]!) & 0xff]!;
  return remainder ^ 0xffffff;
}

export function hasGoodFcs(frame: Uint8Array): boolean {
  const at = frame.length - FCS_OCTETS;
  return (
    at >= HEADER_OCTETS && fcsOf(frame) === (frame[at]! | (frame[at + 1]! << 8) | (frame[at + 2]! << 16))
  );
}

/** Fills `header`. False if the FCS is wrong, or the header is none that 5.2 defines. */
export function readRlpFrame(frame: Uint8Array, header: RlpHeader): boolean {
  if (!hasGoodFcs(frame)) return false;
  const bits = frame[0]! | (frame[1]! << 8);
  const ns = (bits >> 3) & 63;
  const nr = bits >> 10;
  const type = ns === U_FRAME ? UNNUMBERED_BY_CODE.get(nr & 31) : SUPERVISORY[(bits >> 1) & 3];
  if (!type || (ns !== U_FRAME && nr >= MODULUS)) return false;
  header.type = type;
  header.command = (bits & 1) === 1;
  header.pollFinal = (bits & 0x200) !== 0;
  header.ns = ns < MODULUS ? ns : -1;
  header.nr = ns === U_FRAME ? -1 : nr;
  return true;
}

/** Writes the header and the FCS around the information that is already in `frame`. */
export function sealRlpFrame(frame: Uint8Array, header: Readonly<RlpHeader>): void {
  const s = SUPERVISORY.indexOf(header.type as Supervisory);
  const fields =
    s < 0
      ? (U_FRAME << 3) | (UNNUMBERED[header.type as Unnumbered] << 10)
      : (s << 1) | ((header.ns < 0 ? S_FRAME : header.ns) << 3) | (header.nr << 10);
  const bits = fields | (header.command ? 1 : 0) | (header.pollFinal ? 0x200 : 0);
  frame[0] = bits;
  frame[1] = bits >> 8;
  const fcs = fcsOf(frame);
  for (let i = 0; i < FCS_OCTETS; i++) frame[frame.length - FCS_OCTETS + i] = fcs >> (8 * i);
}
