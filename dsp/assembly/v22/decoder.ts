// From decided points to data. Until the rate is known it reads them at both rates, and keeps count of what
// the handshake looks for.

import { symbolsIn } from "./channel";
import { dibitBetween, SLOW_POINT, V22Scrambler } from "./coding";
import { Tracker } from "./tracker";

const ONES: i32 = 0b1111;
const REVERSALS: i32 = 0x5555_5555;
/** The descrambler's 17 bits, and the symbol from which the next phase change counts. */
const SLOW_MEMORY: i32 = 10;
const FAST_MEMORY: i32 = 6;
/** S1 is clamped long before it is certain. Data has such a run once in 10^12 symbols. */
const S1_SYMBOLS: i32 = 10;
/** Times the misfit limit, the error at which the decisions are no better than guesses. */
const HOPELESS: f32 = 1.4;

export class Decoder {
  /** At 1200 bit/s: 1 for scrambled ones, -1 for scrambled zeros, and near 0 for anything else. */
  bias: f32 = 0;
  /** The last 64 bits at 1200 bit/s, the latest in the top bit. */
  slowBits: u64 = 0;
  /** Symbols in a row that turned by the same angle. */
  steadyQuadrants: i32 = 0;
  /** Whether 32 dibits in a row have asked for 1200 bit/s (Table 4). */
  slowRequested: bool = false;
  private fastOnes: i32 = 0;
  /** Grows while all 16 points are in use and fit, and shrinks while only four are. */
  private fastEvidence: i32 = 0;

  private readonly slow: V22Scrambler = new V22Scrambler();
  private readonly fast: V22Scrambler = new V22Scrambler();
  private slowQuadrant: i32 = 0;
  private quadrant: i32 = 0;
  private lastDibit: i32 = 0;
  private lastPoint: i32 = 0;
  private s1Symbols: i32 = 0;
  private nextInS1: i32 = 0;
  /** Symbols until the descrambler has forgotten one that could not be read. */
  private tainted: i32 = 0;

  reset(): void {
    this.bias = 0;
    this.slowBits = 0;
    this.slowRequested = false;
    this.fastOnes = 0;
    this.fastEvidence = 0;
  }

  /** 6.3.1.1.1 f). If a gap or noise hid the ones, then the data that follows them will do. */
  isFast(): bool {
    return this.fastOnes >= 32 || this.fastEvidence >= symbolsIn(200);
  }

  /** Whether the last few points could all be of 1200 bit/s. */
  looksSlow(): bool {
    return this.fastEvidence < 10;
  }

  hasSlowOnes(): bool {
    return this.slowBits >> 32 === 0xffff_ffff;
  }

  /** The bits of a symbol of data, or ones if it cannot be read. */
  read(tracker: Tracker): i32 {
    const bits = tracker.sixteen ? this.readFast(tracker) : this.readSlow(tracker);
    return this.isTainted(tracker) ? ONES : bits;
  }

  /** Takes a symbol of a handshake, and gives the ones to which circuit 104 is clamped. */
  examine(tracker: Tracker): i32 {
    const dibit = dibitBetween(this.slowQuadrant, tracker.slowQuadrant);
    const slow = this.readSlow(tracker);
    const fast = this.readFast(tracker);
    this.tainted = tracker.wasPresent() ? max(0, this.tainted - 1) : SLOW_MEMORY;
    if (this.tainted > 0) return ONES;

    this.steadyQuadrants = dibit === this.lastDibit ? min(this.steadyQuadrants + 1, 1000) : 0;
    this.lastDibit = dibit;
    this.bias += 0.06 * (<f32>(popcnt(slow) - 1) - this.bias + <f32>1e-6);
    this.slowBits = (this.slowBits >> 2) | ((<u64>slow) << 62);
    // The request lasts half a second, so a few errors need not spoil it.
    const reversals =
      popcnt((<i32>this.slowBits) ^ REVERSALS) + popcnt((<i32>(this.slowBits >> 32)) ^ REVERSALS);
    if (reversals <= 6 || reversals >= 58) this.slowRequested = true;

    this.fastOnes = tracker.sixteen && fast === ONES ? min(this.fastOnes + 4, 32) : 0;
    const evidence = tracker.sixteen && tracker.point !== this.lastPoint && tracker.isLocked() ? 2 : -1;
    this.lastPoint = tracker.point;
    this.fastEvidence = max(0, min(this.fastEvidence + evidence, 1000));
    return ONES;
  }

  private readSlow(tracker: Tracker): i32 {
    const dibit = dibitBetween(this.slowQuadrant, tracker.slowQuadrant);
    this.slowQuadrant = tracker.slowQuadrant;
    return this.slow.descramble(dibit, 2);
  }

  private readFast(tracker: Tracker): i32 {
    const dibit = dibitBetween(this.quadrant, tracker.quadrant);
    this.quadrant = tracker.quadrant;
    const quadbit = dibit | (tracker.point << 2);
    this.s1Symbols = (this.s1Symbols + 1) & -i32(quadbit === this.nextInS1);
    this.nextInS1 = (SLOW_POINT << 2) | (dibit === 0 ? 0b11 : 0);
    return this.fast.descramble(quadbit, 4);
  }

  private isTainted(tracker: Tracker): bool {
    const retrain = tracker.sixteen && this.s1Symbols >= S1_SYMBOLS;
    if (retrain || !tracker.wasPresent() || tracker.recentError > HOPELESS * tracker.misfit()) {
      this.tainted = tracker.sixteen ? FAST_MEMORY : SLOW_MEMORY;
      return true;
    }
    if (this.tainted === 0) return false;
    this.tainted--;
    return true;
  }
}
