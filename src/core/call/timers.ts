import { CHANNEL_CAPACITY } from "../circuit/circuit.js";

/** How long each phase of a call may last, in milliseconds. */
export const TIMERS = {
  assigning: 15_000,
  /** Shorter than the 180 s after which OsmoMSC gives up by itself. */
  dialling: 120_000,
  /** T313 of GSM 04.08. */
  connecting: 30_000,
  closing: 5000,
} as const;

const LONGEST_CHARACTER_BITS = 12;
/** Covers the synchronisation of a mobile that was still connecting when the other side left. */
const DRAINING_MARGIN_MS = 30_000;

/** Time to send a full buffer at the fixed side's rate, which is never the faster of the two. */
export function drainingMs(userRate: number): number {
  return Math.ceil((1000 * CHANNEL_CAPACITY * LONGEST_CHARACTER_BITS) / userRate) + DRAINING_MARGIN_MS;
}
