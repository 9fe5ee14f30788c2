// From received points to bits, a fixed number of symbols later.
//
// The delay is the Viterbi decoder's, but every coding has it: it gives the receiver time to see that a signal
// was not data, and to clamp it to ones before it leaves.

import { putBits } from "../common/bit-output";
import { Scrambler } from "../qam/scrambler";
import { Coding, CODING_4800, dibitOf, SCRAMBLER_BITS, scramblerOf } from "./coding";
import { HISTORY, nearest, Viterbi } from "./viterbi";

const DELAY: i32 = 40;
/** One trace serves this many symbols. A power of two. */
const TRACE_EVERY: i32 = 16;

export class Decoder {
  coding: Coding = CODING_4800;
  /** The squared error of the last symbol. */
  error: f32 = 0;
  /** No bit is put out before this is set. */
  running: bool = false;
  private readonly viterbi: Viterbi = new Viterbi();
  private readonly descrambler: Scrambler;
  private readonly labels: StaticArray<u8> = new StaticArray<u8>(HISTORY);
  private time: i32 = 0;
  /** A bit for each recent symbol that was not data, the latest in bit 0. */
  private clamped: u64 = u64.MAX_VALUE;
  /** Symbols that the Viterbi decoder has taken in a row. */
  private unbroken: i32 = 0;
  private last: i32 = 0;
  /** Bits until the descrambler is right again. */
  private unsure: i32 = 0;

  constructor(caller: bool) {
    this.descrambler = scramblerOf(caller);
  }

  /** Takes a symbol of data, and returns a first decision on it. */
  decide(re: f32, im: f32): i32 {
    const coding = this.coding;
    const time = ++this.time;
    let label: i32;
    if (coding.trellis) {
      label = this.viterbi.step(coding, time, re, im);
      this.error = this.viterbi.growth;
      if (this.unbroken < DELAY) this.unbroken++;
      if ((time & (TRACE_EVERY - 1)) === 0) this.viterbi.traceBack(time, this.unbroken, this.labels);
    } else {
      label = nearest(coding, re, im);
      this.error = coding.squaredError(label, re, im);
      unchecked((this.labels[time & (HISTORY - 1)] = <u8>label));
    }
    this.clamped <<= 1;
    this.release();
    return label;
  }

  /** Lets a symbol's time pass with no data. */
  skip(): void {
    if (this.unbroken > 0) {
      this.viterbi.traceBack(this.time, this.unbroken, this.labels);
      this.viterbi.reset();
      this.unbroken = 0;
    }
    this.time++;
    this.clamped = (this.clamped << 1) | 1;
    this.release();
  }

  /** Takes back the last `count` symbols, as far as they are still here. */
  retract(count: i32): void {
    this.clamped |= ((<u64>1) << min(count, DELAY)) - 1;
  }

  private release(): void {
    const coding = this.coding;
    const count = coding.bits;
    let bits = -1;
    // After a break, the first symbol has nothing to be compared with.
    if ((this.clamped >> DELAY) & 1) this.unsure = SCRAMBLER_BITS + count;
    else {
      const label = <i32>unchecked(this.labels[(this.time - DELAY) & (HISTORY - 1)]);
      const change = (label - this.last) & 3;
      const q = coding.trellis ? ((label >> 3) << 2) | change : (label & ~3) | dibitOf(change);
      this.last = label;
      bits = this.descrambler.descramble(q & ((1 << count) - 1), count);
      if (this.unsure > 0) {
        this.unsure -= count;
        bits = -1;
      }
    }
    if (this.running) putBits(bits, count);
  }
}
