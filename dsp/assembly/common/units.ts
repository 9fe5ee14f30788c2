// The time and level scales that every modem shares.

export const SAMPLE_RATE: i32 = 8000;
/** Samples in 20 ms, the most that crosses the module's boundary at once. */
export const BLOCK: i32 = 160;
/** Samples in 5 ms, the step of every detector and timer. */
export const TICK: i32 = 40;
export const TICK_MS: i32 = 5;
export const BLOCK_MS: i32 = 20;
/** What we send. V.2 allows -13 dBm0, and this leaves room for the rounding of G.711. */
export const SEND_DBM0: f64 = -13.5;

/** The peak of a 0 dBm0 sine, which is 3.14 dB below A-law full scale. */
const PEAK_0_DBM0: f64 = 22827;

export function peakOf(dbm0: f64): f64 {
  return PEAK_0_DBM0 * Math.pow(10, dbm0 / 20);
}

/** Detectors measure a sine as the square of its peak. */
export function energyOf(dbm0: f64): f32 {
  return <f32>(peakOf(dbm0) * peakOf(dbm0));
}

export function dbm0Of(energy: f32): f64 {
  return 10 * Math.log10(<f64>energy / (PEAK_0_DBM0 * PEAK_0_DBM0));
}

export function radiansPerSample(hertz: f64, rate: f64): f64 {
  return (2 * Math.PI * hertz) / rate;
}
