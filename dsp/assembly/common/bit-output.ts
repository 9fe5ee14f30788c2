// The bits that one call into the module has received, packed for the loader to hand to a BitSink.

const WORD_BITS: i32 = 24;
/** More than a receiver can release at once, which is its whole history. */
const WORDS: i32 = 64;

export const BIT_OUTPUT: usize = memory.data(WORDS * 4, 4);

let words: i32 = 0;
/** The unfinished word. */
let held: u64 = 0;
let heldCount: i32 = 0;

/** Puts up to 24 bits, the earliest in bit 0. */
export function putBits(bits: i32, count: i32): void {
  held |= (<u64>(bits & ((1 << count) - 1))) << heldCount;
  heldCount += count;
  if (heldCount < WORD_BITS) return;
  if (words < WORDS - 1) store<i32>(BIT_OUTPUT + 4 * words++, (<i32>held) & ((1 << WORD_BITS) - 1));
  held >>= WORD_BITS;
  heldCount -= WORD_BITS;
}

export function putBit(bit: i32): void {
  putBits(bit, 1);
}

/** Returns how many bits were put, and starts again. */
export function takeBitCount(): i32 {
  store<i32>(BIT_OUTPUT + <usize>words * 4, <i32>held);
  const taken = words * WORD_BITS + heldCount;
  words = 0;
  held = 0;
  heldCount = 0;
  return taken;
}
