/**
 * The 80-bit frame of V.110 (RA1) and its place in the 64 kbit/s stream (RA2).
 *
 * A frame is ten octets, the bit sent first in bit 0. Octet 0 is zero and the others start with a 1.
 * Octet 5 holds E1 to E7. The other eight hold six D bits and one status bit.
 */

export const FRAME_OCTETS = 10;
export const FRAME_BITS = 80;

/** In kbit/s. */
export type IntermediateRate = 8 | 16 | 32;

/** Masks in the status octet, whose bits are S1, X, S3, S4, S6, X, S8, S9 from bit 0. A 0 is ON. */
export const STATUS = { sa: 0x55, sb: 0x88, x: 0x22, allOff: 0xff } as const;

/** The D bits of a frame come in two halves of this size, one on each side of the E bits. */
export const HALF_BITS = 24;

/** E1 to E3 of a frame that names no rate: an idle frame of the BSS, or an adapter's first frames. */
export const E_IDLE = 0b111;

export interface TransparentRate {
  readonly intermediate: IntermediateRate;
  /** E1, E2 and E3, from bit 0. */
  readonly eBits: number;
  /** The rate of the synchronous stream, in bit/s. */
  readonly streamRate: number;
  /** How many bits of that stream half a frame carries. */
  readonly halfBits: number;
  /** How many D bits carry each of them. */
  readonly repeat: 1 | 2 | 4 | 8;
  /** The D bits of a half that are only fill. */
  readonly fill: number;
  /** How many bits of the stream make one start-stop element: RA0 carries 300 bit/s at 600. */
  readonly bitsPerElement: number;
}

type Layout = Pick<TransparentRate, "eBits" | "halfBits" | "repeat" | "fill">;

/** Tables 5 and 6a to 6f of V.110. */
const LAYOUTS = {
  600: { eBits: 0b001, halfBits: 3, repeat: 8, fill: 0 },
  1200: { eBits: 0b010, halfBits: 6, repeat: 4, fill: 0 },
  2400: { eBits: 0b011, halfBits: 12, repeat: 2, fill: 0 },
  n3600: { eBits: 0b101, halfBits: 18, repeat: 1, fill: 0x0ccc00 },
  n4800: { eBits: 0b110, halfBits: 24, repeat: 1, fill: 0 },
  n12000: { eBits: 0b100, halfBits: 15, repeat: 1, fill: 0xeccc00 },
} as const satisfies Record<string, Layout>;

function entry(userRate: number, intermediate: IntermediateRate, layout: Layout): [number, TransparentRate] {
  const streamRate = (2000 * layout.halfBits) / frameDurationMs(intermediate);
  return [userRate, { ...layout, intermediate, streamRate, bitsPerElement: streamRate / userRate }];
}

/** By user rate. */
export const V110_RATES: ReadonlyMap<number, TransparentRate> = new Map([
  entry(300, 8, LAYOUTS[600]),
  entry(600, 8, LAYOUTS[600]),
  entry(1200, 8, LAYOUTS[1200]),
  entry(2400, 8, LAYOUTS[2400]),
  entry(4800, 8, LAYOUTS.n4800),
  entry(7200, 16, LAYOUTS.n3600),
  entry(9600, 16, LAYOUTS.n4800),
  entry(12000, 32, LAYOUTS.n12000),
  entry(14400, 32, LAYOUTS.n3600),
  entry(19200, 32, LAYOUTS.n4800),
]);

/** Those that a GSM traffic channel carries in V.110 frames. */
export const TRANSPARENT_RATES: ReadonlyMap<number, TransparentRate> = new Map(
  [300, 1200, 2400, 4800, 9600].map((userRate) => [userRate, V110_RATES.get(userRate)!]),
);

export function statusOctet(sa: boolean, sb: boolean, x: boolean): number {
  return (sa ? 0 : STATUS.sa) | (sb ? 0 : STATUS.sb) | (x ? 0 : STATUS.x);
}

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

/** 7.1.4: the S bits OFF and all D bits 0, by which an adapter shows that circuit 108 has gone OFF. */
export function isDisconnectRequest(frame: Uint8Array): boolean {
  const s = STATUS.sa | STATUS.sb;
  return (readStatus(frame) & s) === s && (readHalf(frame, 0) | readHalf(frame, 1)) === 0;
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

/** RA1: half a frame's D bits, from `halfBits` of the stream. Fill is sent as ones. */
export function packHalf(bits: number, { repeat, fill }: TransparentRate): number {
  if (fill === 0) return repeatBits(bits, repeat);
  let half = fill;
  for (let at = 0, n = 0; at < HALF_BITS; at++) if (!((fill >> at) & 1)) half |= ((bits >> n++) & 1) << at;
  return half;
}

/** The reverse of `packHalf`. */
export function unpackHalf(half: number, { repeat, fill }: TransparentRate): number {
  if (fill === 0) return voteBits(half, repeat);
  let bits = 0;
  for (let at = 0, n = 0; at < HALF_BITS; at++) if (!((fill >> at) & 1)) bits |= ((half >> at) & 1) << n++;
  return bits;
}

/** Each octet with its bits in the opposite order: RA2 puts the earliest in the top bit. */
const MIRRORED = Uint8Array.from({ length: 256 }, (_, octet) => {
  let mirrored = 0;
  for (let n = 0; n < 8; n++) mirrored |= ((octet >> n) & 1) << (7 - n);
  return mirrored;
});

/** RA2: the intermediate-rate bits in one octet of the 64 kbit/s stream, the earliest in bit 0. */
export function readRa2(octet: number, rate: IntermediateRate): number {
  return MIRRORED[octet]! & ((1 << (rate >> 3)) - 1);
}

/** The top bit, or the top two, of four octets in a row. */
function topBits(stream: Uint8Array, at: number, width: 1 | 2): number {
  const rest = 8 - width;
  const pair = ((stream[at]! >> rest) << width) | (stream[at + 1]! >> rest);
  return (((pair << width) | (stream[at + 2]! >> rest)) << width) | (stream[at + 3]! >> rest);
}

/** RA2: eight bits, from the 64 / `rate` octets of the stream at `at`. */
export function readRa2Octet(stream: Uint8Array, at: number, rate: IntermediateRate): number {
  if (rate === 16) return MIRRORED[topBits(stream, at, 2)]!;
  if (rate === 8) return MIRRORED[(topBits(stream, at, 1) << 4) | topBits(stream, at + 4, 1)]!;
  return MIRRORED[(stream[at]! & 0xf0) | (stream[at + 1]! >> 4)]!;
}

/** RA2: writes a frame into the 64 kbit/s stream, unused bits as ones. Returns the position after it. */
export function writeRa2(frame: Uint8Array, rate: IntermediateRate, stream: Uint8Array, at: number): number {
  const width = rate >> 3;
  const unused = 0xff >> width;
  for (let i = 0; i < FRAME_OCTETS; i++) {
    for (let bits = MIRRORED[frame[i]!]!, n = 0; n < 8; n += 2 * width, at += 2) {
      stream[at] = (bits << n) | unused;
      stream[at + 1] = (bits << (n + width)) | unused;
    }
  }
  return at;
}
