// Follows the phase and frequency of the received carrier, behind the equaliser: a second-order loop.

export class CarrierRecovery {
  /** The phase, as a point on the unit circle. */
  cos: f32 = 1;
  sin: f32 = 0;
  /** In radians a symbol. */
  frequency: f32 = 0;

  /** `limit` bounds the frequency. */
  constructor(private readonly limit: f32) {}

  /** This and `removedIm` turn the equaliser's output into the plane of the constellation. */
  removedRe(re: f32, im: f32): f32 {
    return re * this.cos + im * this.sin;
  }

  removedIm(re: f32, im: f32): f32 {
    return im * this.cos - re * this.sin;
  }

  /** This and `restoredIm` turn an error back, for the equaliser. */
  restoredRe(re: f32, im: f32): f32 {
    return re * this.cos - im * this.sin;
  }

  restoredIm(re: f32, im: f32): f32 {
    return im * this.cos + re * this.sin;
  }

  /**
   * Steps to the next symbol. `error` is the angle by which this one led its decision, or 0 to coast.
   * A `frequencyGain` of phaseGain² / 4 damps the loop critically.
   */
  advance(error: f32, phaseGain: f32, frequencyGain: f32): void {
    let frequency = this.frequency + frequencyGain * error;
    if (abs(frequency) > this.limit) frequency = copysign(this.limit, frequency);
    this.frequency = frequency;
    this.turn(frequency + phaseGain * error);
  }

  /** For angles up to half a radian. */
  turn(angle: f32): void {
    const square = angle * angle;
    const cos: f32 = 1 - 0.5 * square;
    const sin = angle * (1 - square * <f32>(1.0 / 6));
    const re = this.restoredRe(cos, sin);
    const im = this.restoredIm(cos, sin);
    // One step of Newton's method holds the magnitude at 1.
    const scale = <f32>1.5 - 0.5 * (re * re + im * im);
    this.cos = re * scale;
    this.sin = im * scale;
  }

  setPhase(angle: f32): void {
    this.cos = Mathf.cos(angle);
    this.sin = Mathf.sin(angle);
  }
}
