/** The state of the gateway's parts, as the API gives it. */

import type { RecordFile } from "../admin/records.js";
import type { Peer, Status } from "../admin/view/types.js";
import type { CaptureDesk } from "../core/call/capture.js";
import type { PeerState } from "../core/routing/peer-state.js";
import type { MediaPool } from "../media/pool.js";
import type { MnccClient } from "../signalling/mncc/index.js";
import type { SipSide } from "../signalling/sip/index.js";
import { timeOf } from "./call-view.js";
import type { Switchboard } from "./switchboard.js";
import type { WorkerLoad } from "./worker-load.js";

export interface Watched {
  readonly switchboard: Switchboard;
  readonly media: MediaPool;
  readonly sip: SipSide;
  readonly mncc: MnccClient | undefined;
  readonly records: RecordFile | undefined;
  readonly captures?: CaptureDesk;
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
};

/** A worker that is busier than this sends late. */
const HIGH_LOAD = 0.9;

function peersOf(states: readonly PeerState[], wanted: PeerState["kind"]): Peer[] {
  return states.flatMap(({ kind, since, ...peer }) =>
    kind === wanted ? [{ ...peer, since: timeOf(since) }] : [],
  );
}

function aboutPeer({ kind, name, state, reason, registration }: PeerState): string[] {
  const title = `${kind === "msc" ? "MSC" : "Trunk"} ${name}`;
  if (state === "down") return [`${title} is down. ${reason}`];
  return registration?.state === "failed" ? [`${title} has not registered us. ${registration.reason}`] : [];
}

export function stateOf(watched: Watched, load: WorkerLoad): State {
  const { switchboard, media, sip, mncc } = watched;
  const { running } = load;
  const sipPeers = sip.states();
  const peers = [...(mncc ? [mncc.state] : []), ...sipPeers];
  const problem = watched.problem() ?? null;
  const inUse = switchboard.modemsInUse;
  const { maxCalls, modems } = switchboard.limits;
  return {
    ...STARTING,
    problem,
    warnings: [
      // An MSC that is down on MNCC is the `problem`.
      ...sipPeers.flatMap(aboutPeer),
      problem === null && switchboard.refusal?.reason,
      modems > 0 && inUse >= modems && "Every modem of the pool is in use.",
      running.length === 0 && "No media worker is running.",
      running.some((worker) => worker.load > HIGH_LOAD) && "A media worker is close to its capacity.",
    ].filter((warning) => typeof warning === "string"),
    mscs: peersOf(peers, "msc"),
    trunks: peersOf(peers, "trunk"),
    calls: { live: switchboard.calls, limit: maxCalls ?? null, ...switchboard.callLog.totals },
    modems: { inUse, size: modems },
    workers: { running, deaths: media.deaths },
  };
}
