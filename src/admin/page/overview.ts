/** The state of the gateway, its peers and its captures. */

import type { Capture, Peer, Station, Status } from "../view/types.js";
import { count, duration, HIGH_LOAD, peerCalls } from "../view/words.js";
import { h, meter, type Child } from "./dom.js";

const TONES = { up: "good", down: "bad", unknown: "idle" };

export const chip = (tone: string, text: string): Element => h(`span.chip.${tone}`, {}, text);

export function health({ version, problem, warnings, startedAt, now }: Status): Child {
  return [
    problem === null ? chip(warnings.length > 0 ? "warn" : "good", "Taking calls") : chip("bad", "Not ready"),
    h("span.muted", {}, `${version}, up for ${duration(startedAt, now)}`),
  ];
}

export function alerts({ problem, warnings }: Status): Child {
  return [
    problem !== null && h("p.alert.bad", {}, problem),
    warnings.map((text) => h("p.alert.warn", {}, text)),
  ];
}

function tile(title: string, ...children: Child[]): Element {
  return h("div.card.tile", {}, h("h2", {}, title), children);
}

const headline = (value: number | string, rest: string): Element =>
  h("p", {}, h("strong", {}, String(value)), h("span.muted", {}, ` ${rest}`));

function lines(title: string, items: readonly Element[]): Element {
  return h(
    "div.card.tile.peers",
    {},
    h("h2", {}, title),
    items.length > 0 ? h("ul", {}, items) : h("p.muted", {}, "None configured"),
  );
}

function peerLine(peer: Peer): Element {
  const { name, address, state, reason, registration } = peer;
  const use = registration ? `${registration.state}, ${peerCalls(peer)}` : peerCalls(peer);
  return h(
    "li",
    { title: `${address}\n${reason}` },
    h("b", {}, name),
    h("span.muted", {}, use),
    chip(TONES[state], state),
  );
}

function stationLines({ name, channels }: Station): Element[] {
  return channels.map(({ number, use, state, up, problem }) =>
    h(
      "li",
      {},
      h("b", {}, `${name} ${number}`),
      h("span.muted", {}, use),
      up ? chip(problem === null ? "good" : "warn", state) : chip("bad", "no RTP"),
    ),
  );
}

export function overview({ calls, modems, workers, mscs, trunks, stations }: Status): Child {
  const load = Math.max(0, ...workers.running.map((worker) => worker.load));
  const died = workers.deaths > 0 ? `, ${workers.deaths} died` : "";
  return [
    tile(
      "Calls",
      headline(calls.live, calls.limit === null ? "live" : `of ${calls.limit} live`),
      h(
        "p.muted",
        {},
        `${calls.completed} completed, `,
        h(calls.failed > 0 ? "span.bad" : "span", {}, `${calls.failed} failed`),
      ),
    ),
    tile(
      "Modem pool",
      headline(modems.inUse, `of ${modems.size} in use`),
      meter("Modems in use", modems.inUse, modems.size),
    ),
    tile(
      "Media load",
      headline(`${Math.round(100 * load)} %`, count(workers.running.length, "worker") + died),
      meter("Load of the busiest worker", load, 1, HIGH_LOAD),
    ),
    (mscs.length > 0 || stations.length === 0) && lines("MSC", mscs.map(peerLine)),
    stations.length > 0 && lines("NMT channels", stations.flatMap(stationLines)),
    lines("Trunks", trunks.map(peerLine)),
  ];
}

export function button(action: string, id: string, label: string, style = ""): Element {
  return h(`button.${style}`, { "data-action": action, "data-id": id, "data-key": action }, label);
}

export function captureLine({
  id,
  state,
  call,
  number,
  userData,
  packets,
  octets,
  reason,
}: Capture): Element {
  const size = `${count(packets, "packet")}, ${Math.ceil(octets / 1000)} kB, ${userData ? "with" : "no"} user data.`;
  return h(
    "div.card.capture",
    { "data-key": id },
    chip(state === "done" ? "idle" : "live", state),
    h(
      "p",
      {},
      call === null
        ? ["Capture of the next call with ", h("bdi", {}, number)]
        : ["Capture of ", h("a", { href: `#${call}` }, call)],
      h("span.muted", {}, ` ${size} ${reason ?? ""}`),
    ),
    h(
      "div.actions",
      {},
      state === "running" && button("stop", id, "Stop"),
      call !== null && button("download", id, "Download"),
      button("delete", id, "Delete"),
    ),
  );
}
