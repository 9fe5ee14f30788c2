// Sends a short programme of the signals in Figure 4/V.32. The handshake writes the programme, and this file
// keeps each signal's length and boundaries exact to the symbol.

import { takeBits } from "../common/bit-input";
import { SEND_DBM0 } from "../common/units";
import { get } from "../common/vector";
import { Modulator } from "../qam/modulator";
import { Coding, CODING_4800, POWER, PULSE } from "./coding";
import { Encoder } from "./encoder";
import { E_BITS, WORD_SYMBOLS } from "./rate-signal";

/** A signal of two alternating states has them in its lowest four bits, A as 0, the first state lowest. */
export enum Signal {
  AA = 0b0000,
  CC = 0b1010,
  AC = 0b1000,
  CA = 0b0010,
  S = 0b0100,
  SBar = 0b1110,
  Silence = 16,
  TRN,
  Rate,
  E,
  /** B1 while no bits are offered. */
  Data,
}

export const ENDLESS: i32 = i32.MAX_VALUE;
const LONGEST_PROGRAMME: i32 = 8;

export class Transmitter {
  signal: Signal = Signal.Silence;
  /** Symbols of it so far. Once in the millions, it starts again from a lower multiple of a word. */
  count: i32 = 0;
  /** For the rate signal, and for E. */
  rateWord: i32 = 0;
  endWord: i32 = 0;
  coding: Coding = CODING_4800;
  readonly modulator: Modulator = new Modulator(PULSE, SEND_DBM0, POWER);
  private readonly encoder: Encoder;
  private length: i32 = ENDLESS;
  private readonly signals: StaticArray<i32> = new StaticArray<i32>(LONGEST_PROGRAMME);
  private readonly lengths: StaticArray<i32> = new StaticArray<i32>(LONGEST_PROGRAMME);
  private next: i32 = 0;
  private queued: i32 = 0;
  private lastState: i32 = 0;

  constructor(caller: bool) {
    this.encoder = new Encoder(caller);
    // This sets the carrier's phase against the symbols, which the standard leaves free. Of ten values tried, it
    // is in the middle of those at which the Smart Link receiver never lost its lock at 9600 bit/s.
    this.modulator.time = 2.0 / 9;
  }

  /**
   * Drops the programme, and ends the present signal after `symbols` more, or as soon after as it may end.
   * Returns how many that is. `then` must follow, and its last signal must be endless.
   */
  endIn(symbols: i32): i32 {
    const alternating = this.signal === Signal.AC || this.signal === Signal.CA;
    const unit = this.signal === Signal.Rate ? WORD_SYMBOLS : alternating ? 2 : 1;
    this.length = ((this.count + symbols + unit - 1) / unit) * unit;
    this.next = this.queued = 0;
    return this.length - this.count;
  }

  then(signal: Signal, symbols: i32 = ENDLESS): Transmitter {
    this.signals[this.queued] = signal;
    this.lengths[this.queued++] = symbols;
    return this;
  }

  /** Replaces the programme at once. */
  send(signal: Signal, symbols: i32 = ENDLESS): Transmitter {
    this.endIn(0);
    return this.then(signal, symbols);
  }

  /** Whether the programme has come to its last signal, and sent `symbols` of it. */
  hasSent(symbols: i32): bool {
    return this.next === this.queued && this.count >= symbols;
  }

  /** Samples from the start of the next block to the edge between the last symbol and the next, on the line. */
  lead(): f64 {
    return this.modulator.time + (PULSE.length / 2 - 1) - PULSE.period / 2;
  }

  transmit(out: usize, clockPpm: f64): void {
    for (let due = this.modulator.symbolsDue(clockPpm); due > 0; due--) {
      while (this.count >= this.length) this.advance();
      if (this.signal === Signal.Silence) this.modulator.skip();
      else if (this.signal === Signal.Data) {
        this.put(this.coding, this.encoder.encode(this.coding, takeBits(this.coding.bits)));
      } else this.put(CODING_4800, (this.lastState = this.nextState()));
      this.count++;
    }
    if (this.count >= 1 << 24 && this.length === ENDLESS) this.count -= 1 << 23;
    this.modulator.play(out);
  }

  private put(coding: Coding, label: i32): void {
    this.modulator.put(get(coding.re, label), get(coding.im, label));
  }

  private advance(): void {
    const before = this.signal;
    this.signal = this.signals[this.next];
    this.length = this.lengths[this.next++];
    this.count = 0;
    // 5.2.3, and 5.3/V.32 bis for a rate signal after a preamble.
    if (before < Signal.Silence) this.encoder.reset(this.lastState);
  }

  private nextState(): i32 {
    if (this.signal < Signal.Silence) return (this.signal >> (2 * (this.count & 1))) & 3;
    if (this.signal === Signal.TRN) return this.encoder.train(this.count);
    const word = this.signal === Signal.E ? this.endWord | E_BITS : this.rateWord;
    return this.encoder.encode(CODING_4800, (word >> (2 * (this.count % WORD_SYMBOLS))) & 3);
  }
}
