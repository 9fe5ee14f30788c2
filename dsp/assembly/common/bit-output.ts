// The bits that one call into the module has received, packed for the loader to hand to a BitSink.

const WORD_BITS: i32 = 24;
/** More than a receiver can release at once, which is its whole history. */
const WORDS: i32 = 32;

export const BIT_OUTPUT: usize = memory.data(WORDS * 4, 4);

let count: i32 = 0;

export function putBit(bit: i32): void {
  const word = BIT_OUTPUT + <usize>(count / WORD_BITS) * 4;
  const place = count % WORD_BITS;
  store<i32>(word, place === 0 ? bit : load<i32>(word) | (bit << place));
  count++;
}

/** Returns how many bits were put, and starts again. */
export function takeBitCount(): i32 {
  const taken = count;
  count = 0;
  return taken;
}
