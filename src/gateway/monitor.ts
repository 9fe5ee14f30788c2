/** The gateway as the admin port sees it. The port opens first, so this exists before what it watches. */

import { createRequire } from "node:module";
import { CAUSE } from "../../codecs/cause.js";
import type { CaptureDesk } from "../admin/capture-desk.js";
import type { CallQuery, GatewayView } from "../admin/gateway-view.js";
import { Metrics } from "../admin/metrics.js";
import type { CallDetail, CallList, CallSignal, CallSummary, Status } from "../admin/view/types.js";
import type { StationOrder } from "../core/nmt/mtx/messages.js";
import { detailOf, summaryOfLive, timeOf, type EndedCall, type LiveCall } from "./call-view.js";
import { stateOf, STARTING, type Watched } from "./status.js";

const { version } = createRequire(import.meta.url)("#package") as { version: string };

function matches(
  { id, calling, called, to }: CallSummary,
  imsi: string | null | undefined,
  wanted: string,
): boolean {
  // A few digits would match many an identifier by chance, and every IMSI of a network.
  const starts = wanted.length >= 6 && (id.startsWith(wanted) || imsi?.startsWith(wanted) === true);
  // A mobile is often called by another number than its own (09.07 9.2.2).
  const mobile = /^mobile:(.*)/.exec(to ?? "")?.[1];
  return starts || [calling, called, mobile].some((number) => number?.includes(wanted));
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
    const found = [
      ...(log?.liveCalls ?? []).map((entry) => ({
        summary: summaryOfLive(entry),
        imsi: entry.call.setup.imsi,
      })),
      ...(log?.endedCalls ?? []).map(({ summary, record }) => ({ summary, imsi: record.imsi })),
    ].filter(({ summary, imsi }) => outcomes.includes(summary.outcome) && matches(summary, imsi, number));
    const calls = found.slice(0, limit).map(({ summary }) => summary);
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
