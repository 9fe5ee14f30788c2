/** A modem's start-up in words, for the log and for the cause of a call that got no carrier. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { ModemPhase, ModemRole } from "../../../dsp/modem.js";
import type { ModemPlan } from "./plan.js";

const PHASES: Record<ModemPhase, string | Record<ModemRole, string>> = {
  "calling-tone": "sending the calling tone",
  "answer-delay": "silent before the answer tone",
  "answer-tone": { caller: "hearing the answer tone", answerer: "sending the answer tone" },
  "carrier-wait": {
    caller: "waiting for the far modem's carrier",
    answerer: "waiting for the caller to reply to its carrier",
  },
  ranging: "measuring the round trip",
  "rate-exchange": "waiting for the reply to its offer of a rate",
  "rate-refused": "without a rate in common with the far modem",
  training: "training its equaliser",
  "final-training": "waiting for scrambled ones at the agreed rate",
  data: "connected",
  retraining: "retraining",
};

export function phaseText(plan: ModemPlan, phase: ModemPhase): string {
  if (plan.manual && phase === "calling-tone") return "listening for the answer tone";
  const words = PHASES[phase];
  return typeof words === "string" ? words : words[plan.role];
}

export function noCarrier(plan: ModemPlan, phase: ModemPhase, waitedMs: number): Cause {
  const wanted =
    plan.autobaud && !plan.fixedRate ? `modem up to ${plan.modulation}` : `${plan.modulation} modem`;
  const within = `within ${waitedMs / 1000} s`;
  return {
    value: CAUSE.incompatibleDestination,
    reason:
      phase === "rate-refused"
        ? `The far modem offers no rate that the call allows: it needs ${plan.modulation} at ${plan.fixedRate ? "exactly" : "up to"} ${plan.userRate} bit/s.`
        : `No ${wanted} ${plan.role === "caller" ? "answered" : "was calling"} ${within}: ours was still ${phaseText(plan, phase)}.`,
  };
}
