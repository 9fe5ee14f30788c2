/** The gateway as the admin port sees it. The port opens first, so this exists before what it watches. */

import { createRequire } from "node:module";
import { CAUSE } from "../../codecs/cause.js";
import type { CallQuery, GatewayView } from "../admin/gateway-view.js";
import { Metrics } from "../admin/metrics.js";
import type { CallDetail, CallList, CallSignal, Status } from "../admin/view/types.js";
import type { CaptureDesk } from "../core/call/capture.js";
import type { StationOrder } from "../core/nmt/mtx/messages.js";
import { detailOf, summaryOfLive, timeOf, type EndedCall, type LiveCall } from "./call-view.js";
import { stateOf, STARTING, type Watched } from "./status.js";

const { version } = createRequire(import.meta.url)("#package") as { version: string };

function matches(entry: LiveCall | EndedCall, wanted: string): boolean {
  const { id, calling, called, imsi } =
    "record" in entry ? entry.record : { ...entry.call.setup, id: entry.call.id };
  // A few digits would match many an identifier by chance, and every IMSI of a network.
  const starts = wanted.length >= 6 && (id.startsWith(wanted) || imsi?.startsWith(wanted) === true);
  return starts || calling.includes(wanted) || called.includes(wanted);
}

export class Monitor implements GatewayView {
  readonly metrics: Metrics = new Metrics(() => this.status());

  private readonly startedAt = timeOf(Date.now());
  private watched: Watched | undefined;

  get captures(): CaptureDesk | undefined {
    return this.watched?.captures;
  }

  watch(watched: Watched): void {
    this.watched = watched;
  }

  status(): Status {
    const { watched, startedAt } = this;
    const state = watched ? stateOf(watched) : STARTING;
    return { version, now: timeOf(Date.now()), startedAt, ...state };
  }

  calls({ outcomes, number, limit }: CallQuery): CallList {
    const log = this.watched?.switchboard.callLog;
    const found = [...(log?.liveCalls ?? []), ...(log?.endedCalls ?? [])].filter(
      (entry) =>
        outcomes.includes("record" in entry ? entry.summary.outcome : "live") && matches(entry, number),
    );
    const calls = found
      .slice(0, limit)
      .map((entry) => ("record" in entry ? entry.summary : summaryOfLive(entry)));
    return { now: timeOf(Date.now()), calls, matched: found.length };
  }

  async call(id: string): Promise<CallDetail | undefined> {
    const answer = await this.watched?.switchboard.ask(id, "inspected");
    // The call may have ended meanwhile.
    const entry = this.find(id);
    return entry && detailOf(entry, answer?.sides);
  }

  async signal(id: string): Promise<CallSignal | undefined> {
    const answer = await this.watched?.switchboard.ask(id, "heard");
    return this.find(id) && (answer?.sides ?? { mobile: null, fixed: null });
  }

  hangUp(id: string, client: string): ReturnType<GatewayView["hangUp"]> {
    const entry = this.find(id);
    if (!entry || "record" in entry) return entry ? "ended" : "unknown";
    const reason = `An operator at ${client} hung up the call.`;
    this.watched?.switchboard.hangUp(id, { value: CAUSE.normalClearing, reason });
    return "clearing";
  }

  order(station: string, channel: number, order: StationOrder): void {
    this.watched?.media.tellExchange({ type: "order", station, channel, order });
  }

  private find(id: string): LiveCall | EndedCall | undefined {
    return this.watched?.switchboard.callLog.find(id);
  }
}
