/**
 * The L2R character oriented protocol (GSM 07.02 annex A). A PDU fills an RLP frame's information field.
 * It starts with a status octet, whose address says how many characters come before the next one.
 */

/** Masks in a status octet. A 0 is ON, and for X it is "flow control inactive". */
export const L2R_STATUS = { sa: 0x80, sb: 0x40, x: 0x20 } as const;

const ADDRESS_MASK = 0x1f;
const ADDRESS = {
  longestCount: 23,
  extended: 27,
  breakAcknowledge: 28,
  break: 29,
  restFull: 30,
  restEmpty: 31,
} as const;

export type L2rSignal = "break" | "breakAcknowledge";

/** What a PDU holds. Mutable, so that a relay can reuse one. */
export interface L2rPdu {
  /** Of the last status octet. */
  status: number;
  readonly characters: Uint8Array;
  count: number;
  /** It follows the characters. */
  signal: L2rSignal | undefined;
}

export function emptyL2rPdu(pduOctets: number): L2rPdu {
  return { status: 0, characters: new Uint8Array(pduOctets), count: 0, signal: undefined };
}

/** Fills `pdu`. False if an address points beyond the end. */
export function readL2rPdu(info: Uint8Array, pdu: L2rPdu): boolean {
  pdu.count = 0;
  pdu.signal = undefined;
  for (let at = 0; at < info.length;) {
    const address = info[at]! & ADDRESS_MASK;
    pdu.status = info[at++]! & ~ADDRESS_MASK;
    if (address === ADDRESS.break) pdu.signal = "break";
    if (address === ADDRESS.breakAcknowledge) pdu.signal = "breakAcknowledge";
    if (pdu.signal || address === ADDRESS.restEmpty) break;

    let count = address;
    if (address === ADDRESS.restFull) count = info.length - at;
    else if (address === ADDRESS.extended) count = (info[at++] ?? 0) & 0x3f;
    if (at + count > info.length) return false;
    while (count-- > 0) pdu.characters[pdu.count++] = info[at++]!;
  }
  return true;
}

/** Writes a PDU with the first of `count` characters, and says how many fitted. */
export function writeL2rPdu(info: Uint8Array, status: number, characters: Uint8Array, count: number): number {
  info.fill(status | ADDRESS.restEmpty);
  let at = 1;
  if (count >= info.length - 1) {
    count = info.length - 1;
    info[0] = status | ADDRESS.restFull;
  } else if (count > ADDRESS.longestCount) {
    // Only the PDU of a 576-bit frame is long enough to need a second address octet.
    count = Math.min(count, info.length - 4);
    info[0] = status | ADDRESS.extended;
    info[at++] = count;
  } else if (count > 0) info[0] = status | count;
  for (let i = 0; i < count; i++) info[at + i] = characters[i]!;
  return count;
}

export function writeL2rSignal(info: Uint8Array, status: number, signal: L2rSignal): void {
  info.fill(status | ADDRESS.restEmpty);
  info[0] = status | ADDRESS[signal];
}
