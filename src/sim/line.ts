/**
 * A model of one direction of a telephone line. The same seed gives the same noise.
 *
 * In order: the sender's clock, frequency offset, delay, gain, echo, noise, G.711. A clock or frequency
 * offset needs a filter, and each adds that filter's delay of 4 ms.
 */
import { decodeG711, encodeG711, type G711Law } from "../../codecs/g711.js";

export interface LineOptions {
  readonly seed?: number;
  readonly gainDb?: number;
  /** White Gaussian noise over 0 to 4 kHz. The SNR is the signal's level in dBm0 less this. */
  readonly noiseDbm0?: number;
  /** Moves every frequency by this much. */
  readonly offsetHz?: number;
  /** Positive when the sender runs fast, so that fewer samples come out than went in. */
  readonly clockPpm?: number;
  readonly delayMs?: number;
  /** The gain from the receiving end's own transmitter into its receiver. */
  readonly echoDb?: number;
  readonly law?: G711Law;
}

const SAMPLE_RATE = 8000;
const RMS_0_DBM0 = 16141;
/** Samples on each side of the centre of the interpolator and of the Hilbert transformer. */
const REACH = 32;

const amplitudeOf = (db: number): number => 10 ** (db / 20);
const hann = (t: number): number => 0.5 + 0.5 * Math.cos((Math.PI * t) / REACH);

export function levelDbm0(samples: Int16Array): number {
  const energy = samples.reduce((sum, sample) => sum + sample * sample, 0);
  return 10 * Math.log10(energy / samples.length / RMS_0_DBM0 ** 2);
}

/** Uniform in [0, 1), from a 32-bit xorshift generator. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (Math.imul(state, 0x2c1b3c6d) >>> 0) / 2 ** 32;
  };
}

type Stage = (samples: Float64Array) => Float64Array;

function join(first: Float64Array, second: Float64Array): Float64Array {
  const joined = new Float64Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** Gives `stage` each piece with the `length` samples that came before it. */
function withHistory(length: number, stage: Stage): Stage {
  let history: Float64Array = new Float64Array(length);
  return (samples) => {
    const joined = join(history, samples);
    history = joined.slice(samples.length);
    return stage(joined);
  };
}

function delay(length: number): Stage {
  return withHistory(length, (joined) => joined.subarray(0, joined.length - length));
}

/** Interpolates with a windowed sinc. */
function resample(ppm: number): Stage {
  const window = Float64Array.from({ length: 2 * REACH }, (_, i) => hann(i - REACH + 0.5));
  let time = 0;
  return withHistory(2 * REACH, (joined) => {
    const count = joined.length - 2 * REACH;
    const out: number[] = [];
    for (; time < count; time += 1 + ppm / 1e6) {
      const whole = Math.floor(time);
      const fraction = Math.max(time - whole, 1e-9);
      let sum = 0;
      for (let k = 1 - REACH; k <= REACH; k++) {
        sum += ((k & 1 ? -1 : 1) * joined[whole + REACH + k]! * window[k + REACH - 1]!) / (fraction - k);
      }
      out.push((sum * Math.sin(Math.PI * fraction)) / Math.PI);
    }
    time -= count;
    return Float64Array.from(out);
  });
}

/** Turns the analytic signal, as a carrier system with mismatched oscillators does. */
function shift(hertz: number): Stage {
  const taps = Float64Array.from({ length: REACH }, (_, k) => (k & 1 ? (2 * hann(k)) / (Math.PI * k) : 0));
  let phase = 0;
  return withHistory(2 * REACH, (joined) =>
    joined.slice(REACH, -REACH).map((sample, i) => {
      let quadrature = 0;
      for (let k = 1; k < REACH; k += 2) {
        quadrature += taps[k]! * (joined[REACH + i - k]! - joined[REACH + i + k]!);
      }
      phase += (2 * Math.PI * hertz) / SAMPLE_RATE;
      return sample * Math.cos(phase) - quadrature * Math.sin(phase);
    }),
  );
}

export class Line {
  private readonly stages: Stage[] = [];
  private readonly random: () => number;

  constructor(private readonly options: LineOptions = {}) {
    this.random = seededRandom(options.seed ?? 1);
    if (options.clockPpm) this.stages.push(resample(options.clockPpm));
    if (options.offsetHz) this.stages.push(shift(options.offsetHz));
    if (options.delayMs) this.stages.push(delay(Math.round((options.delayMs * SAMPLE_RATE) / 1000)));
  }

  /** Carries the next samples. `own` is what the receiving end sends meanwhile. */
  pass(samples: Int16Array, own?: Int16Array): Int16Array {
    const { gainDb = 0, echoDb = -Infinity, noiseDbm0 = -Infinity, law } = this.options;
    const signal = this.stages.reduce<Float64Array>(
      (piece, stage) => stage(piece),
      new Float64Array(samples),
    );
    const gain = amplitudeOf(gainDb);
    const echo = amplitudeOf(echoDb);
    const noise = RMS_0_DBM0 * amplitudeOf(noiseDbm0);
    const out = new Int16Array(signal.length);
    for (let i = 0; i < out.length; i++) {
      const sum = gain * signal[i]! + echo * (own?.[i] ?? 0) + (noise > 0 ? noise * this.gaussian() : 0);
      out[i] = Math.max(-32768, Math.min(32767, Math.round(sum)));
    }
    if (law) {
      const octets = new Uint8Array(out.length);
      encodeG711(law, out, octets);
      decodeG711(law, octets, out);
    }
    return out;
  }

  /** The Box-Muller transform. */
  private gaussian(): number {
    return Math.sqrt(-2 * Math.log(1 - this.random())) * Math.cos(2 * Math.PI * this.random());
  }
}
