/** The spectrum and the constellation, in SVG so that the style sheet colours them. */

import type { LineSignal } from "../view/types.js";
import { h, type Child } from "./dom.js";

const PLOT = { left: 28, top: 6, width: 262, height: 138 };
const RANGE_DB = 80;
/** The constellations have a mean power of 1, and their corners lie within this. */
const REACH = 1.6;

const x = (share: number): string => (PLOT.left + share * PLOT.width).toFixed(1);
const y = (dbm0: number): string =>
  (PLOT.top + Math.min(1, Math.max(0, -dbm0 / RANGE_DB)) * PLOT.height).toFixed(1);

function curve(levels: readonly number[]): string {
  return `M${levels.map((level, bin) => `${x(bin / (levels.length - 1))} ${y(level)}`).join("L")}`;
}

function strongest(levels: readonly number[] | null): string {
  if (!levels) return "no RTP";
  const peak = Math.max(...levels);
  // A-law has no zero, and its silence is a small constant.
  if (Math.max(...levels.slice(2)) < -60) return "silence";
  return `strongest at ${Math.round((400 * levels.indexOf(peak)) / (levels.length - 1)) * 10} Hz`;
}

function spectrum({ received, sent }: LineSignal): Element {
  const [levels, kilohertz] = [
    [0, -20, -40, -60, -80],
    [0, 1, 2, 3, 4],
  ];
  const grid = [
    ...levels.map((db) => `M${x(0)} ${y(db)}H${x(1)}`),
    ...kilohertz.map((k) => `M${x(k / 4)} ${y(0)}V${y(-RANGE_DB)}`),
  ];
  const label = `Spectrum. Received: ${strongest(received)}. Sent: ${strongest(sent)}.`;
  return h(
    "figure.spectrum",
    {},
    h(
      "svg",
      { viewBox: "0 0 296 160", role: "img", "aria-label": label },
      h("path.grid", { d: grid.join("") }),
      levels.map((db) => h("text", { x: PLOT.left - 4, y: y(db), dy: 3, "text-anchor": "end" }, String(db))),
      kilohertz.map((k) =>
        h(
          "text",
          { x: x(k / 4), y: 157, "text-anchor": k === 4 ? "end" : "middle" },
          k === 4 ? "4 kHz" : String(k),
        ),
      ),
      sent && h("path.sent", { d: curve(sent) }),
      received && h("path.area", { d: `${curve(received)}V${y(-RANGE_DB)}H${x(0)}Z` }),
      received && h("path.received", { d: curve(received) }),
    ),
    h(
      "figcaption",
      {},
      "Spectrum in dBm0 ",
      h("span.key.received", {}, received ? "received" : "nothing received"),
      h("span.key.sent", {}, "sent"),
    ),
  );
}

function constellation(points: LineSignal["constellation"]): Element {
  const at = (value: number): string => (80 + (76 * value) / REACH).toFixed(1);
  return h(
    "figure.constellation",
    {},
    h(
      "svg",
      {
        viewBox: "0 0 160 160",
        role: "img",
        "aria-label": `Constellation of ${points.length} received symbols`,
      },
      h("path.grid", { d: "M80 4V156M4 80H156M4 4H156V156H4Z" }),
      h("path.points", { d: points.map(([re, im]) => `M${at(re)} ${at(-im)}h0`).join("") }),
    ),
    h("figcaption", {}, "Constellation"),
  );
}

export function charts(signal: LineSignal, trained: boolean): Child {
  return h(
    "div.charts",
    {},
    spectrum(signal),
    trained && signal.constellation.length > 0 && constellation(signal.constellation),
  );
}
