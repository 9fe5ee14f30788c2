// Hears the periodic signals of the start-up. AA and CC are a tone at 1800 Hz, AC and CA are tones at 600 and
// 3000 Hz, and S has all three. Each has whole cycles in a tick, so one tick's correlations tell them apart
// exactly, and the echo of our own tones does not disturb those of the far modem.

import { energyOf, radiansPerSample, SAMPLE_RATE, TICK } from "../common/units";
import { add, Floats, get4, mul, splat, sub, sumOfLanes, sumsOfLanes } from "../common/vector";

const MIN_ENERGY: f32 = energyOf(-50);
/** Of the energy that is not in the other tones. AA has to be heard under the echo of the answer tone. */
const MIN_SHARE: f32 = 0.06;
const MIN_SHARE_OF_S: f32 = 0.6;
/** How far a tone may move from tick to tick, squared. An offset of 7 Hz gives 0.05. */
const MAX_CHANGE: f32 = 0.3;
export const BRIDGED_TICKS: i32 = 9;
const MAX_TICKS: i32 = 24;

function table(hertz: f64, phase: f64): Floats {
  const values = new StaticArray<f32>(TICK);
  for (let i = 0; i < TICK; i++) values[i] = <f32>Math.cos(radiansPerSample(hertz, SAMPLE_RATE) * i + phase);
  return values;
}

const CARRIER_RE = table(1800, 0);
const CARRIER_IM = table(1800, Math.PI / 2);
const LOW_RE = table(600, 0);
const LOW_IM = table(600, Math.PI / 2);
const HIGH_RE = table(3000, 0);
const HIGH_IM = table(3000, Math.PI / 2);

function correlate(samples: usize, wave: Floats): v128 {
  let sum = splat(0);
  for (let i = 0; i < TICK; i += 4) sum = add(sum, mul(v128.load(samples + <usize>i * 4), get4(wave, i)));
  return mul(sum, splat(2 / <f32>TICK));
}

function dot(a: v128, b: v128): f32 {
  return sumOfLanes(mul(a, b));
}

/** On the scale of `energyOf`. */
export function energyOfTick(samples: usize): f32 {
  let sum = splat(0);
  for (let i: usize = 0; i < <usize>TICK * 4; i += 16) {
    sum = add(sum, mul(v128.load(samples + i), v128.load(samples + i)));
  }
  return (2 * sumOfLanes(sum)) / <f32>TICK;
}

/** One tone, or a pair. A phasor's lanes are the real and imaginary parts of each. */
export class Tone {
  /** Rises with each tick of the tone, and falls with each without. */
  ticks: i32 = 0;
  energy: f32 = 0;
  steady: bool = false;
  /** Samples from a phase reversal to the end of the tick that showed it. 0 in any other tick. */
  reversedAgo: f32 = 0;
  /** Ticks in a row with less than a quarter of the usual energy. */
  fadedTicks: i32 = 0;
  private usual: f32 = 0;
  private last: v128 = splat(0);
  private older: v128 = splat(0);
  private sinceReversal: i32 = 0;

  /** `rest` is the energy that the tone has to stand out from. */
  take(phasor: v128, rest: f32): void {
    const energy = dot(phasor, phasor);
    const change = sub(phasor, this.last);
    this.energy = energy;
    this.steady = dot(change, change) < MAX_CHANGE * energy;
    this.fadedTicks = energy < this.usual / 4 ? min(this.fadedTicks + 1, MAX_TICKS) : 0;
    this.reversedAgo = 0;
    // A packet that was replaced by silence may have held a reversal, so the old phase is kept for a while.
    if (this.fadedTicks > 1 && this.fadedTicks <= BRIDGED_TICKS) return;
    this.findReversal(phasor);
    if (this.steady && energy > MIN_ENERGY && energy > MIN_SHARE * rest) {
      this.usual = this.ticks === 0 ? energy : this.usual + (energy - this.usual) / 8;
      this.ticks = min(this.ticks + 1, MAX_TICKS);
    } else this.ticks = max(0, this.ticks - 1 - i32(this.sinceReversal > 2) * (this.ticks >> 2));
    this.older = this.last;
    this.last = phasor;
  }

  /** A tick's phasor is the mean of the old phase and the new, which says where in the tick they met. */
  private findReversal(phasor: v128): void {
    const reference = dot(this.older, this.older);
    this.sinceReversal = min(this.sinceReversal + 1, MAX_TICKS);
    if (this.sinceReversal < 3 || this.ticks < 3 || reference < this.usual / 2) return;
    const now = dot(phasor, this.older) / reference;
    if (now > -0.4) return;
    const before = max<f32>(-1, min<f32>(1, dot(this.last, this.older) / reference));
    this.reversedAgo = (<f32>TICK * (2 - before - max<f32>(-1, now))) / 2;
    this.sinceReversal = 0;
  }
}

export class Tones {
  readonly carrier: Tone = new Tone();
  readonly edges: Tone = new Tone();
  isS: bool = false;
  /** Counts ticks of S, as `Tone.ticks` does. */
  sTicks: i32 = 0;
  private lastRe: f32 = 0;
  private lastIm: f32 = 0;
  private turnRe: f32 = 0;
  private turnIm: f32 = 0;

  /** The carrier's offset during S, in radians a tick. */
  offset(): f64 {
    return Math.atan2(this.turnIm, this.turnRe);
  }

  take(samples: usize, energy: f32): void {
    const none = splat(0);
    const carrier = sumsOfLanes(correlate(samples, CARRIER_RE), correlate(samples, CARRIER_IM), none, none);
    const edges = sumsOfLanes(
      correlate(samples, LOW_RE),
      correlate(samples, LOW_IM),
      correlate(samples, HIGH_RE),
      correlate(samples, HIGH_IM),
    );
    const inCarrier = dot(carrier, carrier);
    const inEdges = dot(edges, edges);
    this.carrier.take(carrier, energy - inEdges);
    this.edges.take(edges, energy - inCarrier);

    const re = f32x4.extract_lane(carrier, 0);
    const im = f32x4.extract_lane(carrier, 1);
    const all = this.carrier.steady && this.edges.steady && min(inCarrier, inEdges) > energy / 64;
    this.isS = all && energy > MIN_ENERGY && inCarrier + inEdges > MIN_SHARE_OF_S * energy;
    if (this.isS) {
      const kept: f32 = this.sTicks === 0 ? 0 : 0.95;
      this.turnRe = kept * this.turnRe + re * this.lastRe + im * this.lastIm;
      this.turnIm = kept * this.turnIm + im * this.lastRe - re * this.lastIm;
      this.sTicks = min(this.sTicks + 1, MAX_TICKS);
    } else this.sTicks >>= 1;
    this.lastRe = re;
    this.lastIm = im;
  }
}
