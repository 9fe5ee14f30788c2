// The line signal of V.26 ter, its scramblers and its rate patterns.

import { Settings } from "../common/settings";
import { SAMPLE_RATE } from "../common/units";
import { Pulse } from "../qam/pulse";
import { Scrambler } from "../qam/scrambler";

/** 2.5.1 */
export const BAUD: i32 = 1200;
/** 2.1, 2.4 */
export const PULSE = new Pulse(BAUD, 1800, 1, 40);

/** 2.7 */
export const SEGMENT_1_SYMBOLS: i32 = 32;
export const SEGMENT_2_BITS: i32 = 64;
/** 6.1.3 */
export const PATTERN_BITS: i32 = 256;

/** A rate is named by its bits to a symbol. The two add up to a set of rates. */
export const SLOW: i32 = 1;
export const FAST: i32 = 2;
/** 4800 bit/s, which Table 7 provides for and no Recommendation defines. */
const FUTURE: i32 = 4;

/** Table 7: the octet for each set of rates. */
const OCTETS: StaticArray<u8> = [0, 0x01, 0x03, 0x07, 0x05, 0, 0x09];

export function symbolsIn(ms: i32): i32 {
  return (ms * BAUD) / 1000;
}

export function samplesIn(ms: i32): i32 {
  return ms * (SAMPLE_RATE / 1000);
}

export function ratesOf(settings: Settings): i32 {
  return (settings.allowsRate(SLOW * BAUD) ? SLOW : 0) | (settings.allowsRate(FAST * BAUD) ? FAST : 0);
}

export function bestOf(rates: i32): i32 {
  return rates & FAST ? FAST : rates & SLOW;
}

export function octetOf(rates: i32): i32 {
  return OCTETS[rates];
}

/** The rates that 32 bits stand for, if they are four octets of Table 7 in any rotation, or else 0. */
export function ratesIn(word: u32): i32 {
  if (word !== rotr<u32>(word, 8)) return 0;
  for (let rates = SLOW; rates <= FAST + FUTURE; rates++) {
    const octet = <u32>octetOf(rates);
    for (let turn = 0; turn < 8 && octet !== 0; turn++) if (((word >> turn) & 0xff) === octet) return rates;
  }
  return 0;
}

/** Table 1, as quarter turns. The dibit's first bit is bit 0. */
export function turnOf(dibit: i32): i32 {
  return (0b10_01_11_00 >> (2 * dibit)) & 3;
}

export function dibitOf(turn: i32): i32 {
  return (0b01_11_10_00 >> (2 * turn)) & 3;
}

/** The four points lie on the axes. */
const COSINES: StaticArray<f32> = [1, 0, -1, 0];

export function pointRe(phase: i32): f32 {
  return unchecked(COSINES[phase]);
}

export function pointIm(phase: i32): f32 {
  return unchecked(COSINES[(phase - 1) & 3]);
}

/** 6.1.1: GPC for what the caller sends, and GPA for the answerer. */
export function scramblerOf(caller: bool): Scrambler {
  return new Scrambler(caller ? 18 : 5, 23);
}

/** Sets a scrambler to make segment 2 out of ones. */
export function preset(scrambler: Scrambler, caller: bool): void {
  // The contents in Appendix I, from the first stage on. They give Table 3 only from their second bit.
  scrambler.line = (caller ? 0b110_0000_1111_1111_1111_1001 : 0b000_0111_0000_0111_0000_0110) << 9;
  scrambler.scramble(1, 1);
}
