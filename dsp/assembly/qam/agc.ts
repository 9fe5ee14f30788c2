// Scales the demodulator's pairs to a known energy. Once the equaliser trains, the gain is best left alone.

import { mul, splat } from "../common/vector";

export class Agc {
  /** The mean energy of the pairs before scaling. */
  energy: f32 = 0;
  gain: f32 = 1;

  constructor(private readonly target: f32) {}

  /** `weight` is this symbol's share of the mean. */
  measure(energy: f32, weight: f32): void {
    // The offset keeps the mean of silence from becoming denormal, which is slow.
    this.energy += weight * (energy + <f32>1e-6 - this.energy);
  }

  /** Sets the gain from the mean. */
  adjust(): void {
    this.gain = Mathf.sqrt(this.target / max<f32>(this.energy, 1));
  }

  scale(pair: v128): v128 {
    return mul(pair, splat(this.gain));
  }
}
