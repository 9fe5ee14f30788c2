/** The Prometheus metrics. */

import { Counter, Gauge, Registry } from "prom-client";
import type { CallRecord } from "../core/call/record.js";

export interface GatewayStatus {
  /** Why the gateway takes no calls, or undefined if it does. */
  readonly problem: string | undefined;
  readonly calls: number;
  readonly modems: number;
}

export class Metrics {
  // Our own, so that two gateways can share a process.
  readonly registry = new Registry();

  private readonly calls: Counter<"cause">;
  private readonly delivered: Counter<"to">;
  private readonly undelivered: Counter<"to">;

  constructor(status: () => GatewayStatus) {
    const registers = [this.registry];
    const gauge = (name: string, help: string, value: () => number): void => {
      new Gauge({
        name,
        help,
        registers,
        collect(): void {
          this.set(value());
        },
      });
    };
    gauge("iwf_ready", "1 while the gateway takes calls.", () => Number(status().problem === undefined));
    gauge("iwf_calls_active", "Calls in progress.", () => status().calls);
    gauge("iwf_modems_active", "Modems of the pool that calls hold.", () => status().modems);
    const counter = <Label extends string>(name: string, help: string, label: Label): Counter<Label> =>
      new Counter({ name, help, labelNames: [label], registers });
    this.calls = counter("iwf_calls_total", "Ended calls, by cause value.", "cause");
    this.delivered = counter(
      "iwf_characters_delivered_total",
      "Characters that ended calls sent to a side.",
      "to",
    );
    this.undelivered = counter(
      "iwf_characters_undelivered_total",
      "Characters still waiting when their call ended.",
      "to",
    );
  }

  count(record: CallRecord): void {
    this.calls.inc({ cause: record.cause });
    for (const to of ["mobile", "fixed"] as const) {
      this.delivered.inc({ to }, record[to]?.delivered ?? 0);
      this.undelivered.inc({ to }, record[to]?.undelivered ?? 0);
    }
  }
}
