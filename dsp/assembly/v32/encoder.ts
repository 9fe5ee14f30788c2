// From bits to the labels of points: scrambler, differential encoder and convolutional encoder (2.4).

import { Scrambler } from "../qam/scrambler";
import { Coding, nextState, quadrantOf, STATE_A, STATE_C, turnsOf, scramblerOf } from "./coding";

/** 5.2.3: so many symbols of TRN use only the states A and C. */
const TWO_STATE_SYMBOLS: i32 = 256;
export const SHORTEST_TRN: i32 = 1280;
export const LONGEST_TRN: i32 = 8192;

export class Encoder {
  private readonly scrambler: Scrambler;
  /** The last quadrant, or the last Y1 Y2. */
  private last: i32 = 0;
  private state: i32 = 0;

  constructor(caller: bool) {
    this.scrambler = scramblerOf(caller);
  }

  /** Clears the scrambler and the delay elements. `last` is the state that was sent last. */
  reset(last: i32): void {
    this.scrambler.line = 0;
    this.last = last;
    this.state = 0;
  }

  /** Symbol `index` of TRN. They must be asked for in order, after a `reset`. */
  train(index: i32): i32 {
    const dibit = this.scrambler.scramble(3, 2);
    if (index >= TWO_STATE_SYMBOLS) this.last = quadrantOf(dibit);
    else this.last = dibit & 1 ? STATE_C : STATE_A;
    return this.last;
  }

  encode(coding: Coding, bits: i32): i32 {
    const q = this.scrambler.scramble(bits, coding.bits);
    if (!coding.trellis) {
      this.last = (this.last + turnsOf(q & 3)) & 3;
      return (q & ~3) | this.last;
    }
    // Table 2 is addition modulo 4.
    const y = (this.last + q) & 3;
    const y0 = this.state & 1;
    this.last = y;
    this.state = nextState(this.state, y);
    return ((q >> 2) << 3) | (y0 << 2) | y;
  }
}

function trainingStates(caller: bool): StaticArray<u8> {
  const encoder = new Encoder(caller);
  const states = new StaticArray<u8>(SHORTEST_TRN);
  for (let i = 0; i < SHORTEST_TRN; i++) states[i] = <u8>encoder.train(i);
  return states;
}

/** The part of TRN that every modem sends. */
export const CALLER_TRN = trainingStates(true);
export const ANSWERER_TRN = trainingStates(false);
