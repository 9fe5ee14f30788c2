/**
 * Network independent clocking (09.07 9.2.3.5). Two V.110 frames carry one code word, c1 to c5, which may add a
 * bit to the stream or take one from it in the middle of the second frame. Two such pairs are a multiframe.
 *
 *   frame   E4  E5  E6  E7
 *   0a, 0b  c1  c2  1   0, 1
 *   1a, 1b  c3  c4  c5  1
 *
 * The coding belongs to GSM 04.21, which we do not have. It is from memory and unverified.
 */

import type { BitSource } from "../../../dsp/modem.js";

/** c1 is bit 0. */
export const WORD = { none: 0b11111, discard: 0b01001, insertZero: 0b10010, insertOne: 0b00100 } as const;

const WORDS: readonly number[] = Object.values(WORD);
/** The bits of a word in its first frame, and in its second. */
const C1_C2 = 0b00011;
const C3_C5 = 0b11100;
/** Places among E1 to E7. */
const E4_SHIFT = 3;
const E6 = 0b0100000;
const E7 = 0b1000000;
const MULTIFRAME = 4;

/** No more than one compensation in this many bits, less what is needed to make whole pairs of frames. */
const BITS_PER_COMPENSATION = 10_000;
const MULTIFRAMES_TO_LOSE = 5;
/** E7 of the last two multiframes, the latest in bit 0. */
const E7_PATTERN = 0b01110111;

export interface ClockedSource extends BitSource {
  readonly clockPpm: number;
}

export class NicSender {
  /** The stream's bits for the two halves of the frame that `nextFrame` has made. */
  first = 0;
  second = 0;
  compensations = 0;

  private place = 0;
  private word: number = WORD.none;
  /** The halves of a pair's second frame. They are read early, as c1 and c2 depend on the inserted bit. */
  private third = 0;
  private fourth = 0;
  /** How many bits the source's clock is ahead. */
  private owed = 0;
  private pairsSince = 0;
  private readonly pairsBetween: number;

  constructor(
    private readonly source: ClockedSource,
    private readonly halfBits: number,
  ) {
    this.pairsBetween = Math.floor(BITS_PER_COMPENSATION / (4 * halfBits));
  }

  /** Gives E4 to E7, in their places among E1 to E7. */
  nextFrame(): number {
    const { place } = this;
    this.place = (place + 1) % MULTIFRAME;
    if (place % 2 === 0) {
      this.readPair();
      return ((this.word & C1_C2) << E4_SHIFT) | E6 | (place === 0 ? 0 : E7);
    }
    this.first = this.third;
    this.second = this.fourth;
    return ((this.word >> 2) << E4_SHIFT) | E7;
  }

  private readPair(): void {
    const { source, halfBits } = this;
    const step = this.step();
    this.first = source.getBits(halfBits);
    this.second = source.getBits(halfBits);
    this.third = source.getBits(halfBits);
    if (step > 0) this.word = source.getBits(1) ? WORD.insertOne : WORD.insertZero;
    else this.word = step < 0 ? WORD.discard : WORD.none;
    this.fourth = step < 0 ? (source.getBits(halfBits - 1) << 1) | 1 : source.getBits(halfBits);
  }

  /** How many bits more than nominal this pair carries. */
  private step(): number {
    // What the limit holds back shows in the source's store, so it need not be remembered here as well.
    this.owed = Math.max(-2, Math.min(2, this.owed + (4 * this.halfBits * this.source.clockPpm) / 1e6));
    if (++this.pairsSince < this.pairsBetween || Math.abs(this.owed) < 1) return 0;
    const step = Math.sign(this.owed);
    this.owed -= step;
    this.pairsSince = 0;
    this.compensations++;
    return step;
  }
}

export class NicReceiver {
  synchronised = false;
  losses = 0;
  compensations = 0;
  /** Words that were lost, or damaged beyond correction. Each may have been a compensation. */
  unread = 0;

  private e7History = 0xff;
  private place = 0;
  private wrongFraming = false;
  private wrongMultiframes = 0;
  private bits = 0;
  /** Those of `bits` that arrived. */
  private known = 0;
  private noisy = false;

  /** Takes E1 to E7, and gives the word that applies to this frame. */
  frame(eBits: number, flicker: boolean): number {
    const e7 = eBits & E7 ? 1 : 0;
    this.e7History = ((this.e7History << 1) | e7) & 0xff;
    if (!this.synchronised) {
      this.synchronised = this.e7History === E7_PATTERN;
      return WORD.none;
    }
    this.wrongFraming ||= e7 !== (this.place === 0 ? 0 : 1);
    this.noisy ||= flicker;
    const mask = this.place % 2 === 0 ? C1_C2 : C3_C5;
    this.bits |= ((eBits >> E4_SHIFT) << (mask === C1_C2 ? 0 : 2)) & mask;
    this.known |= mask;
    return this.advance();
  }

  /** A frame that never arrived. Either frame of a pair tells the four words apart. */
  erasure(): number {
    this.e7History = 0xff;
    return this.synchronised ? this.advance() : WORD.none;
  }

  private advance(): number {
    const word = this.place % 2 === 1 ? this.decode() : WORD.none;
    this.place = (this.place + 1) % MULTIFRAME;
    if (this.place > 0) return word;
    this.wrongMultiframes = this.wrongFraming ? this.wrongMultiframes + 1 : 0;
    this.wrongFraming = false;
    if (this.wrongMultiframes === MULTIFRAMES_TO_LOSE) {
      this.wrongMultiframes = 0;
      this.synchronised = false;
      this.losses++;
    }
    return word;
  }

  private decode(): number {
    const { bits, known, noisy } = this;
    this.bits = this.known = 0;
    this.noisy = false;
    if (known !== 0) {
      for (const word of WORDS) {
        const errors = (bits ^ word) & known;
        // Signalling noise damages so many bits that a near miss is far likelier false than a compensation.
        const correctable = known === (C1_C2 | C3_C5) && (!noisy || word === WORD.none);
        if (errors !== 0 && !(correctable && (errors & (errors - 1)) === 0)) continue;
        if (word !== WORD.none) this.compensations++;
        return word;
      }
    }
    this.unread++;
    return WORD.none;
  }
}
