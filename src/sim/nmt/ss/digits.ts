/** What T DIGITS and W DIGITS stand for. Doc 450-1, 4.4.1.1: two frames for each digit, 14a and 14b in turn. */

import { encodeKey } from "../../../../codecs/nmt/values.js";
import { number } from "./language/expressions.js";
import type { Expression, Item, Statement, Step } from "./language/syntax.js";
import type { Place } from "./language/tokens.js";

/** In frames, for each digit. */
const WAITING_TIME = 12;
const TWICE = { least: 2, most: 2 };

const framesOf = (keys: string, place: Place): Item[] =>
  Array.from(keys, (key, index) => {
    const args = { S: parseInt(encodeKey(key), 16) };
    return { kind: "frame", name: index % 2 === 0 ? "14a" : "14b", args, place };
  });

const stepAt = (place: Place): Step => ({ kind: "step", place, branches: [], undesired: [] });

export const sendDigits = (keys: string, place: Place): Statement[] =>
  framesOf(keys, place).map((frame) => ({
    ...stepAt(place),
    transmission: { frame, gap: false, actions: [], bursts: [], ...TWICE },
  }));

/** A wait passes over other frames, so those that came after `since` are counted too. */
export function expectDigits(keys: string, place: Place, since: number): Statement[] {
  const steps = framesOf(keys, place).map((item) => ({
    ...stepAt(place),
    branches: [{ expectation: [[{ item, ...TWICE }]], body: [] }],
    waitingTime: WAITING_TIME,
  }));
  const count = (name: string): Expression => ({
    kind: "count",
    item: { kind: "frame", name, args: {}, place },
    from: number(since),
  });
  const value: Expression = { kind: "+", left: count("14a"), right: count("14b") };
  const all = number(2 * keys.length);
  return [
    ...steps,
    { kind: "check", place, text: "Digit frames in all", value, least: all, most: all, strict: false },
  ];
}
