// Descrambles the phase changes at one rate, and counts the runs that the operating sequence looks for.

import { Scrambler } from "../qam/scrambler";
import { dibitOf, FAST, scramblerOf } from "./coding";
import { Tracker } from "./tracker";

const LONGEST_RUN: i32 = 1 << 10;
/** The descrambler's length, and the phase change that leads into the first good symbol. */
const FLUSH_BITS: i32 = 23 + 2;

export class Reader {
  /** The last 32 bits, the latest in bit 31. What could not be read is ones. */
  word: u32 = 0;
  /** Consecutive bits, counted by whole symbols. */
  zeros: i32 = 0;
  ones: i32 = 0;
  private readonly descrambler: Scrambler;
  private unsure: i32 = FLUSH_BITS;

  /** `caller` is the role of the sender. */
  constructor(
    readonly rate: i32,
    caller: bool,
  ) {
    this.descrambler = scramblerOf(caller);
  }

  /** Gives the bits of the tracker's last symbol. */
  read(tracker: Tracker, readable: bool): i32 {
    const rate = this.rate;
    const mask = (1 << rate) - 1;
    const line = rate === FAST ? dibitOf(tracker.turn) : <i32>tracker.reversed;
    const plain = this.descrambler.descramble(line, rate);
    const sure = readable && this.unsure === 0;
    this.unsure = readable ? max(this.unsure - rate, 0) : FLUSH_BITS;
    // A bare carrier descrambles to zeros too.
    this.zeros = sure && plain === 0 && this.descrambler.line !== 0 ? min(this.zeros + rate, LONGEST_RUN) : 0;
    this.ones = sure && plain === mask ? min(this.ones + rate, LONGEST_RUN) : 0;
    const bits = sure ? plain : mask;
    this.word = (this.word >> rate) | (bits << (32 - rate));
    return bits;
  }
}
