// Keeps the echo out of the received signal for the length of a call. V.26 ter has no retrain, so once both ends
// send, all learning is done through the far signal. Four phases bear enough noise for that.

import { LOOK_BACK } from "../common/receiver";
import { energyOf, SEND_DBM0, TICK, TICK_MS } from "../common/units";
import { add, addressOf, Floats, get4, mul, set4, splat, sumOfLanes } from "../common/vector";
import { EchoCanceller, TRAINING_SAMPLES } from "../echo/canceller";
import { samplesIn } from "./coding";

/**
 * Our band is narrower than that of V.32, for which the canceller is set, so the same power is denser in it.
 * Told the true level, its search would find echoes in chance.
 */
const DENSITY_DB: f64 = 2;
/** Just above the smallest step of A-law. A jitter buffer that fills a loss with this has lost the echo too. */
const DIGITAL_SILENCE: f32 = (energyOf(-65) * <f32>TICK) / 2;
/** The step is this times the receiver's error, within limits, so that adapting adds a few percent to it. */
const TRACKING_SHARE: f32 = 2e-4;
const LEAST_ERROR: f32 = 0.025;
const LARGEST_ERROR: f32 = 0.3;
/** Adapting costs as much as cancelling, so below this error it skips ticks in proportion. */
const SMALL_ERROR: f32 = 0.005;
/** With less error than this, hardly a bit is wrong. */
const HARMFUL_ERROR: f32 = 0.04;
/** Taps that were trained on noise, and found no echo, add less than this. */
const HARMLESS: f32 = 1.025;
/** An echo has moved if cancelling it does harm in so many spells running. */
const SPELL_TICKS: i32 = 250 / TICK_MS;
const SPELLS: i32 = 3;
/** How much later it may have become. */
const SLIP: i32 = samplesIn(60);
export const LONGEST_ROUND_TRIP: i32 = samplesIn(1500);

function squaresOf(tick: usize): f32 {
  let sum = splat(0);
  for (let i: usize = 0; i < <usize>TICK * 4; i += 16) {
    sum = add(sum, mul(v128.load(tick + i), v128.load(tick + i)));
  }
  return sumOfLanes(sum);
}

export class Echo {
  readonly canceller: EchoCanceller = new EchoCanceller(SEND_DBM0 + DENSITY_DB);
  /** The tick without its echo, after those before it. */
  private readonly clean: Floats = new StaticArray<f32>(LOOK_BACK + TICK);
  private roundTrip: i32 = 0;
  /** Samples of training to go. */
  private left: i32 = 0;
  /** The energy of the last tick before cancelling, or 0 if it held no echo. */
  private before: f32 = 0;
  /** What cancelling has added to the energy in this spell, beyond that. */
  private harm: f32 = 0;
  private due: f32 = 0;
  private ticks: i32 = 0;
  private spells: i32 = 0;

  train(roundTrip: i32): void {
    this.roundTrip = roundTrip;
    this.left = roundTrip + TRAINING_SAMPLES;
    this.harm = 0;
    this.ticks = this.spells = 0;
    this.canceller.train(roundTrip);
  }

  isTraining(): bool {
    return this.left > 0;
  }

  /** Gives the address of the tick without its echo. */
  cancel(samples: usize, missing: bool): usize {
    const clean = this.clean;
    const tick = addressOf(clean, LOOK_BACK);
    for (let i = 0; i < LOOK_BACK; i += 4) set4(clean, i, get4(clean, i + TICK));
    for (let i = 0; i < TICK; i += 4) set4(clean, LOOK_BACK + i, v128.load(samples + <usize>i * 4));
    const energy = squaresOf(tick);
    this.before = missing || energy < DIGITAL_SILENCE ? 0 : energy;
    if (this.before > 0) this.canceller.cancel(tick);
    else this.canceller.skip();
    if (this.left > 0) this.left -= TICK;
    return tick;
  }

  /** Adapts to the last tick (6.3). `error` is the receiver's, against a signal of 1. */
  follow(error: f32): void {
    const canceller = this.canceller;
    if (this.left > 0 || this.before === 0 || !canceller.isActive()) return;
    const tick = addressOf(this.clean, LOOK_BACK);
    this.due += error / SMALL_ERROR;
    if (this.due >= 1) {
      const step = TRACKING_SHARE * max(LEAST_ERROR, min(error, LARGEST_ERROR));
      canceller.track(tick, canceller.time - TICK, step);
      this.due = 0;
    }

    // A jitter buffer that slips moves the echo beyond the taps, which then add an echo of their own.
    this.harm += squaresOf(tick) - HARMLESS * this.before;
    if (++this.ticks < SPELL_TICKS) return;
    this.spells = this.harm > 0 && error > HARMFUL_ERROR ? this.spells + 1 : 0;
    this.harm = 0;
    this.ticks = 0;
    if (this.spells === SPELLS) this.train(min(this.roundTrip + SLIP, LONGEST_ROUND_TRIP));
  }
}
