/** Watches the circuit between two legs: for overflow during the call, and for the last data at its end. */

import { CAUSE } from "../../../codecs/cause.js";
import { CHANNEL_CAPACITY, otherSide, type Circuit, type Side } from "../circuit/circuit.js";
import type { Leg } from "../legs/leg.js";
import type { MediaEvent, SideReport } from "./plan.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];

export class Bridge {
  private left: Side | undefined;
  private done = false;

  constructor(
    private readonly circuit: Circuit,
    private readonly legs: Readonly<Record<Side, Leg>>,
    private readonly listener: (event: MediaEvent) => void,
  ) {}

  start(): void {
    for (const side of SIDES) if (side !== this.left) this.legs[side].start();
  }

  drain(left: Side): void {
    this.left = left;
    this.done = false;
    this.circuit[left].toParty.abandoned = true;
    this.legs[left].stop();
  }

  poll(): void {
    if (this.done) return;
    if (this.left) {
      const { length } = this.circuit[this.left].fromParty;
      if (!this.legs[this.left].stopped || length > 0) return;
      const staying = this.legs[otherSide(this.left)];
      staying.finish?.();
      this.done = staying.flushed;
      if (this.done) this.listener({ type: "drained" });
      return;
    }
    for (const side of SIDES) {
      const channel = this.circuit[side].fromParty;
      if (channel.overflowed === 0) continue;
      // 09.07 9.2.4.9: a release is better than a hole in the data. What came before the hole is still delivered.
      const reason = `The ${side} side sent faster than the ${otherSide(side)} side took, and the buffer of ${CHANNEL_CAPACITY} characters overflowed.`;
      this.done = true;
      this.listener({
        type: "leg-ended",
        side,
        by: "gateway",
        cause: { value: CAUSE.resourceUnavailable, reason },
      });
      return;
    }
  }

  report(side: Side): SideReport {
    const { delivered, parityErrors, length, overflowed } = this.circuit[side].toParty;
    const leg = this.legs[side];
    const unconfirmed = Math.min(leg.unconfirmed ?? 0, delivered);
    return {
      delivered: delivered - unconfirmed,
      undelivered: length + overflowed + unconfirmed,
      parityErrors,
      leg: { ...leg.report(), ...(!this.circuit[side].fromParty.established && { synchronised: "no" }) },
    };
  }
}
