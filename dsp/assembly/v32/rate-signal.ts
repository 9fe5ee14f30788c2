// The 16-bit sequences of the rate signals and of E (5.3, and Tables 5 and 6/V.32 bis). B0 is bit 0.

import { Modulation, Settings } from "../common/settings";
import { Scrambler } from "../qam/scrambler";
import {
  Coding,
  CODING_12000,
  CODING_14400,
  CODING_4800,
  CODING_7200,
  CODING_9600,
  CODING_9600_UNCODED,
  dibitOf,
  scramblerOf,
} from "./coding";

export const WORD_SYMBOLS: i32 = 8;
/** After a gap, until the descrambler and then a whole word are right again. */
const UNSURE_SYMBOLS: i32 = 13 + WORD_SYMBOLS;
/** B0 to B3 are zeros in a rate signal and ones in E. */
export const E_BITS: i32 = 0xf;
/** B7, B11 and B15. With no other bit, the word calls for a cleardown. */
const SYNC: i32 = 0x8880;
const B4: i32 = 1 << 4;
const TRELLIS: i32 = 1 << 8;
const BIS: i32 = B4 | TRELLIS;
/** B5 and B6, and with them B9, B10 and B12. */
const V32_RATES: i32 = 0x0060;
const BIS_RATES: i32 = 0x1660;

/** From the best down, each with the bits that it needs. */
const CODINGS: Coding[] = [
  CODING_14400,
  CODING_12000,
  CODING_9600,
  CODING_9600_UNCODED,
  CODING_7200,
  CODING_4800,
];
const RATE_BITS: i32[] = [1 << 12, 1 << 10, 1 << 6, 1 << 6, 1 << 9, 1 << 5];
const MODE_BITS: i32[] = [BIS, BIS, TRELLIS, 0, BIS, 0];

/** Note 1 to Table 5/V.32 bis. */
export function isBis(word: i32): bool {
  return (word & BIS) === BIS;
}

function offers(word: i32, i: i32): bool {
  const needed = RATE_BITS[i] | MODE_BITS[i];
  return (word & needed) === needed && !(CODINGS[i] === CODING_9600_UNCODED && word & TRELLIS);
}

/** What a modem with these settings can do. */
export function offerOf(settings: Settings): i32 {
  const modes = settings.allows(Modulation.V32bis) ? BIS : TRELLIS;
  let word = SYNC | modes;
  for (let i = 0; i < CODINGS.length; i++) {
    if ((MODE_BITS[i] & ~modes) === 0 && settings.allowsRate(CODINGS[i].rate)) word |= RATE_BITS[i];
  }
  return word;
}

export function bestCoding(word: i32): Coding | null {
  for (let i = 0; i < CODINGS.length; i++) if (offers(word, i)) return CODINGS[i];
  return null;
}

/**
 * The rates of `word` that can bear a mean squared error of `error`. The lowest stays in any case: a poor
 * connection is of more use than none.
 */
export function bearable(word: i32, error: f32): i32 {
  let rates = 0;
  let lowest = 0;
  for (let i = 0; i < CODINGS.length; i++) {
    if (!offers(word, i)) continue;
    lowest = RATE_BITS[i];
    if (error <= CODINGS[i].limit) rates |= lowest;
  }
  return wordOf(word, rates | lowest);
}

/** The error that the next rate of `word` above `rate` can bear, or 0 if there is none. */
export function limitAbove(word: i32, rate: i32): f32 {
  for (let i = CODINGS.length - 1; i >= 0; i--)
    if (CODINGS[i].rate > rate && offers(word, i)) return CODINGS[i].limit;
  return 0;
}

/** The best rate of `word` alone, as R3 and E give it. */
export function choiceOf(word: i32): i32 {
  for (let i = 0; i < CODINGS.length; i++) if (offers(word, i)) return wordOf(word, RATE_BITS[i]);
  return wordOf(word, 0);
}

function wordOf(modes: i32, rates: i32): i32 {
  if (rates === 0) return SYNC | (modes & TRELLIS);
  if (isBis(modes)) return SYNC | BIS | rates;
  // In V.32, B8 speaks of the highest rate, and 4800 has no trellis.
  return SYNC | rates | (rates & RATE_BITS[2] ? modes & TRELLIS : 0);
}

export class RateReader {
  /** The rate signal that is being received, or 0. */
  word: i32 = 0;
  /** The rates that the far end can choose from. */
  offered: i32 = SYNC | BIS | BIS_RATES;
  /** The sequence E that ended it, or 0. */
  end: i32 = 0;
  /** Words in a row that were neither. */
  misses: i32 = 0;
  private readonly descrambler: Scrambler;
  /** The last three words, the latest on top. */
  private bits: u64 = 0;
  private last: i32 = 0;
  private symbols: i32 = 0;
  private unsure: i32 = 0;

  constructor(caller: bool) {
    this.descrambler = scramblerOf(caller);
  }

  reset(): void {
    this.word = this.end = this.misses = 0;
    this.bits = 0;
  }

  take(state: i32, erased: bool): void {
    const dibit = this.descrambler.descramble(dibitOf(state - this.last), 2);
    const bits = (this.bits >> 2) | ((<u64>dibit) << 46);
    const word = <i32>(bits >> 32);
    this.last = state;
    this.bits = bits;
    this.symbols = (this.symbols + 1) % WORD_SYMBOLS;
    this.unsure = erased ? UNSURE_SYMBOLS : max(0, this.unsure - 1);
    if (this.unsure > 0) this.misses = 0;
    // 5.3.1 asks for two alike at least. A long TRN can hold two by chance.
    else if ((word & (SYNC | E_BITS)) === SYNC && bits >> 16 === (bits & 0xffffffff)) {
      this.word = word;
      this.symbols = this.misses = 0;
    } else if (this.word !== 0 && this.symbols === 0) {
      if (this.isEnd(word)) this.end = word;
      else this.misses = word === this.word ? 0 : this.misses + 1;
    }
  }

  /** E names one rate that both ends have offered. Scrambled ones would pass for an E with every rate. */
  private isEnd(word: i32): bool {
    if ((word & (SYNC | E_BITS)) !== (SYNC | E_BITS)) return false;
    const rates = word & (isBis(word) ? BIS_RATES : V32_RATES);
    // An E that clears down is repeated (Note 2 to 8/V.32 bis), so there is no need to believe the first.
    if (rates === 0) return word === ((<i32>(this.bits >> 16)) & 0xffff);
    return popcnt(rates) === 1 && (rates & this.word & this.offered) !== 0;
  }
}
