// Looks for the sync words of signalling and of DMS, four times a bit, and holds the level detector (4.6.7).
// It only proposes places. Whether a frame is there is decided once all of it has arrived.

import { BLOCK, energyOf, peakOf } from "../common/units";
import {
  add,
  addressOf,
  Floats,
  get,
  get4,
  mul,
  norm,
  set,
  set4,
  splat,
  sub,
  sumOfLanes,
} from "../common/vector";
import { History, LOOK_AHEAD } from "./history";
import { BIT, QUADRATURE, THIRDS } from "./signal";

const SIGNALLING_SYNC: i32 = 0b11100010010;
const DMS_SYNC: i32 = 0b00101000111;
const SYNC_BITS: i32 = 11;
const SYMBOLS: i32 = SYNC_BITS + 1;
const STEP: i32 = BIT / 4;
/** The share of the energy that must fit a sync word. */
const THRESHOLD: f32 = 0.68;
/** The same, for the symbols' signs alone, which are quicker to try. */
const ROUGH_THRESHOLD: f32 = 0.45;

/** -35 dBm0 must be decoded, so the line is drawn a little lower. */
export const THRESHOLD_DBM0: f64 = -37;
const CARRIER_ENERGY: f32 = energyOf(THRESHOLD_DBM0);
/** Nothing is filtered while no sample reaches this. */
const QUIET_PEAK: i32 = <i32>peakOf(THRESHOLD_DBM0 - 3);
const HANGOVER: i32 = 4 * BIT;

/** For each sync word and symbol, what the filter gives, real and imaginary, in four lanes. A word has unit energy. */
const PATTERNS: Floats = new StaticArray<f32>(2 * SYMBOLS * 8);
function setPattern(word: i32, bits: i32): void {
  let sign: f32 = 1;
  // The bits on either side of a symbol: 1 for a zero, -1 for a one, and 0 beyond the word.
  let before: f32 = 0;
  let energy: f32 = 0;
  const start = word * SYMBOLS * 8;
  for (let k = 0; k < SYMBOLS; k++) {
    const after: f32 = k === SYNC_BITS ? 0 : (bits >> (SYNC_BITS - 1 - k)) & 1 ? -1 : 1;
    const q = (after - before) * QUADRATURE;
    set4(PATTERNS, start + 8 * k, splat(sign));
    set4(PATTERNS, start + 8 * k + 4, splat(sign * q));
    energy += 1 + q * q;
    sign *= -after;
    before = after;
  }
  for (let i = start; i < start + SYMBOLS * 8; i++) set(PATTERNS, i, get(PATTERNS, i) / sqrt(energy));
}
setPattern(0, SIGNALLING_SYNC);
setPattern(1, DMS_SYNC);

/** Four real and four imaginary outputs for each bit of a block, behind those of the bits before. Shared. */
const OUTPUTS: Floats = new StaticArray<f32>(8 * (SYNC_BITS + (BLOCK * THIRDS) / BIT + 2));
const SCORES: Floats = new StaticArray<f32>(4);

const MOST_FOUND: i32 = 32;
/** What one block held: twice the time at which a sync word starts, plus 1 if it is that of DMS. */
export const FOUND: usize = memory.data(MOST_FOUND * 8, 8);
let found: i32 = 0;

/** Follows one sync word's score to the top of each peak. */
class Peak {
  private score: f32 = 0;
  private time: i64 = 0;

  constructor(private readonly word: i32) {}

  /** Takes the filter's outputs for the twelve symbols from `at`, the first of which is at `time`. */
  measure(at: i32, energy: v128, time: i64): void {
    let re = splat(0);
    let im = splat(0);
    for (let k = 0, pattern = this.word * SYMBOLS * 8; k < SYMBOLS; k++, at += 8, pattern += 8) {
      const a = get4(OUTPUTS, at);
      const b = get4(OUTPUTS, at + 4);
      const c = get4(PATTERNS, pattern);
      const d = get4(PATTERNS, pattern + 4);
      re = add(re, add(mul(a, c), mul(b, d)));
      im = add(im, sub(mul(b, c), mul(a, d)));
    }
    const fit = norm(re, im);
    const least = f32x4.pmax(mul(energy, splat(THRESHOLD)), splat(CARRIER_ENERGY * <f32>(SYMBOLS / 2)));
    if (v128.any_true(f32x4.gt(fit, least))) {
      set4(SCORES, 0, f32x4.div(fit, energy));
      for (let i = 0; i < 4; i++) {
        if (!(get(SCORES, i) > this.score)) continue;
        this.score = get(SCORES, i);
        this.time = time + i * STEP;
      }
    }
  }

  /** The peak is over once the score has stayed below it for half a bit. */
  @inline
  settle(time: i64): void {
    if (this.score === 0 || this.time >= time + 2 * STEP) return;
    if (found < MOST_FOUND) store<f64>(FOUND + <usize>(8 * found++), <f64>(this.time * 2 + this.word));
    this.score = 0;
  }
}

export class SyncSearch {
  readonly history: History = new History();
  private readonly signalling: Peak = new Peak(0);
  private readonly dms: Peak = new Peak(1);
  private readonly earlier: Floats = new StaticArray<f32>(8 * SYNC_BITS);
  /** Of the next bit to filter. */
  private time: i64 = 0;
  private loudUntil: i64 = 0;
  private energy: f32 = 0;

  hasCarrier(): bool {
    return this.energy > CARRIER_ENERGY;
  }

  /** Returns the number of entries in FOUND. */
  receive(samples: usize, count: i32): i32 {
    const history = this.history;
    history.append(samples, count);
    if (isLoud(samples, count)) {
      this.loudUntil = (history.count + LOOK_AHEAD) * THIRDS + HANGOVER;
    }
    const bits = <i32>(((history.count - LOOK_AHEAD) * THIRDS - this.time) / BIT);
    found = 0;
    if (bits <= 0) return 0;
    if (this.time < this.loudUntil) this.search(bits);
    else if (this.energy > 0) {
      this.energy = 0;
      this.earlier.fill(0);
    }
    this.time += bits * BIT;
    return found;
  }

  private search(bits: i32): void {
    const history = this.history;
    memory.copy(addressOf(OUTPUTS, 0), addressOf(this.earlier, 0), 32 * SYNC_BITS);
    let energy = splat(0);
    for (let at = 0; at < 8 * SYNC_BITS; at += 8) energy = add(energy, energyAt(at));
    let place = History.place(this.time);
    for (let k = 0; k < bits; k++, place += BIT) {
      const at = 8 * (SYNC_BITS + k);
      const early = history.filter(place, place + STEP);
      const late = history.filter(place + 2 * STEP, place + 3 * STEP);
      set4(OUTPUTS, at, v128.shuffle<f32>(early, late, 0, 2, 4, 6));
      set4(OUTPUTS, at + 4, v128.shuffle<f32>(early, late, 1, 3, 5, 7));
      energy = add(energy, energyAt(at));
      const time = this.time + (k - SYNC_BITS) * BIT;
      const least = mul(energy, splat(ROUGH_THRESHOLD * <f32>SYMBOLS));
      if (v128.any_true(f32x4.gt(norm(this.signallingSum(8 * k), this.signallingSum(8 * k + 4)), least)))
        this.signalling.measure(8 * k, energy, time);
      if (v128.any_true(f32x4.gt(norm(this.dmsSum(8 * k), this.dmsSum(8 * k + 4)), least)))
        this.dms.measure(8 * k, energy, time);
      this.signalling.settle(time);
      this.dms.settle(time);
      energy = sub(energy, energyAt(8 * k));
    }
    // The quadrature part adds a fifth, on average.
    this.energy = max<f32>(1, sumOfLanes(energy) / <f32>(SYNC_BITS * 4) / 1.2);
    memory.copy(addressOf(this.earlier, 0), addressOf(OUTPUTS, 8 * bits), 32 * SYNC_BITS);
  }

  /** The symbols are + + + + - + - - + - - +. */
  @inline
  private signallingSum(at: i32): v128 {
    const row = addressOf(OUTPUTS, at);
    return sub(
      add(
        add(v128.load(row, 0), add(v128.load(row, 32), v128.load(row, 64))),
        add(add(v128.load(row, 96), v128.load(row, 160)), add(v128.load(row, 256), v128.load(row, 352))),
      ),
      add(
        add(v128.load(row, 128), v128.load(row, 192)),
        add(v128.load(row, 224), add(v128.load(row, 288), v128.load(row, 320))),
      ),
    );
  }

  /** The symbols are + - + + - - + - + + + +. */
  @inline
  private dmsSum(at: i32): v128 {
    const row = addressOf(OUTPUTS, at);
    return sub(
      add(
        add(add(v128.load(row, 0), v128.load(row, 64)), add(v128.load(row, 96), v128.load(row, 192))),
        add(add(v128.load(row, 256), v128.load(row, 288)), add(v128.load(row, 320), v128.load(row, 352))),
      ),
      add(add(v128.load(row, 32), v128.load(row, 128)), add(v128.load(row, 160), v128.load(row, 224))),
    );
  }
}

function energyAt(at: i32): v128 {
  return norm(get4(OUTPUTS, at), get4(OUTPUTS, at + 4));
}

function isLoud(samples: usize, count: i32): bool {
  let at = samples;
  const last = samples + <usize>count * 2;
  for (; at + 16 <= last; at += 16) {
    if (v128.any_true(i16x8.ge_u(i16x8.abs(v128.load(at)), i16x8.splat(<i16>QUIET_PEAK)))) return true;
  }
  for (; at < last; at += 2) if (abs(<i32>load<i16>(at)) >= QUIET_PEAK) return true;
  return false;
}
