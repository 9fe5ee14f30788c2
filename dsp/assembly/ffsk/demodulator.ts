// Demodulates a stretch of the history as a whole, once it has arrived. With no loop to pull in, the first
// symbol is as good as the last, and a damaged sync word does no harm to the rest.
//
// The carrier's phase comes first from the squares of the symbols around each, and then from the decisions.
// The timing is a straight line, fitted to the slope of the filter's output. The result is each symbol's log
// likelihood ratio, with the noise measured nearby, so that a fade or a click counts as doubt.

import { dbm0Of } from "../common/units";
import { addressOf, Floats, get, set } from "../common/vector";
import { equalise } from "./equaliser";
import { History } from "./history";
import { BIT, CENTRE_RADIANS, quadrature } from "./signal";
import { FIRST, MOST_SYMBOLS, newRow, product, windowSize, windowSums } from "./symbols";

/** Neighbours on each side for the phase, and for the noise of the line and of a click. */
const PHASE_REACH: i32 = 14;
const NOISE_REACH: i32 = 12;
const CLICK_REACH: i32 = 2;
/** The least noise that is believed, against a symbol's energy. It limits a ratio to about 100. */
const NOISE_FLOOR: f32 = 0.02;
/** Thirds to either side for the timing, and what the two differ by for each third that it is off. */
const EARLY: i32 = 4;
const TIMING_GAIN: f32 = <f32>(Math.pow(Math.PI / 2 / BIT, 2) * 2 * EARLY);
/** Fewer symbols than this say nothing of the sender's clock. */
const CLOCK_SYMBOLS: i32 = 80;

const COSINES: Floats = new StaticArray<f32>(16);
for (let i = 0; i < 16; i++) set(COSINES, i, <f32>Math.cos(CENTRE_RADIANS * i));

// The filter's output, the carrier, the output turned back by the carrier, and what that should have been.
const RAW_RE = newRow();
const RAW_IM = newRow();
const CARRIER_RE = newRow();
const CARRIER_IM = newRow();
const RE = newRow();
const IM = newRow();
const IDEAL_RE = newRow();
const IDEAL_IM = newRow();
const SIZES = newRow();
const EQUALISED = newRow();
const A = newRow();
const B = newRow();
const RATIOS = newRow();

/** The stretch in hand: where its first symbol is, and the thirds from one to the next. */
let origin: i32 = 0;
let shift: f32 = 0;
let period: f32 = 0;
/** The ends, in a row, of all symbols and of those that are sure to be signal. */
let end: i32 = 0;
let sure: i32 = 0;

export function ratiosAddress(): usize {
  return addressOf(RATIOS, FIRST);
}

/** How many thirds later than asked for symbol `index` was found. */
export function lateness(index: i32): f32 {
  return shift + (period - <f32>BIT) * <f32>index;
}

export function levelDbm0(): f64 {
  const count = sure - FIRST - 2;
  const at = FIRST + 1;
  const energy = product(RE, at, RE, at, count) + product(IM, at, IM, at, count);
  return dbm0Of(energy / (<f32>count + product(IDEAL_IM, at, IDEAL_IM, at, count)));
}

/** Reads a symbol, and how it changes from early to late, as if the centre frequency kept to the nominal times. */
function sample(history: History, slopes: bool, re: Floats, im: Floats): void {
  for (let k = FIRST; k < end; k++) {
    const late = <i32>nearest(lateness(k - FIRST));
    const place = origin + (k - FIRST) * BIT + late;
    const pair = slopes ? history.filter(place - EARLY, place + EARLY) : history.filter(place, place);
    // Early and late are each a quarter turn of the centre frequency away.
    const x = slopes
      ? f32x4.extract_lane(pair, 2) + f32x4.extract_lane(pair, 3)
      : f32x4.extract_lane(pair, 0);
    const y = slopes
      ? -f32x4.extract_lane(pair, 0) - f32x4.extract_lane(pair, 1)
      : f32x4.extract_lane(pair, 2);
    const cos = get(COSINES, late & 15);
    const sin = get(COSINES, (late - 4) & 15);
    set(re, k, x * cos + y * sin);
    set(im, k, y * cos - x * sin);
  }
}

/** Turns symbol `k` back by the carrier, which has unit length. */
function turn(k: i32, cos: f32, sin: f32): void {
  set(CARRIER_RE, k, cos);
  set(CARRIER_IM, k, sin);
  set(RE, k, get(RAW_RE, k) * cos + get(RAW_IM, k) * sin);
  set(IM, k, get(RAW_IM, k) * cos - get(RAW_RE, k) * sin);
}

function decide(values: Floats): void {
  for (let k = FIRST; k < end; k++) set(IDEAL_RE, k, copysign<f32>(1, get(values, k)));
  set(IDEAL_RE, end, 0);
  for (let k = FIRST; k < end; k++) {
    const sign = get(IDEAL_RE, k);
    set(IDEAL_IM, k, sign * quadrature(-sign * get(IDEAL_RE, k - 1), -sign * get(IDEAL_RE, k + 1)));
  }
}

/** The square of a symbol has twice the carrier's phase, whatever its sign. A loud one counts for little more. */
function findCarrier(): void {
  const count = sure - FIRST;
  const mean =
    (product(RAW_RE, FIRST, RAW_RE, FIRST, count) + product(RAW_IM, FIRST, RAW_IM, FIRST, count)) /
    <f32>count;
  for (let k = FIRST; k < end; k++) {
    const x = get(RAW_RE, k);
    const y = get(RAW_IM, k);
    const weight: f32 = 1 / (x * x + y * y + 0.5 * mean + 1);
    set(A, k, (x * x - y * y) * weight);
    set(B, k, 2 * x * y * weight);
  }
  windowSums(A, end, PHASE_REACH, CARRIER_RE);
  windowSums(B, end, PHASE_REACH, CARRIER_IM);
  for (let k = FIRST; k < end; k++) {
    const x = get(CARRIER_RE, k);
    const y = get(CARRIER_IM, k);
    const half = x / (2 * sqrt(x * x + y * y) + <f32>1e-9);
    const cos = sqrt(max<f32>(0, 0.5 + half));
    const sin = copysign(sqrt(max<f32>(0, 0.5 - half)), y);
    // Of the two roots, the one nearer to the last.
    const side = copysign<f32>(1, cos * get(CARRIER_RE, k - 1) + sin * get(CARRIER_IM, k - 1));
    turn(k, side * cos, side * sin);
  }
  decide(RE);
}

/** With the decisions known, the quadrature part helps instead of disturbing. It also gives the symbols' size. */
function refineCarrier(): void {
  for (let k = FIRST; k < end; k++) {
    const sign = get(IDEAL_RE, k);
    const q = get(IDEAL_IM, k);
    const weight: f32 = 1 / (1 + q * q);
    set(A, k, (get(RAW_RE, k) * sign + get(RAW_IM, k) * q) * weight);
    set(B, k, (get(RAW_IM, k) * sign - get(RAW_RE, k) * q) * weight);
  }
  windowSums(A, end, PHASE_REACH, CARRIER_RE);
  windowSums(B, end, PHASE_REACH, CARRIER_IM);
  for (let k = FIRST; k < end; k++) {
    const x = get(CARRIER_RE, k);
    const y = get(CARRIER_IM, k);
    const length = sqrt(x * x + y * y) + <f32>1e-3;
    set(SIZES, k, length / windowSize(k, end, PHASE_REACH));
    turn(k, x / length, y / length);
  }
  decide(RE);
}

/** Returns the most that a symbol has moved, in thirds. */
function refineTiming(history: History): f32 {
  sample(history, true, A, B);
  const count = <f32>(sure - FIRST);
  const middle = (count - 1) / 2;
  let sum: f32 = 0;
  let moment: f32 = 0;
  for (let k = FIRST + 1; k < sure - 1; k++) {
    const slope = (get(A, k) * get(CARRIER_RE, k) + get(B, k) * get(CARRIER_IM, k)) * get(IDEAL_RE, k);
    const limited = max<f32>(-1, min<f32>(1, slope / get(SIZES, k)));
    sum += limited;
    moment += limited * (<f32>(k - FIRST) - middle);
  }
  const offset = sum / (count * TIMING_GAIN);
  const drift: f32 = sure - FIRST < CLOCK_SYMBOLS ? 0 : (12 * moment) / (count * count * count * TIMING_GAIN);
  shift += offset - drift * middle;
  period += drift;
  return abs(offset) + abs(drift * middle);
}

/** `values` are the symbols as they were decided. The line's distortion is still in the quadrature part. */
function weigh(values: Floats): void {
  for (let k = FIRST; k < end; k++) {
    set(A, k, get(values, k) - get(SIZES, k) * get(IDEAL_RE, k));
    set(B, k, get(IM, k) - get(SIZES, k) * get(IDEAL_IM, k));
  }
  const count = sure - FIRST - 2;
  const inPhase = product(A, FIRST + 1, A, FIRST + 1, count);
  const share: f32 =
    values === RE ? 1 : min<f32>(1, inPhase / (product(B, FIRST + 1, B, FIRST + 1, count) + 1));
  for (let k = FIRST; k < end; k++) set(A, k, (get(A, k) * get(A, k) + share * get(B, k) * get(B, k)) / 2);
  // Half of the first and the last symbol lies outside the frame.
  set(A, FIRST, get(A, FIRST + 1));
  set(A, end - 1, get(A, end - 2));
  windowSums(A, end, NOISE_REACH, B);
  windowSums(A, end, CLICK_REACH, RATIOS);
  const floor = (NOISE_FLOOR * product(SIZES, FIRST, SIZES, FIRST, count)) / <f32>count + 1;
  for (let k = FIRST; k < end; k++) {
    const line = get(B, k) / windowSize(k, end, NOISE_REACH);
    const click = get(RATIOS, k) / windowSize(k, end, CLICK_REACH);
    set(RATIOS, k, (2 * get(SIZES, k) * get(values, k)) / max(floor, (line + click) / 2));
  }
}

/** Reads `bits` + 1 symbols from `time` on. The signal may end after `sureBits`. */
export function demodulate(history: History, time: i64, bits: i32, sureBits: i32): void {
  assert(bits < MOST_SYMBOLS && sureBits <= bits && sureBits > 2 * NOISE_REACH);
  origin = History.place(time);
  shift = 0;
  period = <f32>BIT;
  end = FIRST + bits + 1;
  sure = FIRST + sureBits + 1;
  for (let pass = 0; pass < 3; pass++) {
    sample(history, false, RAW_RE, RAW_IM);
    findCarrier();
    refineCarrier();
    if (pass === 2 || refineTiming(history) < <f32>(pass + 1)) break;
  }
  let values = RE;
  for (let pass = 0; pass < 2; pass++) {
    for (let k = FIRST; k < end; k++) set(A, k, get(SIZES, k) * get(IDEAL_RE, k));
    if (!equalise(RE, IM, A, sure, end, EQUALISED)) break;
    values = EQUALISED;
    decide(values);
  }
  weigh(values);
}
