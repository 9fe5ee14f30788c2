// The line signal of V.22 and V.22bis. Clause numbers in this folder are those of V.22bis.

import { Pulse } from "../qam/pulse";

/** 2.5.1 */
export const BAUD: i32 = 600;
/** 2.4 */
export const ROLL_OFF: f64 = 0.75;
/** Symbols from the newest sample in the receive filter to its centre. */
export const FILTER_DELAY: i32 = 3;
/** The mean squared magnitude of the points of Figure 2, and that of each point used at 1200 bit/s. */
export const POINT_ENERGY: f32 = 10;

/** 2.1 */
const LOW_CHANNEL = new Pulse(BAUD, 1200, ROLL_OFF, 80);
const HIGH_CHANNEL = new Pulse(BAUD, 2400, ROLL_OFF, 80);

/** 6.1.1 */
export function channelOf(caller: bool): Pulse {
  return caller ? LOW_CHANNEL : HIGH_CHANNEL;
}

export function symbolsIn(ms: i32): i32 {
  return (ms * BAUD) / 1000;
}
