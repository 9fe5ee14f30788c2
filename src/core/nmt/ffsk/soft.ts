/** What follows from symbols' log likelihood ratios. Bit n lies between symbols n and n + 1. */

export function decideBits(ratios: Float32Array, from: number, count: number, bits: Uint8Array): void {
  for (let i = 0; i < count; i++) bits[i] = ratios[from + i]! < 0 === ratios[from + i + 1]! < 0 ? 1 : 0;
}

/** How many of `count` symbols are likely to be wrong. */
export function expectedErrors(ratios: Float32Array, from: number, count: number): number {
  let errors = 0;
  for (let i = from; i < from + count; i++) {
    const size = Math.abs(ratios[i]!);
    if (size < 12) errors += 1 / (1 + Math.exp(size));
  }
  return errors;
}

export function meanSize(ratios: Float32Array, from: number, count: number): number {
  let sum = 0;
  for (let i = from; i < from + count; i++) sum += Math.abs(ratios[i]!);
  return sum / count;
}
