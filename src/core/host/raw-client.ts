/** A `tcp:` host: each octet is a character. */

import type { CircuitEnd } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import { OctetPort } from "../legs/octet-port.js";
import type { HostPlan } from "../pipeline/plan.js";
import { DATA_BACKLOG, type HostLink, type HostProtocol } from "./protocol.js";

export class RawClient implements HostProtocol {
  readonly flushed = true;

  private readonly port: OctetPort;

  constructor(
    plan: HostPlan,
    private readonly end: CircuitEnd,
    private readonly link: HostLink,
  ) {
    this.port = new OctetPort(end, plan.parity);
  }

  open(): void {
    this.port.open();
    this.link.ready();
  }

  receive(octets: Uint8Array): number {
    return this.port.write(octets);
  }

  step(): void {
    const room = Math.min(this.end.toParty.available, DATA_BACKLOG - this.link.backlog);
    if (room <= 0) return;
    const octets = new Uint8Array(room);
    const count = this.port.read(octets);
    if (count > 0) this.link.send(octets.subarray(0, count), count);
  }

  report(): LegReport {
    return { breaksDropped: this.port.breaks };
  }
}
