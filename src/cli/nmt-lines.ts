/** The lines and the subscriber that `iwf nmt` works with, from a gateway's configuration or from its options. */

import { isIP } from "node:net";
import * as E from "fp-ts/lib/Either.js";
import { isChannel, type NmtSystem } from "../../codecs/nmt/values.js";
import { parseEndpoint } from "../config/addresses.js";
import type { Config } from "../config/index.js";
import type { Endpoint } from "../core/call/party.js";
import type { NmtSubscriber, StationSettings } from "../core/nmt/mtx/settings.js";
import type { RtpLine } from "../sim/nmt/ss/rtp-lines.js";
import { readConfig } from "./check.js";
import type { LineOptions } from "./nmt.js";

export interface Site {
  readonly system: NmtSystem;
  /** A calling channel first, then the other channels of its station. None means the simulated mobile. */
  readonly lines: readonly RtpLine[];
  readonly subscriber: Partial<NmtSubscriber>;
  readonly config?: Config;
  readonly station?: StationSettings;
}

function parseLine(text: string, system: NmtSystem): RtpLine {
  const wrong = (expected: string): Error => new Error(`--line ${text}: expected ${expected}.`);
  const match = /^(?:([\w-]+)\/)?(\d+)=([^,]+),([^,]+)(?:,(PCM[AU]))?$/.exec(text.replace(/\s/g, ""));
  if (!match) throw wrong("CHANNEL=LOCAL,REMOTE, as in 88=127.0.0.1:31000,127.0.0.1:30000");
  const [, station = "station", channel, local, remote, codec = "PCMA"] = match;
  if (!isChannel(system, Number(channel))) throw wrong(`a channel of NMT-${system}`);
  const endpoint = (end: string): Endpoint => {
    const parsed = parseEndpoint(end.replace(/^udp:/, ""), "ADDRESS:PORT", "peer");
    if (E.isLeft(parsed)) throw wrong(parsed.left);
    if (!isIP(parsed.right.address)) throw wrong(`an IP address, found ${parsed.right.address}`);
    return parsed.right;
  };
  return {
    station,
    channel: Number(channel),
    codec: codec as "PCMA",
    local: endpoint(local!),
    remote: endpoint(remote!),
  };
}

/** `plays` decides which end of a configured line is ours. */
export function readSite(options: LineOptions, plays: "MTX" | "MS"): Site {
  const given = {
    ...(options.mobile !== undefined && { number: options.mobile }),
    ...(options.password !== undefined && { password: options.password }),
  };
  if (options.config === undefined) {
    const system = options.system === "450" ? 450 : 900;
    const lines = (options.line ?? []).map((text) => parseLine(text, system));
    const twice = lines.find((line, at) => lines.findIndex(({ channel }) => channel === line.channel) < at);
    if (twice) throw new Error(`--line gives channel ${twice.channel} twice.`);
    return { system, lines, subscriber: given };
  }

  const config = readConfig(options.config);
  const { nmt } = config;
  if (!nmt) throw new Error(`${options.config} has no nmt section, so it gives no lines.`);
  if (options.system !== undefined && Number(options.system) !== nmt.system)
    throw new Error(`${options.config} is for NMT-${nmt.system}, and --system says ${options.system}.`);
  const isCalling = ({ use }: { use: string }): boolean => use !== "traffic";
  const station = nmt.stations.find(({ channels }) => channels.some(isCalling)) ?? nmt.stations[0]!;
  const lines = [station, ...nmt.stations.filter((other) => other !== station)].flatMap(
    ({ name, channels }) =>
      channels
        .toSorted((a, b) => Number(isCalling(b)) - Number(isCalling(a)))
        .map(({ number, use, codec, listen, peer }) => {
          const [local, remote] = plays === "MTX" ? [listen, peer] : [peer, listen];
          const combined = use === "combined";
          return { station: name, channel: number, combined, codec, local, remote: reachable(remote) };
        }),
  );
  const configured = nmt.subscribers.find(({ number }) => number === (options.mobile ?? number));
  return { system: nmt.system, lines, subscriber: { ...configured, ...given }, config, station };
}

/** A gateway that listens on every address is on this machine. */
export function reachable({ address, port }: Endpoint): Endpoint {
  return { address: { "0.0.0.0": "127.0.0.1", "::": "::1" }[address] ?? address, port };
}
