import type { Dsp } from "../../../dsp/modem.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import type { LegListener, StreamLeg } from "../legs/leg.js";
import { ModemLeg, type ModemPlan } from "../legs/modem-leg.js";
import { NonTransparentLeg, type NonTransparentPlan } from "../legs/non-transparent-leg.js";
import { TransparentLeg } from "../legs/transparent-leg.js";

export type StreamPlan =
  | { readonly kind: "transparent"; readonly userRate: number }
  | ({ readonly kind: "non-transparent" } & NonTransparentPlan)
  | ({ readonly kind: "modem" } & ModemPlan);

export function createStreamLeg(
  plan: StreamPlan,
  end: CircuitEnd,
  dsp: Dsp,
  listener: LegListener,
): StreamLeg {
  switch (plan.kind) {
    case "transparent":
      return new TransparentLeg(plan.userRate, end, listener);
    case "non-transparent":
      return new NonTransparentLeg(plan, end, listener);
    case "modem":
      return new ModemLeg(plan, dsp, end, listener);
  }
}
