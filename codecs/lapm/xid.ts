/** The information field of LAPM's XID frame (V.42 12.2, V.42bis Annex A). Directions are its sender's. */

export interface LapmXid {
  /** Single selective reject. */
  srej?: boolean;
  fcs32?: boolean;
  /** In octets. */
  transmitN401?: number;
  receiveN401?: number;
  transmitWindow?: number;
  receiveWindow?: number;
  /** P0 of V.42bis: bit 0 for the direction from the negotiation's initiator, and bit 1 for that to it. */
  directions?: number;
  /** P1. */
  codewords?: number;
  /** P2. */
  maxString?: number;
}

const GENERAL_PURPOSE = 0x82;
const GROUP = { parameters: 0x80, private: 0xf0, userData: 0xff } as const;

const OPTIONAL_FUNCTIONS = 3;
const bit = (position: number): number => 1 << (position - 1);
/** Table 11a, note 1. */
const FUNCTION = {
  always: bit(2) | bit(4) | bit(8) | bit(9) | bit(12),
  srej: bit(3),
  fcs16: bit(16),
  fcs32: bit(17),
} as const;

/** Each with its identifier, its length, and what one of our units is on the line. */
const PARAMETERS = [
  ["transmitN401", 5, 2, 8],
  ["receiveN401", 6, 2, 8],
  ["transmitWindow", 7, 1, 1],
  ["receiveWindow", 8, 1, 1],
] as const;
const V42BIS = [
  ["directions", 1, 1, 1],
  ["codewords", 2, 2, 1],
  ["maxString", 3, 1, 1],
] as const;
type Table = typeof PARAMETERS | typeof V42BIS;

/** "V42", as V.42bis has it and modems send it. Table 11b of V.42 differs, so it is not checked. */
const PARAMETER_SET = [0, 3, 0x56, 0x34, 0x32];

function readGroup(xid: LapmXid, table: Table, field: Uint8Array): void {
  for (let at = 0; at + 2 <= field.length; at += 2 + field[at + 1]!) {
    const value = field.subarray(at + 2, at + 2 + field[at + 1]!);
    if (value.length < field[at + 1]!) return;
    if (value.length === 0 || value.length > 4) continue;
    const entry = table.find(([, identifier]) => identifier === field[at]);
    if (entry) xid[entry[0]] = Math.floor(value.reduce((sum, octet) => 256 * sum + octet) / entry[3]);
    else if (table === PARAMETERS && field[at] === OPTIONAL_FUNCTIONS) {
      // Three octets or four (Corrigendum 1), and unlike the numbers, the lowest first.
      const functions = value.reduceRight((sum, octet) => (sum << 8) | octet);
      xid.srej = (functions & FUNCTION.srej) !== 0;
      xid.fcs32 = (functions & FUNCTION.fcs32) !== 0;
    }
  }
}

/** Whatever is unknown or cut short is left out (12.2.2). */
export function readLapmXid(info: Uint8Array): LapmXid {
  const xid: LapmXid = {};
  if (info[0] !== GENERAL_PURPOSE) return xid;
  for (let at = 1; at + 3 <= info.length && info[at] !== GROUP.userData;) {
    const end = at + 3 + 256 * info[at + 1]! + info[at + 2]!;
    if (info[at] === GROUP.parameters) readGroup(xid, PARAMETERS, info.subarray(at + 3, end));
    else if (info[at] === GROUP.private) readGroup(xid, V42BIS, info.subarray(at + 3, end));
    at = end;
  }
  return xid;
}

function groupOf(identifier: number, first: readonly number[], table: Table, xid: LapmXid): number[] {
  const field = table.flatMap(([name, parameter, length, unit]) => {
    if (xid[name] === undefined) return [];
    const value = xid[name] * unit;
    return [parameter, length, ...[value >> 8, value & 0xff].slice(-length)];
  });
  return [identifier, 0, first.length + field.length, ...first, ...field];
}

export function writeLapmXid(xid: Readonly<LapmXid>, command: boolean): Uint8Array {
  const functions =
    FUNCTION.always |
    (xid.srej ? FUNCTION.srej : 0) |
    (xid.fcs32 ? FUNCTION.fcs32 : 0) |
    (command || !xid.fcs32 ? FUNCTION.fcs16 : 0);
  const mask = [OPTIONAL_FUNCTIONS, 4, functions & 0xff, (functions >> 8) & 0xff, functions >> 16, 0];
  return Uint8Array.from([
    GENERAL_PURPOSE,
    ...groupOf(GROUP.parameters, mask, PARAMETERS, xid),
    ...(xid.directions === undefined ? [] : groupOf(GROUP.private, PARAMETER_SET, V42BIS, xid)),
  ]);
}
