/** The state of the gateway's parts, as the API gives it. */

import type { CaptureDesk } from "../admin/capture-desk.js";
import type { RecordsState } from "../admin/records.js";
import type { Peer, Station, Status } from "../admin/view/types.js";
import { HIGH_LOAD } from "../admin/view/words.js";
import type { ChannelState } from "../core/nmt/mtx/messages.js";
import type { PeerState } from "../core/routing/peer-state.js";
import type { MediaPool } from "../media/pool.js";
import type { MnccClient } from "../signalling/mncc/index.js";
import type { NmtSide } from "../signalling/nmt/index.js";
import type { SipSide } from "../signalling/sip/index.js";
import { timeOf } from "./call-view.js";
import { logState } from "./log.js";
import type { Reloader } from "./reloader.js";
import type { Switchboard } from "./switchboard.js";

export interface Watched {
  readonly switchboard: Switchboard;
  readonly media: MediaPool;
  readonly sip: SipSide;
  readonly mncc: MnccClient | undefined;
  readonly records: { readonly state: RecordsState } | undefined;
  readonly nmt: NmtSide | undefined;
  readonly reloader: Pick<Reloader, "state">;
  readonly captures: CaptureDesk;
  /** Why the gateway takes no calls, if that is so. */
  problem(): string | undefined;
}

type State = Omit<Status, "version" | "now" | "startedAt">;

export const STARTING: State = {
  problem: "The gateway is starting.",
  warnings: [],
  calls: { live: 0, limit: null, completed: 0, failed: 0 },
  modems: { inUse: 0, size: 0 },
  workers: { running: [], deaths: 0 },
  mscs: [],
  trunks: [],
  stations: [],
  records: null,
  log: { problem: null, lost: 0 },
  reload: null,
};

function peersOf(states: readonly PeerState[], wanted: PeerState["kind"]): Peer[] {
  return states.flatMap(({ kind, since, ...peer }) =>
    kind === wanted ? [{ ...peer, since: timeOf(since) }] : [],
  );
}

function stationsOf(channels: readonly ChannelState[]): Station[] {
  return [...new Set(channels.map(({ station }) => station))].map((name) => ({
    name,
    channels: channels
      .filter(({ station }) => station === name)
      .map(({ number, use, state, up, problem }) => ({ number, use, state, up, problem: problem ?? null })),
  }));
}

function aboutPeer(kind: string, { name, state, reason, registration }: Peer, told: string | null): string[] {
  // An MSC that is down on MNCC is why the gateway is not ready, and that has been said.
  if (state === "down") return reason === told ? [] : [`${kind} ${name} is down. ${reason}`];
  return registration?.state === "failed"
    ? [`${kind} ${name} has not registered us. ${registration.reason}`]
    : [];
}

function warningsOf(state: Omit<State, "warnings">, refusal: string | undefined): string[] {
  const { problem, modems, workers, records, log, reload } = state;
  return [
    ...state.mscs.flatMap((peer) => aboutPeer("MSC", peer, problem)),
    ...state.trunks.flatMap((peer) => aboutPeer("Trunk", peer, null)),
    ...state.stations.flatMap(({ name, channels }) =>
      channels.map(
        (channel) => channel.problem && `NMT channel ${channel.number} of ${name}: ${channel.problem}`,
      ),
    ),
    problem === null && refusal,
    modems.size > 0 && modems.inUse >= modems.size && "Every modem of the pool is in use.",
    workers.running.length === 0 && "No media worker is running.",
    workers.running.some(({ load }) => load > HIGH_LOAD) && "A media worker is close to its capacity.",
    records?.problem,
    log.problem,
    reload?.problem &&
      `The last reload failed, and the old configuration is in force. ${reload.problem.replaceAll("\n", " ")}`,
    reload && reload.needRestart.length > 0 && `These keys need a restart: ${reload.needRestart.join(", ")}.`,
  ].filter((warning) => typeof warning === "string");
}

export function stateOf(watched: Watched): State {
  const { switchboard, media, sip, mncc, nmt } = watched;
  const { maxCalls, modems } = switchboard.limits;
  const peers = [...(mncc ? [mncc.state] : []), ...sip.states()];
  const [records, log, reload] = [watched.records?.state, logState(), watched.reloader.state];
  const running = media.workers.map(({ calls, gauge }) => ({
    calls,
    load: Math.round(1000 * gauge.load) / 1000,
    lateMs: Math.round(gauge.lateMs),
  }));
  const state = {
    problem: watched.problem() ?? null,
    calls: { live: switchboard.calls, limit: maxCalls ?? null, ...switchboard.callLog.totals },
    modems: { inUse: switchboard.modemsInUse, size: modems },
    workers: { running, deaths: media.deaths },
    mscs: peersOf(peers, "msc"),
    trunks: peersOf(peers, "trunk"),
    stations: stationsOf(nmt?.channels ?? []),
    records: records ? { ...records, problem: records.problem ?? null } : null,
    log: { ...log, problem: log.problem ?? null },
    reload: reload.at ? { ...reload, at: timeOf(reload.at), problem: reload.problem ?? null } : null,
  };
  return { ...state, warnings: warningsOf(state, switchboard.refusal?.reason) };
}
