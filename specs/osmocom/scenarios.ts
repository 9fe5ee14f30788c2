/** The calls recorded on a real Osmocom network. */

import { readdirSync, readFileSync } from "node:fs";
import { datagramsIn } from "../support/recording-files.js";
import { sharedData } from "../support/shared.js";

function load(folder, file) {
  const scenario = JSON.parse(readFileSync(sharedData(`osmocom/${folder}/${file}`), "utf8"));
  const mncc = (scenario.mncc ?? []).map((message) => ({
    ...message,
    type: message.name.replace(/^MNCC_(SOCKET_)?/, ""),
    fromMsc: message.dir === "msc->app",
    octets: Buffer.from(message.hex, "hex"),
  }));
  const pcap = scenario.rtp && sharedData(`osmocom/${folder}/${scenario.rtp.pcap}`);
  return { ...scenario, name: `${folder}/${file.replace(".json", "")}`, mncc, pcap };
}

export const SCENARIOS = ["calls", "traps", "sip"].flatMap((folder) =>
  readdirSync(sharedData(`osmocom/${folder}`))
    .filter((file) => file.endsWith(".json"))
    .map((file) => load(folder, file)),
);

export const scenario = (name) => SCENARIOS.find((each) => each.name === name);
export const messageOf = ({ mncc }, type, fromMsc) =>
  mncc.find((message) => message.type === type && message.fromMsc === fromMsc);

/** Mobile-originated, transparent and asynchronous. */
export const TRANSPARENT_CALLS = SCENARIOS.filter((each) => {
  const bearer = each.name.startsWith("calls/mo-") && messageOf(each, "SETUP_IND", true).decoded.bearer_cap;
  return bearer && bearer["data.transp"] === 0 && bearer["data.async"] === 1;
});

/** What the terminal wrote, or for an echoing mobile what the app sent. */
export const knownUplink = ({ known_data: known }) =>
  Buffer.from(known.written_by_mobile_terminal_hex ?? known.sent_by_app_hex, "hex");

/** The media gateway's datagrams, with `t` in seconds on the clock of the MNCC messages. */
export const uplinkOf = ({ pcap, rtp, time_zero_unix }) =>
  datagramsIn(readFileSync(pcap))
    .filter(({ to }) => to === rtp.uplink_is_udp_destination_port)
    .map(({ ms, payload }) => ({ t: ms / 1000 - time_zero_unix, payload }));
