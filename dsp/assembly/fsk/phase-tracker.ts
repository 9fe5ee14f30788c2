// Learns two things from the phase step between neighbouring bits. Where the tone stays, the step shows the
// frequency offset, which the character detector allows for. Where it changes, the step shows whether the far
// transmitter keeps its phase, which V.21 does not require of it.

import { radiansPerSample } from "../common/units";
import { get } from "../common/vector";
import { Correlator, slotOf } from "./correlator";

/** The offset is the mean of the steps so far, and later of about this many. */
const DRIFT_STEPS: f32 = 64;
/** The length of the mean step. It is 0.9 or more wherever data can be read, and less for V.22 and noise. */
const COHERENT: f32 = 0.82;
/** The mean cosine of the step at a change of tone is near 1 if the phase is kept, and near 0 if not. */
const CONTINUOUS: f32 = 0.65;
const EVIDENCE: f32 = 10;
const LEARNING_CHANGES: i32 = 128;
const CONTINUITY_GAIN: f32 = 1.0 / 32;

export class PhaseTracker {
  /** The mean square of the relative change in energy from bit to bit of one tone, which is N0 / Eb. */
  noise: f32 = NaN;
  /** How far the offset turns the phase in a bit. Noise makes it shorter than 1. */
  driftRe: f32 = 1;
  driftIm: f32 = 0;
  private steps: f32 = 0;
  private changes: i32 = 0;
  private continuity: f32 = 0;

  constructor(private readonly line: Correlator) {}

  /** A clean line loses nothing while the sender proves itself. On a noisy one it is trusted at first. */
  start(noisy: bool): void {
    this.continuity = noisy ? 0.8 : 0.3;
    this.driftRe = 1;
    this.driftIm = 0;
    this.steps = 2;
    this.changes = 0;
    this.noise = noisy ? 0.05 : 0.001;
  }

  driftSize(): f32 {
    return sqrt(this.driftRe * this.driftRe + this.driftIm * this.driftIm) + <f32>1e-6;
  }

  /** A tone between mark and space is one false start after another, and yields no bit to observe. */
  hasEvidence(): bool {
    return this.steps + <f32>this.changes >= EVIDENCE;
  }

  /** Whether the steps agree with each other, and with the channel's own frequencies. */
  isInTune(): bool {
    const spec = this.line.channel.spec;
    const angle = Math.abs(Math.atan2(this.driftIm, this.driftRe));
    return this.driftSize() > COHERENT && angle < radiansPerSample(spec.maxOffsetHz, spec.bitRate);
  }

  /** The first steps are all needed. After them a sample will do, which saves the work. */
  isLearning(): bool {
    return this.changes < LEARNING_CHANGES;
  }

  isContinuous(): bool {
    return this.continuity > CONTINUOUS;
  }

  /** Compares the bit at `position` with the one before. Both are read by envelope, which has no bias. */
  observe(position: i64): void {
    const line = this.line;
    const before = position - line.channel.bit;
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
      const cos = line.channel.turnCos;
      this.steps = min(this.steps + 1, DRIFT_STEPS);
      this.driftRe += ((stepRe * cos + stepIm * expectedSin) / size - this.driftRe) / this.steps;
      this.driftIm += ((stepIm * cos - stepRe * expectedSin) / size - this.driftIm) / this.steps;
      const energy = re * re + im * im;
      const lastEnergy = lastRe * lastRe + lastIm * lastIm;
      const change = (energy - lastEnergy) / (energy + lastEnergy + 1);
      this.noise += (change * change - this.noise) / 64;
    } else {
      this.changes = min(this.changes + 1, LEARNING_CHANGES);
      const along = stepRe * this.driftRe + stepIm * this.driftIm;
      this.continuity += (along / (size * this.driftSize()) - this.continuity) * CONTINUITY_GAIN;
    }
  }
}
