/**
 * NMT's FFSK modem from outside. Times are in thirds of a sample, so that a bit lasts 20. A symbol is the phase
 * at the boundary between two bits: a one keeps it, and a zero turns it over.
 */

export interface FfskModulator {
  /**
   * Writes `count` samples, at most 160, from `at` on. They are of `bits`, the earliest in bit 0, from `offset`
   * thirds into the first. The phase carries on from the last call.
   */
  modulate(samples: Int16Array, at: number, count: number, bits: number, offset: number): void;
  close(): void;
}

export interface SyncSink {
  /** Something like the sync word of signalling, or of DMS, starts at `time`. */
  sync(time: number, dms: boolean): void;
}

/** It keeps the last 2048 samples. The results of `demodulate` last until any demodulator's next one. */
export interface FfskDemodulator {
  /** The power in the band is above the threshold of 4.6.7. */
  readonly carrier: boolean;
  /** Takes `count` samples, at most 160, from `at` on. */
  receive(samples: Int16Array, at: number, count: number, sink: SyncSink): void;
  /**
   * The log likelihood ratios of the `bits` + 1 symbols from `time` on, for 25 to 166 bits. The signal may end
   * after `sureBits`.
   */
  demodulate(time: number, bits: number, sureBits: number): Float32Array;
  /** How much later than asked for a symbol was found. */
  lateness(index: number): number;
  readonly levelDbm0: number;
  close(): void;
}
