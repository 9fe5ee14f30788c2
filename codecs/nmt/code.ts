/** The line code of a signalling frame (NMT Doc 450-1, 4.6.2). Bits are one to an octet, in the order sent. */

export const DOTTING = bitsOf("101010101010101");
export const FRAME_SYNC = bitsOf("11100010010");
export const HEADER_BITS = 26;
export const CODED_BITS = 140;
export const FRAME_BITS = 166;
export const MESSAGE_BITS = 64;
/** 4.7.2: the least that counts as a frame on a calling channel, and the part of the message that it holds. */
export const SHORT_CODED_BITS = 106;
export const SHORT_MESSAGE_BITS = 48;

/** An information bit follows its first parity bit by six pairs, and its second by three. */
export const INFORMATION_DELAY = 6;
export const PARITY_SPAN = 3;
export const BURST_BITS = 6;
export const GUARD_BITS = 19;

export function bitsOf(text: string): Uint8Array {
  return Uint8Array.from(text, Number);
}

/** The 140 coded bits of X1 to X64. */
export function encodeMessage(message: Uint8Array, coded: Uint8Array): void {
  const x = (i: number): number => (i >= 0 && i < MESSAGE_BITS ? message[i]! : 0);
  for (let i = 0; i < CODED_BITS / 2; i++) {
    coded[2 * i] = 1 ^ x(i) ^ x(i - PARITY_SPAN);
    coded[2 * i + 1] = x(i - INFORMATION_DELAY);
  }
}

/** Dotting, frame sync and the coded message of 16 hexadecimal digits. */
export function frameBits(digits: string): Uint8Array {
  if (!/^[0-9a-f]{16}$/i.test(digits)) {
    throw new RangeError(`An NMT frame is 16 hexadecimal digits, not "${digits}"`);
  }
  const message = new Uint8Array(MESSAGE_BITS);
  for (let i = 0; i < MESSAGE_BITS; i++) message[i] = (parseInt(digits[i >> 2]!, 16) >> (3 - (i & 3))) & 1;
  const bits = new Uint8Array(FRAME_BITS);
  bits.set(DOTTING);
  bits.set(FRAME_SYNC, DOTTING.length);
  encodeMessage(message, bits.subarray(HEADER_BITS));
  return bits;
}

export function digitsOf(message: Uint8Array): string {
  let digits = "";
  for (let i = 0; i < MESSAGE_BITS; i += 4) {
    digits += "0123456789ABCDEF"[
      8 * message[i]! + 4 * message[i + 1]! + 2 * message[i + 2]! + message[i + 3]!
    ]!;
  }
  return digits;
}

/**
 * 4.6.8: finds the message in the first `count` coded bits. An information bit is wrong if both of its parity
 * checks fail. Those that a shortened frame does not reach are taken from their first parity bit.
 */
export function correctBursts(coded: Uint8Array, count: number, message: Uint8Array): void {
  const received = (i: number): number => (i < MESSAGE_BITS ? coded[2 * (i + INFORMATION_DELAY) + 1]! : 0);
  const arrived = (i: number): boolean => i >= MESSAGE_BITS || 2 * (i + INFORMATION_DELAY) + 1 < count;
  message.fill(0);
  for (let i = 0; i < MESSAGE_BITS && 2 * i < count; i++) {
    const first = 1 ^ coded[2 * i]! ^ (i < PARITY_SPAN ? 0 : message[i - PARITY_SPAN]!);
    const later = i + PARITY_SPAN;
    if (!arrived(i)) message[i] = first;
    else if (!arrived(later) || first === received(i)) message[i] = received(i);
    else message[i] = 1 ^ coded[2 * later]! ^ received(later);
  }
}

/** Whether two sequences differ only by what the code is sure to correct: short bursts, far enough apart. */
export function differsByBursts(a: Uint8Array, b: Uint8Array, count: number): boolean {
  let start = -Infinity;
  let last = -Infinity;
  for (let i = 0; i < count; i++) {
    if (a[i] === b[i]) continue;
    if (i - last > GUARD_BITS) start = i;
    else if (i - start >= BURST_BITS) return false;
    last = i;
  }
  return true;
}

/** How many of `count` bits from `at` differ from those of `pattern`. */
export function distance(bits: Uint8Array, at: number, pattern: Uint8Array, count = pattern.length): number {
  let errors = 0;
  for (let i = 0; i < count; i++) errors += bits[at + i]! ^ pattern[i]!;
  return errors;
}
