// Demodulates a stretch of the history as a whole, once it has arrived. With no loop to pull in, the first
// symbol is as good as the last, and a damaged sync word does no harm to the rest.
//
// The carrier's phase comes first from the squares of the symbols around each, and then from the decisions.
// The timing is a straight line, fitted to the slope of the filter's output. The result is each symbol's log
// likelihood ratio, with the noise measured nearby, so that a fade or a click counts as doubt.

import { dbm0Of } from "../common/units";
import { addressOf, Floats, get, set } from "../common/vector";
import {
  CARRIER_IM,
  CARRIER_RE,
  decide,
  findCarrier,
  IDEAL_IM,
  IDEAL_RE,
  IM,
  RAW_IM,
  RAW_RE,
  RE,
  refineCarrier,
  SIZES,
  TRUST,
} from "./carrier";
import { equalise } from "./equaliser";
import { History } from "./history";
import { RATIOS, weigh } from "./noise";
import { BIT, CENTRE_RADIANS } from "./signal";
import { A, B, end, FIRST, newRow, product, setLength, sure } from "./symbols";

/** Thirds to either side for the timing, and what the two differ by for each third that it is off. */
const EARLY: i32 = 4;
const TIMING_GAIN: f32 = <f32>(Math.pow(Math.PI / 2 / BIT, 2) * 2 * EARLY);
/** Fewer symbols than this say nothing of the sender's clock. */
const CLOCK_SYMBOLS: i32 = 80;

const COSINES: Floats = new StaticArray<f32>(16);
for (let i = 0; i < 16; i++) set(COSINES, i, <f32>Math.cos(CENTRE_RADIANS * i));

const EQUALISED = newRow();

/** The stretch in hand: where its first symbol is, and the thirds from one to the next. */
let origin: i32 = 0;
let shift: f32 = 0;
let period: f32 = 0;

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

/** Reads `bits` + 1 symbols from `time` on. The signal may end after `sureBits`. */
export function demodulate(history: History, time: i64, bits: i32, sureBits: i32): void {
  setLength(bits + 1, sureBits + 1);
  origin = History.place(time);
  shift = 0;
  period = <f32>BIT;
  for (let k = FIRST; k < end; k++) set(TRUST, k, 1);
  for (let pass = 0; pass < 3; pass++) {
    sample(history, false, RAW_RE, RAW_IM);
    findCarrier();
    refineCarrier();
    if (pass === 2 || refineTiming(history) < <f32>(pass + 1)) break;
  }
  if (weigh(RE)) {
    // A click pulls the carrier, so that is found again without it. The equaliser would only fit the click.
    findCarrier();
    refineCarrier();
    if (weigh(RE)) return;
  }
  for (let pass = 0; pass < 2; pass++) {
    for (let k = FIRST; k < end; k++) set(A, k, get(SIZES, k) * get(IDEAL_RE, k));
    if (!equalise(RE, IM, A, EQUALISED)) return;
    decide(EQUALISED);
    weigh(EQUALISED);
  }
}
