// The six ways in which V.32 and V.32 bis put bits on a symbol.
//
// Points are on the scale of Figure 2-1/V.32 bis, where state A is (-6, -2). A point's label is a number:
// with a trellis Y1, Y2, Y0, Q3... from bit 0 up, and without one the quadrant (A is 0, B is 1), Q3 and Q4.

import { Floats, get } from "../common/vector";
import { Pulse } from "../qam/pulse";
import { Scrambler } from "../qam/scrambler";
import {
  POINTS_12000,
  POINTS_14400,
  POINTS_4800,
  POINTS_7200,
  POINTS_9600,
  POINTS_9600_UNCODED,
} from "./constellations";

export const BAUD: i32 = 2400;
/** 2.1 and 2.2 */
export const PULSE = new Pulse(BAUD, 1800, 0.2, 48);
/** The power of the training states. The other constellations are within 0.2 dB of it. */
export const POWER: f32 = 40;

export const STATE_A: i32 = 0;
export const STATE_B: i32 = 1;
export const STATE_C: i32 = 2;

export const SCRAMBLER_BITS: i32 = 23;

/** Clause 4: GPC for what the caller sends, GPA for the answerer. */
export function scramblerOf(caller: bool): Scrambler {
  return new Scrambler(caller ? 18 : 5, SCRAMBLER_BITS);
}

/** The quadrant of Y1 Y2, with Y1 in bit 0 (Tables 1 and 5/V.32). */
export function quadrantOf(dibit: i32): i32 {
  return (0b10_01_11_00 >> (2 * dibit)) & 3;
}

/** Table 1/V.32: the quarter turns for Q1 Q2, with Q1 in bit 0. */
export function turnsOf(dibit: i32): i32 {
  return (0b11_00_10_01 >> (2 * dibit)) & 3;
}

export function dibitOf(turns: i32): i32 {
  return (0b11_01_00_10 >> (2 * (turns & 3))) & 3;
}

/** Figure 2/V.32. Bit 2 of a state is the first delay element, and bit 0 the last, which is Y0. */
export function nextState(state: i32, y: i32): i32 {
  const y0 = state & 1;
  const y1 = y & 1;
  const y2 = y >> 1;
  const middle = ((state >> 1) & 1) ^ y2;
  return (y0 << 2) | (((state >> 2) ^ y1 ^ y2 ^ (y0 & middle)) << 1) | (middle ^ (y1 & y0));
}

export class Coding {
  readonly rate: i32;
  readonly size: i32;
  readonly re: Floats;
  readonly im: Floats;
  /** The mean squared error at which about one bit in 100,000 is wrong. */
  readonly limit: f32;

  /** The rows of a diagram are `rowStep` apart, and the points of a row `step`. */
  constructor(
    readonly bits: i32,
    readonly trellis: bool,
    rows: string[],
    step: f32,
    rowStep: f32,
    limitDb: f64,
  ) {
    const size = 1 << (bits + <i32>trellis);
    this.rate = bits * BAUD;
    this.size = size;
    this.re = new StaticArray<f32>(size);
    this.im = new StaticArray<f32>(size);
    this.limit = POWER * <f32>Math.pow(10, -limitDb / 10);
    for (let row = 0; row < rows.length; row++) {
      const labels = rows[row].split(" ");
      for (let column = 0; column < labels.length; column++) {
        if (labels[column].length === 1) continue;
        const label = this.labelOf(labels[column]);
        this.re[label] = (step * <f32>(column * 2 + 1 - labels.length)) / 2;
        this.im[label] = (rowStep * <f32>(rows.length - 1 - row * 2)) / 2;
      }
    }
  }

  squaredError(label: i32, re: f32, im: f32): f32 {
    const errorRe = re - get(this.re, label);
    const errorIm = im - get(this.im, label);
    return errorRe * errorRe + errorIm * errorIm;
  }

  private labelOf(printed: string): i32 {
    let bits = 0;
    for (let i = 0; i < printed.length; i++) bits |= (printed.charCodeAt(i) & 1) << i;
    return this.trellis
      ? (bits & ~7) | ((bits & 1) << 2) | ((bits >> 1) & 3)
      : (bits & ~3) | quadrantOf(bits & 3);
  }
}

/** Also the states A, B, C and D of training. */
export const CODING_4800 = new Coding(2, false, POINTS_4800, 4, 4, 13.3);
export const CODING_7200 = new Coding(3, true, POINTS_7200, 4, 4, 14.5);
export const CODING_9600_UNCODED = new Coding(4, false, POINTS_9600_UNCODED, 4, 4, 20.3);
export const CODING_9600 = new Coding(4, true, POINTS_9600, 4, 2, 17.6);
export const CODING_12000 = new Coding(5, true, POINTS_12000, 2, 2, 20.7);
export const CODING_14400 = new Coding(6, true, POINTS_14400, 2, 1, 23.8);
