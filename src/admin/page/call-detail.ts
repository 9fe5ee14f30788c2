/** One call: why it ended first, and then the evidence. */

import type { CallDetail, CallSignal, Side, SideFigures } from "../view/types.js";
import { aboutSide, clearing, factsOf, figuresOf, gist, SIDE_NAMES } from "../view/words.js";
import { parties, stateChip } from "./call-list.js";
import { charts } from "./charts.js";
import { h, meter, type Child } from "./dom.js";
import { ladder } from "./ladder.js";
import { button } from "./overview.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];
/** In these phases a receiver runs on tones or noise, and its points would only mislead. */
const UNTRAINED: readonly unknown[] = [
  "calling-tone",
  "answer-delay",
  "answer-tone",
  "carrier-wait",
  "ranging",
];
const LINES = [
  ["established", "synchronised", "The leg has synchronised with its party"],
  ["sa", "ready", "Circuit 107 or 108"],
  ["sb", "carrier", "Circuit 109 or 105"],
  ["x", "takes data", "Circuit 106 or 133"],
] as const;

const closer = (): Element => h("a.button", { href: "#", "aria-keyshortcuts": "Escape" }, "Close");

function pair(label: string, value: Child, bad = false): Element {
  return h(bad ? "div.bad" : "div", {}, h("dt", {}, label), h("dd", {}, value));
}

function verdict(call: CallDetail): Element {
  const { outcome, ending, findings } = call;
  const title = {
    live: ending ? "Why it is ending" : "Latest",
    completed: "Why it ended",
    failed: "Why it failed",
  }[outcome];
  return h(
    `div.verdict.${outcome}`,
    {},
    h("h3", {}, title),
    h("p.why", {}, gist(call)),
    ending && h("p.muted", {}, clearing(ending)),
    findings.length > 0 &&
      h(
        "ul",
        {},
        findings.map((finding) => h("li", {}, finding)),
      ),
  );
}

function circuit({ lines, buffer }: SideFigures): Child {
  return [
    lines &&
      h(
        "p.lamps",
        {},
        LINES.map(([key, label, title]) =>
          h(
            lines[key] ? "span.on" : "span",
            { title },
            label,
            h("span.spoken", {}, lines[key] ? ": on" : ": off"),
          ),
        ),
      ),
    buffer && [
      h("dl.figures", {}, pair("Buffer to this side", `${buffer.length} of ${buffer.capacity}`)),
      meter("Buffer level", buffer.length, buffer.capacity),
    ],
  ];
}

function side(call: CallDetail, which: Side): Child {
  const { leg, figures } = call[which];
  return (
    figures &&
    h(
      `section.side.${which}`,
      { "aria-label": SIDE_NAMES[which] },
      h("h3", {}, SIDE_NAMES[which]),
      h(
        "p.about.muted",
        {},
        aboutSide(call[which]).map((text) => h("span", {}, text)),
      ),
      circuit(figures),
      figuresOf(leg, figures).map(([heading, rows]) => [
        h("h4", {}, heading),
        h(
          "dl.figures",
          {},
          rows.map(({ label, value, bad }) => pair(label, value, bad)),
        ),
      ]),
    )
  );
}

function line(call: CallDetail, signal: CallSignal | undefined): Child {
  return SIDES.map((which) => {
    const heard = signal?.[which];
    const title = `Line on the ${which} side${call.outcome === "live" ? "" : ", as last seen"}`;
    const trained = !UNTRAINED.includes(call[which].figures?.leg.phase);
    return heard && h("section", { "data-key": which }, h("h3", {}, title), charts(heard, trained));
  });
}

function whyNoFigures({ mobile, outcome }: CallDetail): string {
  if (mobile.leg === null)
    return outcome === "live" ? "The call has no media yet." : "The call ended before it had media.";
  if (mobile.leg === "speech")
    return "There are no figures: speech between SIP and an MSC does not pass through the gateway.";
  return "There are no figures: the call's media worker has not given any.";
}

export function callDetail(call: CallDetail, signal: CallSignal | undefined): Child {
  const { id, outcome, calling, called, caller } = call;
  const live = outcome === "live";
  const number = caller === "mobile" ? calling : called;
  const measured = SIDES.some((which) => call[which].figures);
  return h(
    "article",
    { "data-key": id },
    h(
      "div.title",
      {},
      h("h2", {}, parties(call)),
      stateChip(call),
      h("code.muted", { title: "The call's identifier in the log and the records" }, id),
      h(
        "div.actions",
        {},
        live
          ? [button("capture", id, "Capture"), button("hangUp", id, "Hang up", "danger")]
          : number !== "" && button("captureNext", number, "Capture next call"),
        closer(),
      ),
    ),
    verdict(call),
    h(
      "dl.facts",
      {},
      factsOf(call).map(([label, value]) => pair(label, value)),
    ),
    h(
      "div.evidence",
      {},
      h("section", {}, ladder(call)),
      h(
        "div.media",
        {},
        line(call, signal),
        measured
          ? h(
              "div.sides",
              {},
              SIDES.map((which) => side(call, which)),
            )
          : h("p.muted", {}, whyNoFigures(call)),
      ),
    ),
  );
}

export function noCall(title: string, hint: string): Child {
  return h("div.empty", {}, h("h2", {}, title), h("p.muted", {}, hint), closer());
}
