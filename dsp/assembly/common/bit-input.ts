// The bits that the loader has taken from a BitSource for one block.

const WORD_BITS: i32 = 24;
/** More than a block of 14400 bit/s. */
const WORDS: i32 = 16;

export const BIT_INPUT: usize = memory.data(WORDS * 4, 4);

let next: usize = BIT_INPUT;
/** Offered bits that are not yet in `held`. */
let left: i32 = 0;
let held: u64 = 0;
let heldCount: i32 = 0;

export function offerBits(count: i32): void {
  next = BIT_INPUT;
  left = count;
  held = 0;
  heldCount = 0;
}

/** Takes up to 24 bits, the earliest in bit 0. Ones follow those that were offered. */
export function takeBits(count: i32): i32 {
  if (heldCount < count) {
    const valid = min(left, WORD_BITS);
    const word = valid > 0 ? load<i32>(next) | (-1 << valid) : -1;
    held |= (<u64>(word & ((1 << WORD_BITS) - 1))) << heldCount;
    heldCount += WORD_BITS;
    left -= valid;
    next += 4;
  }
  const bits = (<i32>held) & ((1 << count) - 1);
  held >>= count;
  heldCount -= count;
  return bits;
}
