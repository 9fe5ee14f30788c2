/** The parameters in an XID frame (GSM 04.22 5.2.2.6): each is a type and a length in one octet, then its value. */

/** Its layout is unverified: from memory. */
export interface XidCompression {
  /** PT: 0 is V.42bis. */
  readonly algorithm: number;
  /** P0: bit 0 for the direction from the XID's initiator, and bit 1 for the direction to it. */
  readonly directions: number;
  /** P1. */
  readonly codewords: number;
  /** P2. */
  readonly maxString: number;
}

export interface Xid {
  version?: number;
  /** From the IWF to the mobile. */
  downlinkWindow?: number;
  uplinkWindow?: number;
  t1Ms?: number;
  n2?: number;
  t2Ms?: number;
  compression?: XidCompression;
}

/** Types 1 to 6, with the unit of each. */
const NUMBERS = [
  ["version", 1],
  ["downlinkWindow", 1],
  ["uplinkWindow", 1],
  ["t1Ms", 10],
  ["n2", 1],
  ["t2Ms", 10],
] as const;
const COMPRESSION = 7;
const COMPRESSION_OCTETS = 4;

/** Parameters that are unknown, such as those of version 2, or cut short, are left out. */
export function readXid(info: Uint8Array): Xid {
  const xid: Xid = {};
  for (let at = 0; at < info.length && info[at]! >> 4 !== 0; at += 1 + (info[at]! & 15)) {
    const type = info[at]! >> 4;
    const length = info[at]! & 15;
    const value = info.subarray(at + 1, at + 1 + length);
    if (value.length < length) break;
    const number = NUMBERS[type - 1];
    if (number && length === 1) xid[number[0]] = value[0]! * number[1];
    // A longer value is a window of version 2, and larger than any of ours.
    else if (number?.[0].endsWith("Window") && length > 1) xid[number[0]] = 255;
    else if (type === COMPRESSION && length === COMPRESSION_OCTETS) {
      xid.compression = {
        algorithm: value[0]! >> 4,
        directions: value[0]! & 3,
        codewords: value[1]! | (value[2]! << 8),
        maxString: value[3]!,
      };
    }
  }
  return xid;
}

export function writeXid(info: Uint8Array, xid: Readonly<Xid>): void {
  const octets = NUMBERS.flatMap(([name, unit], i) =>
    xid[name] === undefined ? [] : [((i + 1) << 4) | 1, Math.ceil(xid[name] / unit)],
  );
  if (xid.compression) {
    const { algorithm, directions, codewords, maxString } = xid.compression;
    octets.push(
      (COMPRESSION << 4) | COMPRESSION_OCTETS,
      (algorithm << 4) | directions,
      codewords & 0xff,
      codewords >> 8,
      maxString,
    );
  }
  info.fill(0).set(octets);
}
