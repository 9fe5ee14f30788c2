// Demodulates a stretch of the history as a whole, once it has arrived. With no loop to pull in, the first
// symbol is as good as the last, and a damaged sync word does no harm to the rest.
//
// The carrier's phase comes first from the squares of the symbols around each, and then from the decisions.
// The timing is a straight line, fitted to the slope of the filter's output. The result is each symbol's log
// likelihood ratio, with the noise measured nearby, so that a fade or a click counts as doubt.

import { dbm0Of } from "../common/units";
import { add, addressOf, Floats, get, get4, mul, set, set4, splat, sub } from "../common/vector";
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

const EARLY_RE = newRow();
const EARLY_IM = newRow();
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

/** Reads the filter `offset` thirds after each symbol, as if the centre frequency kept to the nominal times. */
function sample(history: History, offset: i32, re: Floats, im: Floats): void {
  // The lateness, with 16 bits of fraction.
  let fine = <i32>((lateness(0) + <f32>offset + 0.5) * 65536);
  const step = <i32>((period - <f32>BIT) * 2 * 65536);
  for (let k = FIRST, last = end, place = origin; k < last; k += 2, place += 2 * BIT, fine += step) {
    const late = fine >> 16;
    const pair = history.filter(place + late, place + BIT + late);
    const turned = add(
      mul(pair, splat(get(COSINES, late & 15))),
      mul(v128.shuffle<f32>(pair, f32x4.neg(pair), 1, 4, 3, 6), splat(get(COSINES, (late - 4) & 15))),
    );
    set4(re, k, v128.shuffle<f32>(turned, turned, 0, 2, 0, 2));
    set4(im, k, v128.shuffle<f32>(turned, turned, 1, 3, 1, 3));
  }
}

/** Returns the most that a symbol has moved, in thirds. */
function refineTiming(history: History): f32 {
  sample(history, -EARLY, EARLY_RE, EARLY_IM);
  sample(history, EARLY, A, B);
  for (let k = FIRST; k < sure; k += 4) {
    const x = mul(sub(get4(A, k), get4(EARLY_RE, k)), get4(CARRIER_RE, k));
    const y = mul(sub(get4(B, k), get4(EARLY_IM, k)), get4(CARRIER_IM, k));
    const slope = f32x4.div(mul(add(x, y), get4(IDEAL_RE, k)), get4(SIZES, k));
    set4(A, k, f32x4.pmax(splat(-1), f32x4.pmin(splat(1), slope)));
  }
  const count = <f32>(sure - FIRST);
  const middle = (count - 1) / 2;
  let sum: f32 = 0;
  let moment: f32 = 0;
  for (let k = FIRST + 1; k < sure - 1; k++) {
    sum += get(A, k);
    moment += get(A, k) * (<f32>(k - FIRST) - middle);
  }
  const offset = sum / (count * TIMING_GAIN);
  const drift: f32 = sure - FIRST < CLOCK_SYMBOLS ? 0 : (12 * moment) / (count * count * count * TIMING_GAIN);
  shift += offset - drift * middle;
  period += drift;
  return abs(offset) + abs(drift * middle);
}

/** Whether the symbols are so near to their decisions that better timing would change nothing. */
function isClean(): bool {
  const count = sure - FIRST - 2;
  const fit = product(RE, FIRST + 1, IDEAL_RE, FIRST + 1, count);
  return fit * fit > 0.96 * <f32>count * product(RE, FIRST + 1, RE, FIRST + 1, count);
}

/** Reads `bits` + 1 symbols from `time` on. The signal may end after `sureBits`. */
export function demodulate(history: History, time: i64, bits: i32, sureBits: i32): void {
  setLength(bits + 1, sureBits + 1);
  origin = History.place(time);
  shift = 0;
  period = <f32>BIT;
  for (let k = FIRST; k < end; k += 4) set4(TRUST, k, splat(1));
  for (let pass = 0; pass < 3; pass++) {
    sample(history, 0, RAW_RE, RAW_IM);
    findCarrier();
    refineCarrier();
    // A whole signalling frame is always timed, since the next is expected by it.
    if (pass === 0 && sure === end && isClean()) break;
    if (pass === 2 || refineTiming(history) < <f32>(pass + 1)) break;
  }
  if (weigh(RE)) {
    // A click pulls the carrier, so that is found again without it. The equaliser would only fit the click.
    findCarrier();
    refineCarrier();
    if (weigh(RE)) return;
  }
  for (let pass = 0; pass < 2; pass++) {
    for (let k = FIRST; k < end; k += 4) set4(A, k, mul(get4(SIZES, k), get4(IDEAL_RE, k)));
    if (!equalise(RE, IM, A, EQUALISED)) return;
    decide(EQUALISED);
    weigh(EQUALISED);
  }
}
