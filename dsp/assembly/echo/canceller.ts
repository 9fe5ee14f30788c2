// Takes the echo of our own signal out of what we receive. It works on line samples, so it suits any modulation
// and any symbol clock.
//
// The filter is sparse: sections of taps are placed at no delay, at the round trip, and wherever a search finds
// more. They are trained while the far end is silent, and those that found no echo are dropped, so a line
// without echo costs nothing. Sent and received samples are paired by their counts, which a gap does not upset.

import { energyOf, TICK } from "../common/units";
import { add, addressOf, Floats, mul, splat, sub, sumOfLanes } from "../common/vector";
import { EchoSearch } from "./search";
import { correlate, LONGEST_LAG, SECTION, SentSamples, squaresOf } from "./sent-samples";

const MAX_SECTIONS: i32 = 16;
const SECTION_BYTES: usize = <usize>SECTION * 4;
const NEAR_SECTIONS: i32 = 2;
/** Samples on each side of the round trip that get taps from the start. */
const FAR_REACH: i32 = 32;

/** The search goes so far beyond them, in case a lost packet has falsified the round trip. */
const LATE_SECTIONS: i32 = 8;

/** After the round trip, training takes so many samples at a large step, and so many at a falling one. */
const COARSE: i32 = 4400;
const FINE: i32 = 3200;
export const TRAINING_SAMPLES: i32 = COARSE + FINE;
const COARSE_STEP: f32 = 0.6;
const SEARCH_EVERY: i32 = 20 * TICK;
/** A section stays if its echo is this share of the residue. Noise alone leaves about half as much in one. */
const KEPT_SHARE: f32 = 0.015;
/** Nor is an echo below this level worth any taps. */
const FAINTEST: f32 = energyOf(-80) / 2;

export class EchoCanceller {
  readonly sent: SentSamples;
  /** The time of the next sample to be received, on the scale of `sent.count`. */
  time: i32 = 0;
  /** The mean square that training left, the line's noise included. */
  residue: f32 = 0;
  private readonly search: EchoSearch;
  private readonly taps: Floats = new StaticArray<f32>(MAX_SECTIONS * SECTION);
  private readonly lags: StaticArray<i32> = new StaticArray<i32>(MAX_SECTIONS);
  private sections: i32 = 0;
  /** Samples of training to go. */
  private left: i32 = 0;
  private readonly sentPower: f32;

  constructor(sentDbm0: f64) {
    const sent = new SentSamples();
    this.sent = sent;
    this.search = new EchoSearch(sent);
    this.sentPower = energyOf(sentDbm0) / 2;
  }

  /** Forgets all echoes, and takes the next sample received to be simultaneous with the next one sent. */
  reset(): void {
    this.time = this.sent.count;
    this.sections = this.left = 0;
  }

  /**
   * Trains for `roundTrip` samples and `TRAINING_SAMPLES` more. All that time we must send a signal that fills
   * the band, and the far end nothing.
   */
  train(roundTrip: i32): void {
    const end = min(roundTrip + FAR_REACH, LONGEST_LAG) / SECTION + 1;
    this.sections = 0;
    this.residue = 0;
    this.left = min(roundTrip, LONGEST_LAG) + TRAINING_SAMPLES;
    for (let i = 0; i < NEAR_SECTIONS; i++) this.place(i);
    for (let i = (roundTrip - FAR_REACH) / SECTION; i < end; i++) this.place(i);
    this.search.start(end + LATE_SECTIONS);
  }

  /** Lets a tick pass that holds no echo, because it was lost. */
  skip(): void {
    this.advance();
  }

  /** Works on a tick in place. */
  cancel(tick: usize): void {
    if (this.left > 0) this.learn(tick);
    else for (let i = 0; i < this.sections; i++) subtract(tick, this.window(i), this.tapsOf(i));
    this.advance();
  }

  isActive(): bool {
    return this.sections > 0;
  }

  /** Follows a drifting echo while both ends send. `residue` is what was left of it in the tick at `time`. */
  track(residue: usize, time: i32, step: f32): void {
    const gain = step / this.sentPower;
    for (let i = 0; i < this.sections; i++) {
      correlate(this.tapsOf(i), residue, this.sent.window(time, unchecked(this.lags[i])), gain);
    }
  }

  private window(section: i32): usize {
    return this.sent.window(this.time, unchecked(this.lags[section]));
  }

  private tapsOf(section: i32): usize {
    return addressOf(this.taps, section * SECTION);
  }

  private place(number: i32): void {
    const lag = number * SECTION;
    if (lag < 0 || this.sections === MAX_SECTIONS) return;
    for (let i = 0; i < this.sections; i++) if (this.lags[i] === lag) return;
    memory.fill(this.tapsOf(this.sections), 0, SECTION_BYTES);
    this.lags[this.sections++] = lag;
  }

  private advance(): void {
    this.time += TICK;
    if (this.left <= 0) return;
    this.left -= TICK;
    if (this.left <= 0) this.prune();
    else if (this.isSearching() && (this.left - FINE) % SEARCH_EVERY < TICK) this.addFound();
  }

  /** Before that, the tones and S may still be echoing, and they correlate at every lag. */
  private isSearching(): bool {
    return this.left >= FINE + SEARCH_EVERY && this.left < TRAINING_SAMPLES;
  }

  private addFound(): void {
    let found = this.search.next(this.sentPower);
    if (found < 0) return;
    for (let tries = 0; found >= 0 && tries < 3; tries++, found = this.search.next(this.sentPower)) {
      this.place(found);
      this.place(found + 1);
      this.place(found - 1);
    }
    this.search.clear();
  }

  /** Normalised least mean squares, a sample at a time. */
  private learn(tick: usize): void {
    const taps = <f32>(this.sections * SECTION);
    const step: f32 = 1 / (taps / COARSE_STEP + <f32>max(0, FINE - this.left)) / this.sentPower;
    let energy: f32 = 0;
    for (let at: usize = 0; at < <usize>TICK * 4; at += 4) {
      let echo = splat(0);
      for (let i = 0; i < this.sections; i++) echo = add(echo, dot(this.tapsOf(i), this.window(i) + at));
      const error = load<f32>(tick + at) - sumOfLanes(echo);
      store<f32>(tick + at, error);
      energy += error * error;
      for (let i = 0; i < this.sections; i++) nudge(this.tapsOf(i), this.window(i) + at, step * error);
    }
    this.residue += (energy / <f32>TICK - this.residue) / 16;
    if (this.isSearching()) this.search.take(tick, energy, this.time);
  }

  private prune(): void {
    const least = (KEPT_SHARE * this.residue + FAINTEST) / this.sentPower;
    let kept = 0;
    for (let i = 0; i < this.sections; i++) {
      if (sumOfLanes(squaresOf(this.taps, i * SECTION)) < least) continue;
      memory.copy(this.tapsOf(kept), this.tapsOf(i), SECTION_BYTES);
      this.lags[kept++] = this.lags[i];
    }
    this.sections = kept;
  }
}

function dot(taps: usize, window: usize): v128 {
  let sum = splat(0);
  for (let i: usize = 0; i < SECTION_BYTES; i += 16)
    sum = add(sum, mul(v128.load(taps + i), v128.load(window + i)));
  return sum;
}

function nudge(taps: usize, window: usize, amount: f32): void {
  for (let i: usize = 0; i < SECTION_BYTES; i += 16) {
    v128.store(taps + i, add(v128.load(taps + i), mul(splat(amount), v128.load(window + i))));
  }
}

/** Half a tick at a time, which is as many sums as stay in registers. */
function subtract(tick: usize, window: usize, taps: usize): void {
  for (const end = tick + <usize>TICK * 4; tick < end; tick += 80, window += 80) {
    let a = v128.load(tick);
    let b = v128.load(tick, 16);
    let c = v128.load(tick, 32);
    let d = v128.load(tick, 48);
    let e = v128.load(tick, 64);
    for (let i: usize = 0; i < SECTION_BYTES; i += 4) {
      const tap = v128.load32_splat(taps + i);
      a = sub(a, mul(tap, v128.load(window + i)));
      b = sub(b, mul(tap, v128.load(window + i, 16)));
      c = sub(c, mul(tap, v128.load(window + i, 32)));
      d = sub(d, mul(tap, v128.load(window + i, 48)));
      e = sub(e, mul(tap, v128.load(window + i, 64)));
    }
    v128.store(tick, a);
    v128.store(tick, b, 16);
    v128.store(tick, c, 32);
    v128.store(tick, d, 48);
    v128.store(tick, e, 64);
  }
}
