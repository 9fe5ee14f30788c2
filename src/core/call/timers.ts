import { CHANNEL_CAPACITY } from "../circuit/circuit.js";
import type { LegPlan, MediaPlan } from "../pipeline/plan.js";

/** How long each phase of a call may last, in milliseconds. */
export const TIMERS = {
  assigning: 15_000,
  /** For a stream before the answer. A peer that has sent none by then is waiting for the answer. */
  earlyMedia: 1000,
  recognising: 10_000,
  /** Shorter than the 180 s after which OsmoMSC gives up by itself. */
  dialling: 120_000,
  /** T313 of GSM 04.08. */
  connecting: 30_000,
  closing: 5000,
} as const;

const LONGEST_CHARACTER_BITS = 12;
/** Covers the synchronisation of a mobile that was still connecting when the other side left. */
const DRAINING_MARGIN_MS = 30_000;

const SLOWEST_AUTOBAUD_RATE = 300;
const V23_BACKWARD_RATE = 75;
/** Under half of what a clean path carries. */
const FADING_DMS_RATE = 300;
const SLOWEST_RLP_RATE = 4800;

function slowestRate(leg: LegPlan): number {
  if (leg.kind === "dms") return FADING_DMS_RATE;
  if (leg.kind === "non-transparent") return SLOWEST_RLP_RATE;
  if (leg.userRate === "1200/75") return V23_BACKWARD_RATE;
  if (leg.kind !== "modem") return leg.userRate;
  if (leg.modulation === "V.23") return V23_BACKWARD_RATE;
  return leg.fixedRate ? leg.userRate : SLOWEST_AUTOBAUD_RATE;
}

/** Time to send a full buffer at the rate of the slower leg. */
export function drainingMs(plan: MediaPlan): number {
  if (plan.kind === "speech") return DRAINING_MARGIN_MS;
  const rate = Math.min(slowestRate(plan.mobile), slowestRate(plan.fixed));
  return Math.ceil((1000 * CHANNEL_CAPACITY * LONGEST_CHARACTER_BITS) / rate) + DRAINING_MARGIN_MS;
}
