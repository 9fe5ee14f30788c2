/**
 * Brings a recording to the modems' 8000 samples a second.
 *
 * Each output sample is the input weighted by a Kaiser-windowed sinc centred on that sample's instant,
 * so nothing is delayed and the phase is linear. The weights are tabulated for each position that the
 * instant can take between two input samples.
 */

const OUTPUT_RATE = 8000;
/** The flat band's share of the band up to half the lower rate: 3400 of 4000 Hz. */
const PASS_BAND = 3400 / 4000;
/** Leaves a margin over the 60 dB that the modems need, since Kaiser's formulas are estimates. */
const ATTENUATION_DB = 70;
const KAISER_BETA = 0.1102 * (ATTENUATION_DB - 8.7);
/** The usual rates need few positions. An odd one is rounded to a grid this fine, an error of -70 dB at most. */
const POSITIONS_PER_SECOND = 32e6;

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-10; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The weights for an instant `fraction` after input sample `half - 1`. `cutoff` is in cycles per sample. */
function weightsAt(fraction: number, half: number, cutoff: number): Float64Array {
  const weights = Float64Array.from({ length: 2 * half }, (_, tap) => {
    const distance = tap - (half - 1) - fraction;
    const angle = 2 * Math.PI * cutoff * distance;
    const window = besselI0(KAISER_BETA * Math.sqrt(1 - (distance / half) ** 2));
    return angle === 0 ? window : (window * Math.sin(angle)) / angle;
  });
  const gain = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / gain);
}

/** `sampleRate` is a whole number. A recording that is already at 8000 is returned as it is. */
export function resampleTo8k(samples: Int16Array, sampleRate: number): Int16Array {
  if (!Number.isInteger(sampleRate) || sampleRate < 1) throw new RangeError(`Bad sample rate ${sampleRate}`);
  if (sampleRate === OUTPUT_RATE) return samples;

  const stop = Math.min(sampleRate, OUTPUT_RATE) / 2 / sampleRate;
  const pass = stop * PASS_BAND;
  const half = Math.ceil((ATTENUATION_DB - 7.95) / (14.36 * (stop - pass)) / 2);
  const phases = Math.min(
    OUTPUT_RATE / gcd(sampleRate, OUTPUT_RATE),
    Math.ceil(POSITIONS_PER_SECOND / sampleRate),
  );
  const table = new Array<Float64Array | undefined>(phases).fill(undefined);

  const output = new Int16Array(Math.ceil((samples.length * OUTPUT_RATE) / sampleRate));
  for (let n = 0; n < output.length; n++) {
    // Worked out afresh from n, so that rounding cannot build up into a clock error.
    const position = Math.round(((n * sampleRate) / OUTPUT_RATE) * phases);
    const phase = position % phases;
    const weights = (table[phase] ??= weightsAt(phase / phases, half, (pass + stop) / 2));
    const first = (position - phase) / phases - (half - 1);
    const end = Math.min(weights.length, samples.length - first);
    let sum = 0;
    for (let tap = Math.max(0, -first); tap < end; tap++) sum += weights[tap]! * samples[first + tap]!;
    output[n] = Math.max(-32768, Math.min(32767, Math.round(sum)));
  }
  return output;
}
