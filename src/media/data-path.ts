/** The data phase of a call: its two legs and the circuit between them. */

import type { Dsp } from "../../dsp/modem.js";
import { createCircuit, type Circuit, type CircuitEnd, type Side } from "../core/circuit/circuit.js";
import type { Leg, StreamLeg } from "../core/legs/leg.js";
import { Bridge } from "../core/pipeline/bridge.js";
import type { DataPlan, LegPlan, MediaEvent } from "../core/pipeline/plan.js";
import { createStreamLeg } from "../core/pipeline/stream-leg.js";
import { HostLeg } from "./host-leg.js";

export class DataPath {
  readonly bridge: Bridge;
  readonly circuit: Circuit;
  readonly streamLegs: Partial<Record<Side, StreamLeg>> = {};
  /** The fixed leg, if it is a host's. */
  host: HostLeg | undefined;

  private readonly legs: Record<Side, Leg>;

  constructor(
    plan: DataPlan,
    private readonly dsp: Dsp,
    private readonly emit: (event: MediaEvent) => void,
  ) {
    const circuit = (this.circuit = createCircuit(plan.format, plan.synchronous));
    this.legs = {
      mobile: this.createLeg("mobile", plan.mobile, circuit.mobile),
      fixed: this.createLeg("fixed", plan.fixed, circuit.fixed),
    };
    this.bridge = new Bridge(circuit, this.legs, emit);
  }

  drain(left: Side): void {
    if (left === "mobile") this.host?.otherPartyLeft();
    this.bridge.drain(left);
  }

  poll(now: number): void {
    this.host?.poll(now);
    this.bridge.poll();
  }

  close(): void {
    this.legs.mobile.close();
    this.legs.fixed.close();
  }

  private createLeg(side: Side, plan: LegPlan, end: CircuitEnd): Leg {
    if ("host" in plan) {
      return (this.host = new HostLeg(plan, end, {
        connected: () => this.emit({ type: "host-connected" }),
        progress: (text) => this.emit({ type: "progress", text }),
        ended: (cause) => this.emit({ type: "leg-ended", side, by: "party", cause }),
      }));
    }
    return (this.streamLegs[side] = createStreamLeg(plan, end, this.dsp, (event) => {
      this.emit(event.type === "progress" ? event : { ...event, type: "leg-ended", side });
    }));
  }
}
