/** A power spectrum by Welch's method: Hann windows that overlap by half. */

const SIZE = 256;
/** The peak of a 0 dBm0 sine on the 16-bit scale. */
const PEAK_0_DBM0 = 22827;
/** Stands for digital silence, which has no level in dB. */
const FLOOR_DBM0 = -100;

const COS = Float64Array.from({ length: SIZE }, (_, i) => Math.cos((2 * Math.PI * i) / SIZE));
const SIN = Float64Array.from({ length: SIZE }, (_, i) => Math.sin((2 * Math.PI * i) / SIZE));

/** Decimation in frequency, in place. The bins come out in bit-reversed order. */
function transform(re: Float64Array, im: Float64Array): void {
  for (let half = SIZE / 2, step = 1; half >= 1; half /= 2, step *= 2) {
    for (let base = 0; base < SIZE; base += 2 * half) {
      for (let k = 0; k < half; k++) {
        const a = base + k;
        const b = a + half;
        const dRe = re[a]! - re[b]!;
        const dIm = im[a]! - im[b]!;
        re[a] = re[a]! + re[b]!;
        im[a] = im[a]! + im[b]!;
        re[b] = dRe * COS[k * step]! + dIm * SIN[k * step]!;
        im[b] = dIm * COS[k * step]! - dRe * SIN[k * step]!;
      }
    }
  }
}

function reversed(index: number): number {
  let result = 0;
  for (let bit = 1; bit < SIZE; bit *= 2) result = 2 * result + (index & bit ? 1 : 0);
  return result;
}

/** 129 levels from 0 to 4 kHz, in which a sine reads as its level in dBm0. Null for too few samples. */
export function spectrumOf(samples: Int16Array): number[] | null {
  const [re, im] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  const power = new Float64Array(SIZE);
  let windows = 0;
  for (let start = 0; start + SIZE <= samples.length; start += SIZE / 2, windows++) {
    for (let i = 0; i < SIZE; i++) re[i] = (samples[start + i]! * (1 - COS[i]!)) / 2;
    transform(re, im.fill(0));
    for (let i = 0; i < SIZE; i++) power[i] = power[i]! + re[i]! ** 2 + im[i]! ** 2;
  }
  if (windows === 0) return null;
  const reference = windows * ((PEAK_0_DBM0 * SIZE) / 4) ** 2;
  return Array.from({ length: SIZE / 2 + 1 }, (_, bin) =>
    Math.max(FLOOR_DBM0, Math.round(100 * Math.log10(power[reversed(bin)]! / reference)) / 10),
  );
}
