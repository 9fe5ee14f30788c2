// The self-synchronising scrambler 1 + x^-near + x^-far, or its descrambler, several bits at a time.
// The earliest bit is in bit 0.

export class Scrambler {
  /** The last 32 bits on the line, the latest in bit 31. */
  line: u32 = 0;

  constructor(
    private readonly near: i32,
    private readonly far: i32,
  ) {}

  /** Up to 24 bits. */
  scramble(bits: i32, count: i32): i32 {
    let scrambled = 0;
    // A bit feeds back after `near` more, so no more than that can be done at once.
    for (let done = 0; done < count; done += this.near) {
      const piece = min(count - done, this.near);
      const sent = ((bits >> done) ^ this.feedback()) & ((1 << piece) - 1);
      this.shift(sent, piece);
      scrambled |= sent << done;
    }
    return scrambled;
  }

  /** From 1 to 24 bits, with none set above them. */
  descramble(bits: i32, count: i32): i32 {
    const line = ((<u64>bits) << 32) | this.line;
    this.shift(bits, count);
    return (bits ^ (<i32>(line >> (32 - this.near))) ^ (<i32>(line >> (32 - this.far)))) & ((1 << count) - 1);
  }

  private feedback(): i32 {
    return (this.line >> (32 - this.near)) ^ (this.line >> (32 - this.far));
  }

  private shift(bits: i32, count: i32): void {
    this.line = (this.line >> count) | (bits << (32 - count));
  }
}
