// How hard the receiver's symbol clock is steered. It must find a signal within S1, and yet know the far end's
// rate well enough to count the symbols of a long gap.

import { Demodulator } from "../qam/demodulator";
import { TimingRecovery } from "../qam/timing";
import { ROLL_OFF } from "./channel";

/** Symbols between corrections. */
const SEARCH_INTERVAL: i32 = 6;
const INTERVAL: i32 = 24;
/** The loop remembers this many corrections at most: 4 s. */
const MEMORY: f32 = 100;
/** Holds the rate back until the measurements say more than the standard's 100 ppm does. */
const RATE_PRIOR: f32 = 1500;

export class SymbolClock {
  private readonly timing: TimingRecovery;
  private symbols: i32 = 0;
  /** Corrections since training began, and since the phase was last in doubt. */
  private rateAge: f32 = 0;
  private phaseAge: f32 = 0;
  /** How far `realign` has moved the clock since `mark`, in symbols. */
  private moved: f32 = 0;

  constructor(private readonly demodulator: Demodulator) {
    this.timing = new TimingRecovery(demodulator, <f32>(1 - ROLL_OFF));
  }

  put(pair: v128): void {
    this.timing.put(pair);
    this.symbols++;
  }

  search(): void {
    if (this.symbols >= SEARCH_INTERVAL) this.steer(0.4, 0);
  }

  train(): void {
    this.rateAge = 1;
    this.phaseAge = 1;
  }

  /** The gains are those of a straight line fitted to the errors so far. */
  track(): void {
    if (this.symbols < INTERVAL) return;
    const n = min(this.rateAge + 1, MEMORY);
    this.rateAge = n;
    this.phaseAge = min(this.phaseAge + 1, MEMORY);
    const slope = n / (n * n * n + RATE_PRIOR);
    this.steer(1 / this.phaseAge + 3 * n * slope, (6 * slope) / <f32>INTERVAL);
  }

  mark(): void {
    this.moved = 0;
    this.restart();
  }

  /** A burst of noise drags the clock about. Kept near its mark, it neither gains nor loses a symbol. */
  realign(): void {
    const error = this.timing.error();
    let move = abs(error) > 0.1 ? error : 0.4 * error;
    if (abs(this.moved + move) > 0.6) move -= copysign<f32>(1, this.moved + move);
    this.moved += move;
    this.demodulator.delay(move);
    this.phaseAge = 3;
    this.restart();
  }

  private steer(phaseGain: f32, rateGain: f32): void {
    this.timing.steer(phaseGain, rateGain);
    this.symbols = 0;
  }

  private restart(): void {
    this.timing.clear();
    this.symbols = 0;
  }
}
