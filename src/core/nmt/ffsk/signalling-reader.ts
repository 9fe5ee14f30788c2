/**
 * Decides whether the symbols of 166 bits hold a signalling frame (4.6.8, 4.7.2), and which.
 *
 * Errors are of two kinds. Noise leaves doubtful symbols, and the likeliest message is taken if it is well ahead of
 * the next. Bits that were wrong before they were modulated come with no doubt at all, and are corrected only if
 * they are bursts that the code guarantees.
 */

import {
  BURST_BITS,
  CODED_BITS,
  correctBursts,
  differsByBursts,
  digitsOf,
  distance,
  DOTTING,
  encodeMessage,
  FRAME_BITS,
  FRAME_SYNC,
  GUARD_BITS,
  HEADER_BITS,
  INFORMATION_DELAY,
  MESSAGE_BITS,
  SHORT_CODED_BITS,
  SHORT_MESSAGE_BITS,
} from "../../../../codecs/nmt/code.js";
import type { FfskDemodulator } from "../../../../dsp/ffsk.js";
import { decideBits, expectedErrors, meanSize } from "./soft.js";
import { likeliest } from "./viterbi.js";

/** The header, and the coded bits up to the sixth information bit. */
export const OPENING_BITS = HEADER_BITS + 2 * INFORMATION_DELAY;

/** As log likelihood ratios: the lead that a message needs, and the most that noise may have to explain. */
const LEAST_MARGIN = 22;
const LEAST_SHORT_MARGIN = 14;
const MOST_COST = 30;
/** In symbols likely to be wrong: a signal that leaves no doubt, and one not worth decoding. */
const CLEAR = 0.05;
const HOPELESS = 10;
/** A whole frame needs some signal in its tail. A shortened one has none in its last symbols. */
const TAIL = 16;
const LAST_SYMBOLS = 6;
/** Noise alone gives ratios below this. */
const NOISE_RATIO = 5;
const LONGEST_PERIOD = 12;
/** The prefixes of the frames that are sent shortened: 10a, and NMT-900's 10d and 11b. */
const SHORTENED_PREFIXES = "16F";

export interface Reading {
  readonly digits: string;
  readonly corrected: number;
  /** Its length, with the header. */
  readonly bits: number;
  /** Bits near its end were corrected. They may instead be the start of a frame that cut it off. */
  readonly endCorrected: boolean;
}

export interface Circumstances {
  /** It is in step with an earlier frame, so it needs no sync word (4.6.2). */
  readonly expected: boolean;
  /** Another frame opens inside it. So it was cut off, or its sync word is a chance pattern in a message. */
  readonly interrupted: boolean;
}

const LAST_DOTTING = DOTTING.subarray(-7);

const header = new Uint8Array(OPENING_BITS);
const sync = header.subarray(DOTTING.length);
const coded = new Uint8Array(CODED_BITS);
const recoded = new Uint8Array(CODED_BITS);
const message = new Uint8Array(MESSAGE_BITS);
const softMessage = new Uint8Array(MESSAGE_BITS);

/** 4.6.8: frame sync, and six information bits of 0. The dotting and a clear signal keep speech from passing. */
export function opensFrame(ratios: Float32Array): boolean {
  decideBits(ratios, 0, OPENING_BITS, header);
  for (let i = HEADER_BITS + 1; i < OPENING_BITS; i += 2) if (header[i]) return false;
  if (distance(sync, 0, FRAME_SYNC) > 0 || distance(header, 0, DOTTING) > 2) return false;
  return expectedErrors(ratios, 1, OPENING_BITS) < 0.5;
}

/** A message that is read a few pairs of bits early or late still fits the code. Only its header shows it. */
function fitsShifted(): boolean {
  const errorsAt = (shift: number): number =>
    distance(header, DOTTING.length + shift, FRAME_SYNC) +
    distance(header, DOTTING.length + shift - LAST_DOTTING.length, LAST_DOTTING);
  const enough = Math.min(errorsAt(0) - 1, 2);
  for (let shift = -8; shift <= OPENING_BITS - HEADER_BITS; shift += 2)
    if (errorsAt(shift) <= enough) return true;
  return false;
}

/** A steady tone reads as a pattern that repeats, such as the idle frame's, and would split the speech for good. */
function repeats(bits: Uint8Array): boolean {
  for (let period = 1; period <= LONGEST_PERIOD; period++)
    if (bits.every((bit, i) => i < period || bit === bits[i - period])) return true;
  return false;
}

function errorsOf(candidate: Uint8Array, count: number): number {
  encodeMessage(candidate, recoded);
  return distance(coded, 0, recoded, count);
}

/** Leaves the result in `message`, and returns the number of bits corrected, or -1. */
function decode(ratios: Float32Array, count: number, mostBurstErrors: number): number {
  const doubt = expectedErrors(ratios, HEADER_BITS, count);
  if (doubt > HOPELESS) return -1;
  decideBits(ratios, HEADER_BITS, count, coded);
  correctBursts(coded, count, message);
  const errors = errorsOf(message, count);
  const bursts = errors <= mostBurstErrors && differsByBursts(coded, recoded, count);
  // The last bits of a shortened frame have lost one of their checks, so only the signal can say which is wrong.
  const checked = count === CODED_BITS || distance(coded, 0, recoded, count - GUARD_BITS) === errors;
  if (doubt < CLEAR && bursts && checked) return errors;

  const { cost, margin } = likeliest(ratios, HEADER_BITS, count, softMessage);
  const agreed = bursts && distance(message, 0, softMessage) === 0;
  // A fade can pass for a weak signal, so both limits also go by the good part of the frame.
  const size = meanSize(ratios, HEADER_BITS, count);
  if (margin < Math.max(count > SHORT_CODED_BITS ? LEAST_MARGIN : LEAST_SHORT_MARGIN, 0.4 * size)) return -1;
  if (cost > Math.max(MOST_COST, 0.6 * size) && !agreed) return -1;
  message.set(softMessage);
  return errorsOf(message, count);
}

/** Reads the frame that starts at `time`, and leaves the modem's figures for it. */
export function readSignalling(
  modem: FfskDemodulator,
  time: number,
  { expected, interrupted }: Circumstances,
): Reading | undefined {
  const ratios = modem.demodulate(time, FRAME_BITS, HEADER_BITS + SHORT_CODED_BITS);
  decideBits(ratios, 0, OPENING_BITS, header);
  const syncErrors = distance(sync, 0, FRAME_SYNC);
  // A symbol in error makes two bits wrong.
  if (syncErrors > 2 && (!expected || interrupted || fitsShifted())) return undefined;
  const trusted = expected
    ? differsByBursts(sync, FRAME_SYNC, FRAME_SYNC.length)
    : !interrupted &&
      (distance(header, 0, DOTTING) + syncErrors <= 2 ||
        (syncErrors === 0 && differsByBursts(header, DOTTING, DOTTING.length)));

  const weak = meanSize(ratios, HEADER_BITS, SHORT_CODED_BITS) / 4;
  const faded = meanSize(ratios, FRAME_BITS - LAST_SYMBOLS, LAST_SYMBOLS) < weak;
  if (meanSize(ratios, FRAME_BITS - TAIL, TAIL) > Math.min(weak, NOISE_RATIO)) {
    const corrected = decode(ratios, CODED_BITS, trusted ? CODED_BITS : expected ? BURST_BITS : 0);
    const endCorrected = distance(coded, 0, recoded, CODED_BITS - OPENING_BITS) < corrected;
    if (interrupted && corrected > 0) return undefined;
    if (corrected >= 0 && syncErrors > 2 && repeats(message)) return undefined;
    if (corrected >= 0) return { digits: digitsOf(message), corrected, bits: FRAME_BITS, endCorrected };
  }
  // NMT-900's frame 11b has a 13th digit, which is read if the signal lasts.
  return faded && trusted ? (readShortened(modem, time, 4) ?? readShortened(modem, time, 0)) : undefined;
}

/** The message has `extra` bits beyond 12 digits. */
function readShortened(modem: FfskDemodulator, time: number, extra: number): Reading | undefined {
  const count = SHORT_CODED_BITS + 2 * extra;
  const bits = HEADER_BITS + count;
  const ratios = modem.demodulate(time, bits, bits);
  if (
    meanSize(ratios, bits - LAST_SYMBOLS, LAST_SYMBOLS) <
    meanSize(ratios, HEADER_BITS, count) / (extra > 0 ? 2 : 4)
  )
    return undefined;
  const corrected = decode(ratios, count, count);
  const digits = digitsOf(message.fill(0, SHORT_MESSAGE_BITS + extra));
  return corrected >= 0 && SHORTENED_PREFIXES.includes(digits[3]!)
    ? { digits, corrected, bits, endCorrected: false }
    : undefined;
}
