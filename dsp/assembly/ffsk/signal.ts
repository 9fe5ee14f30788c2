// NMT's FFSK (Doc 450-1, 4.6.3): a one is a cycle of 1200 Hz, and a zero one and a half of 1800 Hz.
//
// That is minimum shift keying about 1500 Hz. At every boundary between bits the wave is in one of two opposite
// phases, which a one keeps and a zero turns over. The receiver detects these "symbols" coherently, and a bit
// is whether two neighbours agree. So neither the line's polarity nor the starting phase matters.

/** Time is counted in thirds of a sample, which makes a bit a whole number. */
export const THIRDS: i32 = 3;
export const BIT: i32 = 20;
/** What the centre frequency turns in one third. */
export const CENTRE_RADIANS: f64 = Math.PI / 8;

/** Beside a symbol's sign, the matched filter gives j times this, times the sign before less the sign after. */
export const QUADRATURE: f32 = <f32>(1 / Math.PI);
