/** A `telnet:` host. */

import { TELNET } from "../../../codecs/telnet.js";
import { SYMBOL, type CircuitEnd } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import type { HostPlan } from "../pipeline/plan.js";
import type { HostLink, HostProtocol } from "./protocol.js";
import { TelnetStream } from "./telnet-stream.js";

export class TelnetClient implements HostProtocol {
  private readonly stream: TelnetStream;

  constructor(
    plan: HostPlan,
    end: CircuitEnd,
    private readonly link: HostLink,
  ) {
    this.stream = new TelnetStream(end, plan.parity, link);
  }

  get flushed(): boolean {
    return this.stream.writer.flushed;
  }

  open(now: number): void {
    this.stream.open(now);
    this.stream.port.open();
    this.link.ready();
  }

  receive(octets: Uint8Array): number {
    return this.stream.receive(octets);
  }

  step(now: number): void {
    const { stream } = this;
    for (let edge = stream.sendCharacters(now); edge >= 0; edge = stream.sendCharacters(now)) {
      if (edge === SYMBOL.breakStart) stream.writer.command([TELNET.iac, TELNET.brk]);
    }
    stream.writer.step(now);
  }

  ignoreData(): void {
    this.stream.ignoringData = true;
  }

  report(): LegReport {
    return this.stream.report();
  }
}
