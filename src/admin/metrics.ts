/** The Prometheus metrics. No label takes a value that a caller chose. */

import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { CallRecord } from "../core/call/record.js";
import { hasFailed } from "./findings.js";
import type { Peer, Station, Status } from "./view/types.js";

type Sample = readonly [labels: Record<string, string | number>, value: number];
type Reading = readonly [
  name: string,
  help: string,
  read: (status: Status) => number | Sample[],
  ...labels: string[],
];

const SIDES = ["mobile", "fixed"] as const;

/** `value` gives undefined for a peer that has no such sample. */
function ofPeers(value: (peer: Peer) => number | boolean | undefined): (status: Status) => Sample[] {
  return ({ mscs, trunks }) =>
    Object.entries({ msc: mscs, trunk: trunks }).flatMap(([kind, peers]) =>
      peers.flatMap((peer): Sample[] =>
        value(peer) === undefined ? [] : [[{ kind, name: peer.name }, Number(value(peer))]],
      ),
    );
}

function ofChannels(value: (channel: Station["channels"][number]) => boolean): (status: Status) => Sample[] {
  return ({ stations }) =>
    stations.flatMap(({ name, channels }) =>
      channels.map((channel): Sample => [{ station: name, channel: channel.number }, Number(value(channel))]),
    );
}

/** Read from the status at each scrape. A name that ends in `_total` is a counter. */
// prettier-ignore
const READINGS: readonly Reading[] = [
  ["iwf_ready", "1 while the gateway takes calls.", (s) => Number(s.problem === null)],
  ["iwf_warnings", "The warnings that `iwf status` shows.", (s) => s.warnings.length],
  ["iwf_build_info", "Always 1.", (s) => [[{ version: s.version }, 1]], "version"],
  ["iwf_start_time_seconds", "When the gateway started, since 1970.", (s) => Date.parse(s.startedAt) / 1000],
  ["iwf_resident_memory_bytes", "Of the whole process.", () => process.memoryUsage.rss()],
  ["iwf_cpu_seconds_total", "Of the whole process.", () => Object.values({ ...process.cpuUsage() }).reduce((a, b) => a + b) / 1e6],
  ["iwf_calls_active", "Calls in progress.", (s) => s.calls.live],
  ["iwf_calls_limit", "The configured maxCalls, or +Inf.", (s) => s.calls.limit ?? Infinity],
  ["iwf_modems_active", "Modems of the pool that calls hold.", (s) => s.modems.inUse],
  ["iwf_modems_limit", "The size of the pool.", (s) => s.modems.size],
  ["iwf_workers", "Media workers that are running.", (s) => s.workers.running.length],
  ["iwf_worker_load_ratio", "The share of its time in which the busiest media worker has work due.", (s) => Math.max(0, ...s.workers.running.map(({ load }) => load))],
  ["iwf_worker_lateness_seconds", "How late the latest media worker sends the last packet of a tick.", (s) => Math.max(0, ...s.workers.running.map(({ lateMs }) => lateMs / 1000))],
  ["iwf_worker_deaths_total", "Media workers that have died.", (s) => s.workers.deaths],
  ["iwf_write_failing", "1 while the call records or the log cannot be written.", (s) => [[{ what: "records" }, s.records?.problem ? 1 : 0], [{ what: "log" }, s.log.problem ? 1 : 0]], "what"],
  ["iwf_records_waiting", "Call records that wait for the disk.", (s) => s.records?.waiting ?? 0],
  ["iwf_records_lost_total", "Call records that never reached their file.", (s) => s.records?.lost ?? 0],
  ["iwf_log_lines_lost_total", "Lines that could not be written to the log.", (s) => s.log.lost],
  ["iwf_reload_failed", "1 if the last reload left the old configuration in force.", (s) => (s.reload?.problem ? 1 : 0)],
  ["iwf_nmt_channel_up", "Whether RTP comes on an NMT channel's line, and nothing is wrong with it.", ofChannels(({ up, problem }) => up && problem === null), "station", "channel"],
  ["iwf_nmt_channel_busy", "Whether an NMT channel has a call.", ofChannels(({ state }) => state === "busy"), "station", "channel"],
  ["iwf_peer_up", "Whether an MSC or trunk responds. Absent while that is unknown.", ofPeers(({ state }) => (state === "unknown" ? undefined : state === "up")), "kind", "name"],
  ["iwf_peer_registered", "Whether we are registered with a peer that needs it.", ofPeers(({ registration }) => (registration ? registration.state === "registered" : undefined)), "kind", "name"],
  ["iwf_peer_calls", "Calls in progress on an MSC or trunk.", ofPeers(({ calls }) => calls), "kind", "name"],
];

export class Metrics {
  // Our own, so that two gateways can share a process.
  readonly registry = new Registry();

  private readonly calls = this.counter("iwf_calls_total", "Ended calls, by cause value.", "cause");
  private readonly failed = this.counter(
    "iwf_calls_failed_total",
    "Ended calls that failed their user, whatever the cause value.",
  );
  private readonly delivered = this.counter(
    "iwf_characters_delivered_total",
    "Characters that ended calls sent to a side.",
    "to",
  );
  private readonly undelivered = this.counter(
    "iwf_characters_undelivered_total",
    "Characters still waiting when their call ended.",
    "to",
  );
  private readonly packets = this.counter(
    "iwf_rtp_received_packets_total",
    "RTP packets that ended calls had from a side.",
    "from",
  );
  private readonly lost = this.counter(
    "iwf_rtp_lost_seconds_total",
    "RTP of ended calls that never arrived from a side.",
    "from",
  );
  private readonly retransmissions = this.counter(
    "iwf_retransmissions_total",
    "RLP, V.42 and DMS frames that ended calls sent again to a side.",
    "to",
  );
  private readonly handshakes = this.counter(
    "iwf_modem_handshakes_total",
    "Ended modem calls, by the last phase reached. A good one has `data`.",
    "phase",
  );
  private readonly retrains = this.counter(
    "iwf_modem_retrains_total",
    "Retrains and rate changes in ended calls.",
  );
  private readonly setUp = this.histogram(
    "iwf_call_setup_seconds",
    "From the start of an ended call to its answer.",
    [0.5, 1, 2, 5, 10, 30, 60],
  );
  private readonly duration = this.histogram(
    "iwf_call_duration_seconds",
    "From the answer to the end.",
    [5, 15, 30, 60, 180, 600, 3600],
  );

  constructor(status: () => Status) {
    for (const [name, help, read, ...labelNames] of READINGS) {
      const Metric = name.endsWith("_total") ? Counter : Gauge;
      const metric: Counter | Gauge = new Metric({
        name,
        help,
        labelNames,
        registers: [this.registry],
        collect(): void {
          const samples = read(status());
          metric.reset();
          if (typeof samples === "number") metric.inc(samples);
          else for (const [labels, value] of samples) metric.inc(labels, value);
        },
      });
    }
    // An alert on a rate misses the first increase of a series that did not exist.
    for (const side of SIDES) this.countSide(side, null);
  }

  count(record: CallRecord): void {
    const { cause, startedAt, answeredAt, endedAt, fixed } = record;
    this.calls.inc({ cause });
    if (hasFailed(record)) this.failed.inc();
    for (const side of SIDES) this.countSide(side, record[side]);
    if (answeredAt === null) return;
    this.setUp.observe(Math.max(0, answeredAt - startedAt) / 1000);
    this.duration.observe(Math.max(0, endedAt - answeredAt) / 1000);
    if (fixed?.leg.modem === undefined) return;
    this.handshakes.inc({ phase: fixed.leg.phase === "retraining" ? "data" : String(fixed.leg.phase) });
    this.retrains.inc(Number(fixed.leg.retrains ?? 0));
  }

  private countSide(side: string, report: CallRecord["mobile"]): void {
    this.delivered.inc({ to: side }, report?.delivered ?? 0);
    this.undelivered.inc({ to: side }, report?.undelivered ?? 0);
    this.retransmissions.inc({ to: side }, Number(report?.leg.retransmissions ?? 0));
    this.packets.inc({ from: side }, report?.rtp?.received ?? 0);
    this.lost.inc({ from: side }, (report?.rtp?.lostMs ?? 0) / 1000);
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ name, help, buckets, registers: [this.registry] });
  }
}
