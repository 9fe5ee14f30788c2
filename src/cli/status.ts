/** `iwf status` */

import type { Peer, Status } from "../admin/view/types.js";
import { count, duration, peerCalls } from "../admin/view/words.js";
import type { ApiOptions } from "./api-client-options.js";
import { say, sayJson, table } from "./api-client-output.js";
import { openApi } from "./api-client.js";

function peerRow(kind: string, peer: Peer): string[] {
  const { name, state, address, registration } = peer;
  return [
    `${kind} ${name}`,
    [state, registration?.state, peerCalls(peer), address].filter(Boolean).join(", "),
  ];
}

function describe(state: Status): string[] {
  const { version, startedAt, now, problem, warnings, calls, modems, workers } = state;
  const live = calls.limit === null ? `${calls.live} live` : `${calls.live} of ${calls.limit} live`;
  return [
    `iwf-gateway ${version}, up for ${duration(startedAt, now)}, ${problem === null ? "takes calls." : `is not ready. ${problem}`}`,
    ...warnings.map((warning) => `warning: ${warning}`),
    "",
    ...table([
      ["Calls", `${live}, ${calls.completed} completed, ${calls.failed} failed`],
      ["Modems", `${modems.inUse} of ${modems.size} in use`],
      ...workers.running.map((worker, i) => [
        `Worker ${i + 1}`,
        `${count(worker.calls, "call")}, ${Math.round(100 * worker.load)} % load, ${worker.lateMs} ms late`,
      ]),
      ...(workers.deaths > 0 ? [["Workers that died", String(workers.deaths)]] : []),
      ...state.mscs.map((peer) => peerRow("MSC", peer)),
      ...state.trunks.map((peer) => peerRow("Trunk", peer)),
      ...state.stations.flatMap(({ name, channels }) =>
        channels.map(({ number, use, state: doing, up }) => [
          `Station ${name}`,
          `${use} channel ${number}: ${up ? doing : "no RTP"}`,
        ]),
      ),
    ]),
  ];
}

export async function status(options: ApiOptions): Promise<void> {
  const state = await (await openApi(options)).json<Status>("GET", "/api/status");
  if (options.json) sayJson(state);
  else say(describe(state));
  if (state.problem !== null) process.exitCode = 1;
}
