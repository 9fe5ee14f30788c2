// Clause 4: 1 + x^-18 + x^-23 from the caller, 1 + x^-5 + x^-23 from the answerer. Up to 8 bits at a time.

export const SCRAMBLER_BITS: i32 = 23;

export class Scrambler {
  /** The last bits on the line, the oldest in bit 0. */
  private line: i32 = 0;
  private readonly tap: i32;

  constructor(caller: bool) {
    this.tap = caller ? 18 : 5;
  }

  reset(): void {
    this.line = 0;
  }

  scramble(bits: i32, count: i32): i32 {
    const line = this.line;
    const early = bits ^ line ^ (line >> (SCRAMBLER_BITS - this.tap));
    const out = (early ^ (early << this.tap)) & ((1 << count) - 1);
    this.line = (line | (out << SCRAMBLER_BITS)) >> count;
    return out;
  }

  descramble(bits: i32, count: i32): i32 {
    const line = this.line | (bits << SCRAMBLER_BITS);
    this.line = line >> count;
    return (bits ^ line ^ (line >> (SCRAMBLER_BITS - this.tap))) & ((1 << count) - 1);
  }
}
