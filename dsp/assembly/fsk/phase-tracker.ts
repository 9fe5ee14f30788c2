// Learns two things from the phase step between neighbouring bits. Where the tone stays, the step shows the
// frequency offset, and the correlator is retuned. Where it changes, the step shows whether the far
// transmitter keeps its phase, which V.21 does not require of it.

import { get } from "../common/vector";
import { BIT, BIT_RATE } from "./channel";
import { Correlator, slotOf } from "./correlator";

/** The share of each measured offset that is taken out. */
const TUNING_GAIN: f32 = 1.0 / 48;
const HZ_PER_RADIAN: f32 = <f32>(BIT_RATE / (2 * Math.PI));
/** The mean cosine of the step at a change of tone is near 1 if the phase is kept, and near 0 if not. */
const CONTINUOUS: f32 = 0.65;
const CONTINUITY_GAIN: f32 = 1.0 / 32;

export class PhaseTracker {
  /** The mean square of the relative change in energy from bit to bit of one tone, which is N0 / Eb. */
  noise: f32 = NaN;
  private continuity: f32 = 0;

  constructor(private readonly line: Correlator) {}

  /** A clean line loses nothing while the sender proves itself. On a noisy one it is trusted at first. */
  start(noisy: bool): void {
    this.continuity = noisy ? 0.8 : 0.3;
    this.noise = noisy ? 0.05 : 0.001;
  }

  isContinuous(): bool {
    return this.continuity > CONTINUOUS;
  }

  /** Compares the bit at `position` with the one before. Both are read by envelope, which has no bias. */
  observe(position: i64): void {
    const line = this.line;
    const before = position - BIT;
    const isMark = line.markEnergy(position) > line.spaceEnergy(position);
    const wasMark = line.markEnergy(before) > line.spaceEnergy(before);
    const re = get(isMark ? line.markRe : line.spaceRe, slotOf(position));
    const im = get(isMark ? line.markIm : line.spaceIm, slotOf(position));
    const lastRe = get(wasMark ? line.markRe : line.spaceRe, slotOf(before));
    const lastIm = get(wasMark ? line.markIm : line.spaceIm, slotOf(before));
    const stepRe = re * lastRe + im * lastIm;
    const stepIm = im * lastRe - re * lastIm;
    const size = sqrt(stepRe * stepRe + stepIm * stepIm) + 1;
    if (isMark === wasMark) {
      const expectedSin = isMark ? -line.channel.turnSin : line.channel.turnSin;
      const error = (stepIm * line.channel.turnCos - stepRe * expectedSin) / size;
      line.retune(error * (HZ_PER_RADIAN * TUNING_GAIN));
      const energy = re * re + im * im;
      const lastEnergy = lastRe * lastRe + lastIm * lastIm;
      const change = (energy - lastEnergy) / (energy + lastEnergy + 1);
      this.noise += (change * change - this.noise) / 64;
    } else this.continuity += (stepRe / size - this.continuity) * CONTINUITY_GAIN;
  }
}
