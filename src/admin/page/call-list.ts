/** The live and recent calls. */

import type { CallList, CallSummary } from "../view/types.js";
import { clock, count, duration, gist, stateOf } from "../view/words.js";
import { h, type Child } from "./dom.js";
import { chip } from "./overview.js";

const TONES = { live: "live", completed: "good", failed: "bad" };

export const stateChip = (call: CallSummary): Element => chip(TONES[call.outcome], stateOf(call));

/** Each number is isolated, so that right-to-left text in one cannot swap them. */
export function parties({ calling, called }: CallSummary): Child {
  const number = (text: string): Element => (text ? h("bdi", {}, text) : h("span.muted", {}, "no number"));
  return [number(calling), h("span.to", { role: "img", "aria-label": "to" }, " → "), number(called)];
}

function row(call: CallSummary, now: string, chosen: boolean, tabStop: boolean): Element {
  const { id, startedAt, endedAt, bearer, ending, outcome } = call;
  return h(
    "a.row",
    { href: `#${id}`, "data-key": id, "aria-current": chosen && "true", tabindex: tabStop ? 0 : -1 },
    h("span.parties", {}, parties(call)),
    stateChip(call),
    h("span.bearer.muted", {}, bearer),
    h(
      outcome === "failed" ? "span.gist" : "span.gist.muted",
      {},
      ending && h("b", {}, `${ending.cause} `),
      gist(call),
    ),
    h(
      "span.when.muted",
      {},
      h("time", { datetime: startedAt }, clock(startedAt)),
      h("span", {}, duration(startedAt, endedAt ?? now)),
    ),
  );
}

/** The list is one stop for the Tab key, and the arrow keys move within it. */
export function callList({ calls, matched, now }: CallList, chosen: string, narrowed: boolean): Child {
  if (calls.length === 0) {
    const hint = narrowed
      ? "Try another number, or all calls."
      : "A call shows here as soon as the gateway hears of it.";
    return h(
      "div.empty",
      {},
      h("h2", {}, narrowed ? "No call matches" : "No calls yet"),
      h("p.muted", {}, hint),
    );
  }
  const focused = document.activeElement?.getAttribute("data-key");
  const stop = calls.find(({ id }) => id === focused) ?? calls.find(({ id }) => id === chosen) ?? calls[0];
  const group = (title: string, members: readonly CallSummary[]): Child =>
    members.length > 0 && [
      h("h2", { "data-key": title }, `${title} (${members.length})`),
      members.map((call) => row(call, now, call.id === chosen, call === stop)),
    ];
  return [
    group(
      "Live",
      calls.filter(({ outcome }) => outcome === "live"),
    ),
    group(
      "Recent",
      calls.filter(({ outcome }) => outcome !== "live"),
    ),
    matched > calls.length &&
      h("p.more.muted", {}, `${count(matched - calls.length, "older call")} not shown. Search to find one.`),
  ];
}

export function moveInList(event: KeyboardEvent): void {
  const rows = [...document.querySelectorAll<HTMLElement>("a.row")];
  const at = rows.findIndex((each) => each === event.target);
  const moves: Record<string, number> = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 };
  const target = rows[moves[event.key] ?? -1];
  if (!target) return;
  event.preventDefault();
  for (const each of rows) each.tabIndex = each === target ? 0 : -1;
  target.focus();
}
