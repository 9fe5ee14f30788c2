/** Shorthand for the effects of call control. */

import type { Side } from "../circuit/circuit.js";
import type { MediaCommand } from "../pipeline/plan.js";
import type { PartyCommand } from "./party.js";
import type { Effect, Transition } from "./types.js";

export const tell = (side: Side, command: PartyCommand): Effect => ({ type: "party", side, command });
export const media = (command: MediaCommand): Effect => ({ type: "media", command });
export const progress = (text: string): Effect => ({ type: "progress", text });
export const timer = (ms: number): Effect => ({ type: "timer", ms });
export const STOP_TIMER: Effect = { type: "timer" };

export function preceded(effects: readonly Effect[], [call, rest]: Transition): Transition {
  return [call, [...effects, ...rest]];
}
