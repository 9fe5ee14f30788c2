// Symbol timing from the two band edges, whose beat is a tone at the symbol rate (Godard's method).
// It needs neither carrier phase nor decisions, and it gives the error as an angle, so it cannot hang up.

import { add, mul, splat, sub } from "../common/vector";
import { Demodulator } from "./demodulator";

/** Twice what any two modems within their standards differ by, with circuit 113 pulled to its limit. */
const MAX_STRETCH: f64 = 600e-6;

export class TimingRecovery {
  /** The last pair out of the band-edge filter. */
  private edges: v128 = splat(0);
  /** Sums of the products that make up the tone's two components. */
  private squares: v128 = splat(0);
  private crossed: v128 = splat(0);

  /** `pole` narrows the band-edge filter: about 1 minus the roll-off. */
  constructor(
    private readonly demodulator: Demodulator,
    private readonly pole: f32,
  ) {}

  put(pair: v128): void {
    const last = this.edges;
    // The offset keeps silence from decaying into denormals, which are slow.
    const edges = sub(add(pair, splat(1e-6)), mul(last, splat(this.pole)));
    this.edges = edges;
    // Each sample against the one before it, and against itself.
    this.crossed = add(this.crossed, mul(edges, v128.shuffle<f32>(last, edges, 2, 3, 4, 5)));
    this.squares = add(this.squares, mul(edges, edges));
  }

  /** How clear the tone was, from 0 for noise to 1 for reversals. */
  strength(): f32 {
    const all = this.squares;
    const total = lanes(all, 1);
    return total > 0 ? Mathf.hypot(lanes(all, -1), lanes(this.crossed, -1)) / total : 0;
  }

  /** By how many symbols the pairs since `clear` were sampled too early, from -0.5 to 0.5. */
  error(): f32 {
    return -Mathf.atan2(lanes(this.crossed, -1), lanes(this.squares, -1)) / (2 * Mathf.PI);
  }

  clear(): void {
    this.squares = splat(0);
    this.crossed = splat(0);
  }

  /**
   * One step of a second-order loop, every few dozen symbols. It takes `phaseGain` of the error out at once, and
   * changes the symbol period by `rateGain` of it. Over n symbols, phaseGain² / 4n damps the loop critically.
   */
  steer(phaseGain: f32, rateGain: f32): void {
    const error = this.error();
    const demodulator = this.demodulator;
    demodulator.delay(phaseGain * error);
    demodulator.stretch = Math.max(
      -MAX_STRETCH,
      Math.min(MAX_STRETCH, demodulator.stretch + rateGain * error),
    );
    this.clear();
  }
}

/** The lanes on time, plus `sign` times the early ones. */
function lanes(sums: v128, sign: f32): f32 {
  const early = f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1);
  return f32x4.extract_lane(sums, 2) + f32x4.extract_lane(sums, 3) + sign * early;
}
