import type { Dsp } from "../../../dsp/modem.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { DmsLeg, type DmsPlan } from "../legs/dms-leg.js";
import { IsdnLeg, type IsdnPlan } from "../legs/isdn-leg.js";
import type { LegListener, StreamLeg } from "../legs/leg.js";
import { ModemLeg, type ModemPlan } from "../legs/modem-leg.js";
import { NonTransparentLeg, type NonTransparentPlan } from "../legs/non-transparent-leg.js";
import type { TransparentUserRate } from "../v110/transparent-line.js";
import { TransparentLeg } from "../legs/transparent-leg.js";

export type StreamPlan =
  | {
      readonly kind: "transparent";
      readonly userRate: TransparentUserRate;
      /** Network independent clocking, for a synchronous circuit (09.07 9.2.3.5). */
      readonly nic?: boolean;
    }
  | ({ readonly kind: "isdn" } & IsdnPlan)
  | ({ readonly kind: "non-transparent" } & NonTransparentPlan)
  | ({ readonly kind: "dms" } & DmsPlan)
  | ({ readonly kind: "modem" } & ModemPlan);

export function createStreamLeg(
  plan: StreamPlan,
  end: CircuitEnd,
  dsp: Dsp,
  listener: LegListener,
): StreamLeg {
  switch (plan.kind) {
    case "transparent":
      return new TransparentLeg(plan.userRate, end, listener, plan.nic);
    case "isdn":
      return new IsdnLeg(plan, end, listener);
    case "non-transparent":
      return new NonTransparentLeg(plan, end, listener);
    case "dms":
      return new DmsLeg(plan, dsp, end, listener);
    case "modem":
      return new ModemLeg(plan, dsp, end, listener);
  }
}
