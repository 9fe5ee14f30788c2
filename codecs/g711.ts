/** G.711 companding. Linear samples are on the 16-bit scale. */

export type G711Law = "PCMA" | "PCMU";

/** Table 1/G.711. Even bits are inverted on the line. */
function expandA(octet: number): number {
  const code = octet ^ 0x55;
  const segment = (code >> 4) & 7;
  const step = ((code & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 256) << (segment - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

function compressA(sample: number): number {
  const magnitude = sample < 0 ? ~sample : sample;
  const segment = Math.max(0, 24 - Math.clz32(magnitude));
  const step = (magnitude >> (Math.max(segment, 1) + 3)) & 15;
  return ((sample < 0 ? 0 : 0x80) | (segment << 4) | step) ^ 0x55;
}

/** Shifts the µ-law curve so that its segments end on powers of two. */
const MU_BIAS = 132;

/** Table 2/G.711. All bits are inverted on the line. */
function expandMu(octet: number): number {
  const code = ~octet;
  const magnitude = ((((code & 15) << 3) + MU_BIAS) << ((code >> 4) & 7)) - MU_BIAS;
  return code & 0x80 ? -magnitude : magnitude;
}

function compressMu(sample: number): number {
  const biased = Math.min(Math.abs(sample) + MU_BIAS, 0x7fff);
  const segment = 24 - Math.clz32(biased);
  return ~((sample < 0 ? 0x80 : 0) | (segment << 4) | ((biased >> (segment + 3)) & 15)) & 0xff;
}

const EXPANSION: Record<G711Law, Int16Array> = {
  PCMA: Int16Array.from({ length: 256 }, (_, octet) => expandA(octet)),
  PCMU: Int16Array.from({ length: 256 }, (_, octet) => expandMu(octet)),
};

/** A-law looks only at a sample's top 12 bits. */
const COMPRESSION_A = Uint8Array.from({ length: 4096 }, (_, top) => compressA((top - 2048) << 4));

/** Expands `count` octets from `start` into `samples`. */
export function decodeG711(
  law: G711Law,
  octets: Uint8Array,
  samples: Int16Array,
  count = octets.length,
  start = 0,
): void {
  const table = law === "PCMA" ? EXPANSION.PCMA : EXPANSION.PCMU;
  for (let i = 0; i < count; i++) samples[i] = table[octets[start + i]!]!;
}

/** Compresses the first `count` samples into `octets`. */
export function encodeG711(
  law: G711Law,
  samples: Int16Array,
  octets: Uint8Array,
  count = samples.length,
): void {
  if (law === "PCMA") for (let i = 0; i < count; i++) octets[i] = COMPRESSION_A[(samples[i]! >> 4) + 2048]!;
  else for (let i = 0; i < count; i++) octets[i] = compressMu(samples[i]!);
}
