/** The parameters (clause 10) and codes (Table 2) of V.42bis. */

export interface V42bisParameters {
  /** P1, N2. */
  readonly codewords: number;
  /** P2, N7. */
  readonly maxString: number;
}

export interface OctetSink {
  write(octet: number): void;
}

/** 5.1. The minima are also the defaults. P1 has no maximum but that of its 16-bit field in XID. */
export const V42BIS_LIMITS = {
  codewords: { min: 512, max: 65535 },
  maxString: { min: 6, max: 250 },
} as const;

/** Bits in a character. */
export const N3 = 8;
/** Control codewords. A character's own codeword is its value plus this (6.2). */
export const N6 = 3;
/** The first codeword for a string of several characters. */
export const N5 = (1 << N3) + N6;
/** 7.2 b. */
export const INITIAL_C2 = N3 + 1;

export const CONTROL = { ETM: 0, FLUSH: 1, STEPUP: 2 } as const;
export const COMMAND = { ECM: 0, EID: 1, RESET: 2 } as const;

/** 9.2 b. */
export function nextEscape(escape: number): number {
  return (escape + 51) & 0xff;
}

/** The fewest bits that hold `codeword`. */
export function sizeOf(codeword: number): number {
  return 32 - Math.clz32(codeword);
}

/** Negotiation must have refused a peer's bad values (5.1), so one that gets here is our own fault. */
export function checkParameters(parameters: V42bisParameters): void {
  for (const name of ["codewords", "maxString"] as const) {
    const value = parameters[name];
    const { min, max } = V42BIS_LIMITS[name];
    if (!Number.isInteger(value) || value < min || value > max) {
      throw new RangeError(`V.42bis ${name} must be a whole number from ${min} to ${max}, not ${value}`);
    }
  }
}
