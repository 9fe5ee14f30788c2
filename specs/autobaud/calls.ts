import { End, Link, textOf } from "../v22/link.js";

/** A modem held to each modulation, and the rates that its caller and its answerer send at. */
export const FIXED = {
  "V.21": { caller: 300, answerer: 300 },
  "V.23": { caller: 75, answerer: 1200 },
  "V.22": { caller: 1200, answerer: 1200 },
  "V.22bis": { caller: 2400, answerer: 2400 },
};

export const LINES = {
  "a clean line": { delayMs: 20 },
  "noise and echoes": { delayMs: 60, gainDb: -12, snrDb: 18, echoDb: -10, farEchoDb: -32, offsetHz: 5 },
  "600 ms of delay": { delayMs: 600, snrDb: 25, farEchoDb: -25, law: "PCMU" },
};

export const TEXTS = ["iwf 09.07", "Zy\0\xff~ 42"];

export const autobauding = (role, options = {}) => new End(role, { autobaud: true, ...options });

export const bitsOf = (text) =>
  [...text].map((c) => `0${[...c.charCodeAt(0).toString(2).padStart(8, "0")].reverse().join("")}1`).join("");

/** Connects our end `a` to `b` and sends `TEXTS`. Gives what `a` settled on, and all that arrived from each end. */
export function outcome(a, b, line, limitMs = 25_000) {
  const link = new Link(a, b, line).connect(limitMs);
  const { ms } = link;
  link.run(500);
  [a, b].forEach((end, i) => end.bits.write(bitsOf(TEXTS[i])));
  link.run(2400);
  const { modulation, transmitRate } = a.modem;
  const texts = [b, a].map((end) => textOf(end.bits.received));
  link.close();
  return { modulation, transmitRate, texts, carrierChanges: a.changes.length, ms };
}

export const settledOn = (modulation, role) => ({
  modulation,
  transmitRate: FIXED[modulation][role],
  texts: TEXTS,
  carrierChanges: 1,
});
