// Low-pass filter design: a sinc under a Kaiser window, as a function of continuous time, so that a
// polyphase filter can sample it at any offset.

import { radiansPerSample, SAMPLE_RATE } from "./units";

/** The modified Bessel function I0, from its power series. */
function bessel(x: f64): f64 {
  let sum: f64 = 1;
  let term: f64 = 1;
  for (let k = 1; k < 20; k++) {
    term *= x / (2 * k);
    sum += term * term;
  }
  return sum;
}

export class LowPass {
  /** `cutoff` is the -6 dB point in Hz, `length` is in samples, and `beta` trades slope for rejection. */
  constructor(
    private readonly cutoff: f64,
    private readonly length: i32,
    private readonly beta: f64,
  ) {}

  /** The impulse response `t` samples from its centre, to no particular scale. */
  at(t: f64): f64 {
    const position = (2 * t) / this.length;
    if (Math.abs(position) >= 1) return 0;
    const x = radiansPerSample(this.cutoff, SAMPLE_RATE) * t;
    return (x === 0 ? 1 : Math.sin(x) / x) * bessel(this.beta * Math.sqrt(1 - position * position));
  }

  gainAt(hertz: f64): f64 {
    let gain: f64 = 0;
    for (let i = 0; i < this.length; i++) {
      const t = <f64>i - <f64>(this.length - 1) / 2;
      gain += this.at(t) * Math.cos(radiansPerSample(hertz, SAMPLE_RATE) * t);
    }
    return gain;
  }
}
