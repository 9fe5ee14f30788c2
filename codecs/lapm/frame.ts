/** The address and control fields of LAPM (V.42 8.2), and the break messages in its UI frames (12.3). */

export const MODULUS = 128;
/** The address and the control field of a numbered frame. */
export const HEADER_OCTETS = 3;

/** Table 8, with P/F clear. */
const CONTROL = {
  RR: 0x01,
  RNR: 0x05,
  REJ: 0x09,
  SREJ: 0x0d,
  SABME: 0x6f,
  DM: 0x0f,
  UI: 0x03,
  DISC: 0x43,
  UA: 0x63,
  FRMR: 0x87,
  XID: 0xaf,
  TEST: 0xe3,
} as const;
const U_POLL_FINAL = 0x10;
/** DLCI 0 (Table 10) in one octet, with C/R clear. */
const ADDRESS = 0x01;
const CR = 0x02;

export type LapmType = "I" | keyof typeof CONTROL;

const TYPES = new Map(
  Object.entries(CONTROL).map(([type, control]) => [control as number, type as LapmType]),
);

export interface LapmFrame {
  type: LapmType | "undefined";
  /** Set in the originator's commands and in the answerer's responses (Table 6). */
  cr: boolean;
  pollFinal: boolean;
  /** An I or S frame: it has N(R). */
  numbered: boolean;
  ns: number;
  nr: number;
  /** Where the information field lies in the frame's octets. */
  start: number;
  end: number;
}

export function emptyLapmFrame(): LapmFrame {
  return { type: "undefined", cr: false, pollFinal: false, numbered: false, ns: 0, nr: 0, start: 0, end: 0 };
}

/** How far sequence number `to` is ahead of `from`. */
export function distance(from: number, to: number): number {
  return (to - from) & (MODULUS - 1);
}

export function following(sequence: number): number {
  return (sequence + 1) & (MODULUS - 1);
}

/** `length` is without the FCS. False for a frame that is too short, or for another DLCI (8.1.3). */
export function readLapm(octets: Uint8Array, length: number, frame: LapmFrame): boolean {
  if (length < 2 || (octets[0]! & ~CR) !== ADDRESS) return false;
  const control = octets[1]!;
  frame.cr = (octets[0]! & CR) !== 0;
  frame.numbered = (control & 3) !== 3;
  frame.start = frame.numbered ? HEADER_OCTETS : 2;
  frame.end = length;
  if (length < frame.start) return false;
  if (frame.numbered) {
    frame.type = control & 1 ? (TYPES.get(control) ?? "undefined") : "I";
    frame.ns = control >> 1;
    frame.nr = octets[2]! >> 1;
    frame.pollFinal = (octets[2]! & 1) !== 0;
  } else {
    frame.type = TYPES.get(control & ~U_POLL_FINAL) ?? "undefined";
    frame.pollFinal = (control & U_POLL_FINAL) !== 0;
  }
  return true;
}

/** Writes the address and the control field, and gives their length. */
export function writeLapm(
  octets: Uint8Array,
  type: LapmType,
  cr: boolean,
  pollFinal: boolean,
  nr = 0,
  ns = 0,
): number {
  const control = type === "I" ? ns << 1 : CONTROL[type];
  octets[0] = ADDRESS | (cr ? CR : 0);
  if ((control & 3) === 3) {
    octets[1] = control | (pollFinal ? U_POLL_FINAL : 0);
    return 2;
  }
  octets[1] = control;
  octets[2] = (nr << 1) | (pollFinal ? 1 : 0);
  return HEADER_OCTETS;
}

/** Figure 10: the bits W, X, Y and Z of an FRMR. */
export const REJECTION = { control: 0x01, length: 0x03, tooLong: 0x04, nr: 0x08 } as const;

/** Table 12 and Figure 12. */
export const BREAK = {
  /** Octet 1, beside the sequence number in bit 8. */
  signal: 0x40,
  acknowledgement: 0x60,
  /** Octet 2. */
  destructive: 0x80,
  expedited: 0x40,
  /** Octet 3. */
  unitMs: 10,
  longest: 255,
} as const;
