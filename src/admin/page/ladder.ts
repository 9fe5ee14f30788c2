/** A call's signalling between three lifelines, with its lines of the log on the gateway's. */

import type { CallDetail, Step } from "../view/types.js";
import { omission, stepTime } from "../view/words.js";
import { h, type Child } from "./dom.js";

const REFUSAL = /^([4-6]\d\d |REJ_)/;

function message({ side, direction, text, content }: Extract<Step, { kind: "message" }>): Element {
  const way = (side === "mobile") === (direction === "in") ? "right" : "left";
  const spoken = h("span.spoken", {}, ` ${direction === "in" ? "from" : "to"} the ${side} side`);
  const arrow = `arrow.${side}.${way}.${REFUSAL.test(text) ? "bad" : ""}`;
  if (content === null) return h("div", {}, h(`div.${arrow}`, {}, text, spoken));
  const lines = content.trimEnd().split(/\r?\n/);
  return h(
    "details",
    {},
    h(`summary.${arrow}`, {}, text, spoken),
    h(
      "pre",
      {},
      lines.map((line) => h("span", {}, line || " ")),
    ),
  );
}

export function ladder(call: CallDetail): Child {
  const { from, to, caller, omitted } = call;
  const [mobile, fixed] = caller === "mobile" ? [from, to] : [to, from];
  const head = (title: string, name: string | null): Element =>
    h("div", {}, h("b", {}, title), h("span.muted", {}, name));
  const rungs = call.ladder.map((step) =>
    h(
      "li",
      { "data-key": `${step.at} ${step.text}` },
      h("time.muted", { datetime: step.at }, stepTime(call, step)),
      step.kind === "note" ? h("div", {}, h("p.note", {}, step.text)) : message(step),
    ),
  );
  return [
    h("h3", {}, "Signalling"),
    h("div.lifelines", {}, head("Mobile side", mobile), head("Gateway", null), head("Fixed side", fixed)),
    h("ol.ladder", {}, rungs),
    omitted > 0 && h("p.muted", {}, omission(omitted)),
  ];
}
