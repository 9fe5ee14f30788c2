/** The linear stages of the line model. Each keeps its own history, and takes pieces of any length. */

export type Stage = (samples: Float64Array) => Float64Array;

export const SAMPLE_RATE = 8000;
/** Samples on each side of the centre of the interpolator and of the Hilbert transformer. */
const REACH = 32;
const INTERPOLATOR_PHASES = 2048;
const DISTORTION_TAPS = 128;

export const amplitudeOf = (db: number): number => 10 ** (db / 20);
export const samplesIn = (ms: number): number => Math.round((ms * SAMPLE_RATE) / 1000);
const hann = (t: number): number => 0.5 + 0.5 * Math.cos((Math.PI * t) / REACH);

/** Gives `stage` each piece with the `length` samples that came before it. */
function withHistory(length: number, stage: Stage): Stage {
  let buffer = new Float64Array(length);
  let end = length;
  return (samples) => {
    if (end + samples.length > buffer.length) {
      const history = buffer.subarray(end - length, end);
      const needed = 2 * length + samples.length;
      if (needed > buffer.length) buffer = new Float64Array(needed);
      buffer.set(history);
      end = length;
    }
    buffer.set(samples, end);
    end += samples.length;
    return stage(buffer.subarray(end - samples.length - length, end));
  };
}

function dot(samples: Float64Array, at: number, taps: Float64Array, first: number, count: number): number {
  let even = 0;
  let odd = 0;
  for (let i = 0; i < count; i += 2) {
    even += samples[at + i]! * taps[first + i]!;
    odd += samples[at + i + 1]! * taps[first + i + 1]!;
  }
  return even + odd;
}

export function delay(length: number): Stage {
  return withHistory(length, (joined) => joined.subarray(0, joined.length - length));
}

let interpolator: Float64Array | undefined;

/** Interpolates with a windowed sinc. */
export function resample(ppm: number): Stage {
  const taps = (interpolator ??= Float64Array.from({ length: INTERPOLATOR_PHASES * 2 * REACH }, (_, i) => {
    const t = (i % (2 * REACH)) + 1 - REACH - (Math.floor(i / (2 * REACH)) + 0.5) / INTERPOLATOR_PHASES;
    return (hann(t) * Math.sin(Math.PI * t)) / (Math.PI * t);
  }));
  const step = 1 + ppm / 1e6;
  let time = 0;
  return withHistory(2 * REACH, (joined) => {
    const count = joined.length - 2 * REACH;
    const out = new Float64Array(Math.ceil(count / step) + 1);
    let made = 0;
    for (; time < count; time += step) {
      const whole = Math.floor(time);
      const phase = Math.floor((time - whole) * INTERPOLATOR_PHASES);
      out[made++] = dot(joined, whole + 1, taps, phase * 2 * REACH, 2 * REACH);
    }
    time -= count;
    return out.subarray(0, made);
  });
}

/** Turns the analytic signal, as a carrier system with mismatched oscillators does. */
export function shift(hertz: number): Stage {
  const taps = Float64Array.from({ length: REACH }, (_, k) => (k & 1 ? (2 * hann(k)) / (Math.PI * k) : 0));
  const turnCos = Math.cos((2 * Math.PI * hertz) / SAMPLE_RATE);
  const turnSin = Math.sin((2 * Math.PI * hertz) / SAMPLE_RATE);
  const oscillator = Float64Array.of(1, 0);
  return withHistory(2 * REACH, (joined) => {
    const out = new Float64Array(joined.length - 2 * REACH);
    for (let i = 0; i < out.length; i++) {
      let quadrature = 0;
      for (let k = 1; k < REACH; k += 2) {
        quadrature += taps[k]! * (joined[REACH + i - k]! - joined[REACH + i + k]!);
      }
      const cos = oscillator[0]! * turnCos - oscillator[1]! * turnSin;
      const sin = oscillator[0]! * turnSin + oscillator[1]! * turnCos;
      oscillator[0] = cos;
      oscillator[1] = sin;
      out[i] = joined[REACH + i]! * cos - quadrature * sin;
    }
    return out;
  });
}

/** Each figure is that at 600 and 3000 Hz, against 1800 Hz. The taps are sampled from the response. */
export function distort(slopeDb: number, edgeLossDb: number, edgeDelayMs: number): Stage {
  const bins = 4 * DISTORTION_TAPS;
  const taps = new Float64Array(DISTORTION_TAPS);
  for (let bin = 0; bin < bins; bin++) {
    const hertz = ((bin + 0.5) * SAMPLE_RATE) / 2 / bins;
    const x = (hertz - 1800) / 1200;
    const gain = amplitudeOf(-slopeDb * x - edgeLossDb * x * x) / bins;
    // The integral of a parabolic group delay.
    const turns = (1.2 * edgeDelayMs * x ** 3) / 3;
    for (let i = 0; i < DISTORTION_TAPS; i++) {
      const t = DISTORTION_TAPS - 1 - i - REACH;
      taps[i]! += gain * Math.cos(2 * Math.PI * ((hertz * t) / SAMPLE_RATE - turns));
    }
  }
  return withHistory(DISTORTION_TAPS - 1, (joined) => {
    const out = new Float64Array(joined.length - DISTORTION_TAPS + 1);
    for (let i = 0; i < out.length; i++) out[i] = dot(joined, i, taps, 0, DISTORTION_TAPS);
    return out;
  });
}
