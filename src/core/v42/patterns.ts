/** The patterns of the detection phase (V.42 7.2.1): pairs of start-stop characters with 8 to 16 ones after each. */

import type { BitSink, BitSource } from "../../../dsp/modem.js";

const DC1_EVEN = 0x11;
const DC1_ODD = 0x91;
const E = 0x45;
const C = 0x43;
const M = 0x4d;
const NUL = 0;
const NO_CHARACTER = -1;

const CHARACTER_BITS = 10;
const SENT_GAP = 12;
/** Wider than the standard, since senders differ on whether the stop bit counts. */
const GAP = { min: 6, max: 20 } as const;
/** 7.2.1.2, 7.2.1.3: four DC1s, or two ADPs. */
const RECOGNISED = 4;

/** No pattern begins later than this after the modems have connected. Such characters are then the user's. */
export const PATTERNS_MS = 4000;

/** "refusal" is the ADP that wants no error control (Table 3). */
export type Pattern = "ODP" | "ADP" | "refusal";

export class PatternSender implements BitSource {
  /** While false the line idles, after the pattern under way. */
  enabled = false;
  /** Whole patterns. */
  sent = 0;

  private position = 0;
  private readonly characters: readonly number[];

  constructor(pattern: "ODP" | "ADP") {
    this.characters = pattern === "ODP" ? [DC1_EVEN, DC1_ODD] : [E, C];
  }

  get idle(): boolean {
    return !this.enabled && this.position === 0;
  }

  getBits(count: number): number {
    const period = CHARACTER_BITS + SENT_GAP;
    let out = (1 << count) - 1;
    for (let i = 0; i < count && !this.idle; i++) {
      const framed = (-1 << 9) | (this.characters[this.position < period ? 0 : 1]! << 1);
      if (((framed >> (this.position % period)) & 1) === 0) out ^= 1 << i;
      this.position = (this.position + 1) % (2 * period);
      if (this.position === 0) this.sent++;
    }
    return out;
  }
}

const isDc1 = (character: number): boolean => character === DC1_EVEN || character === DC1_ODD;
/** Table 3, and the EM and EP that may come ahead of EC (VI.1). */
const endsAdp = (character: number): boolean => character === C || character === M || (character & 15) === 0;

/**
 * Recognises the patterns and takes them out of the stream. Every other bit is passed on, at most four
 * characters late, so the user's character format does not matter.
 */
export class PatternFilter implements BitSink {
  /** The pattern that is on the line now. */
  pattern: Pattern | undefined;

  private readonly pending = new Uint8Array(RECOGNISED * (CHARACTER_BITS + GAP.max));
  private length = 0;
  /** Bits since the start bit, or -1 between characters. */
  private position = -1;
  private value = 0;
  private gap = 0;
  /** How many of the last characters could be a pattern. */
  private run = 0;
  private previous = NO_CHARACTER;
  private beforePrevious = NO_CHARACTER;

  /** An ADP is only looked for after our own ODP. The ODP always is, for a host may echo ours. */
  constructor(
    private readonly expectsAdp: boolean,
    private readonly sink: BitSink,
  ) {}

  /** No pattern is under way. */
  get idle(): boolean {
    return this.run === 0;
  }

  putBits(bits: number, count: number): void {
    for (let i = 0; i < count; i++) this.take((bits >> i) & 1);
  }

  /** Passes on what is held. */
  flush(): void {
    this.position = -1;
    this.endRun(0);
  }

  private take(bit: number): void {
    this.pending[this.length++] = bit;
    if (this.position >= 0) {
      this.value |= bit << this.position;
      if (++this.position === CHARACTER_BITS - 1) this.character(bit ? this.value & 0xff : NO_CHARACTER);
    } else if (bit === 0) this.position = this.value = 0;
    else if (this.run === 0 || ++this.gap > GAP.max) this.endRun(0);
  }

  private character(character: number): void {
    if (this.run === 0 || this.gap < GAP.min || !this.continuesRun(character)) {
      const begins = isDc1(character) || (this.expectsAdp && character === E);
      this.endRun(begins ? CHARACTER_BITS : 0);
      this.run = begins ? 1 : 0;
    } else this.run++;

    if (this.run >= RECOGNISED && character === this.beforePrevious) {
      if (isDc1(character)) this.pattern = "ODP";
      else if (character === C) this.pattern = "ADP";
      else if (character === NUL) this.pattern = "refusal";
    }
    // Two DC1s so spaced are what an error has left of an ODP, but one "EC" may well be text.
    if (this.run >= (isDc1(character) ? 2 : RECOGNISED)) this.length = 0;
    this.beforePrevious = this.previous;
    this.previous = character;
    this.position = -1;
    this.gap = 0;
  }

  private continuesRun(character: number): boolean {
    if (isDc1(this.previous)) return isDc1(character) && character !== this.previous;
    return this.previous === E ? endsAdp(character) : character === E;
  }

  /** Passes on all but the last `kept` bits. */
  private endRun(kept: number): void {
    const passed = this.length - kept;
    for (let i = 0; i < passed; i++) this.sink.putBits(this.pending[i]!, 1);
    if (kept > 0) this.pending.copyWithin(0, passed, this.length);
    this.length = kept;
    this.run = 0;
    this.pattern = undefined;
  }
}
