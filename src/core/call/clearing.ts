/** The end of a call: the last data, the release and the record. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { otherSide, type Side } from "../circuit/circuit.js";
import { media, STOP_TIMER, timer } from "./effects.js";
import { recordOf } from "./record.js";
import { drainingMs, TIMERS } from "./timers.js";
import type { Call, CallEvent, Ending, In, Transition } from "./types.js";

export interface Departure {
  readonly left: Side;
  readonly ending: Ending;
}

/** A side leaves by its signalling or by its media. */
export function departureIn(input: CallEvent): Departure | undefined {
  if (input.from === "gateway") return undefined;
  if (input.from !== "media") {
    if (input.event.type !== "cleared") return undefined;
    const { cause, givenUp } = input.event;
    return { left: input.from, ending: { by: givenUp ? "gateway" : input.from, cause } };
  }
  if (input.event.type !== "leg-ended") return undefined;
  const { side, by, cause } = input.event;
  return { left: side, ending: { by: by === "party" ? side : by, cause } };
}

export function release(call: Call, ending: Ending): Transition {
  return [
    { ...call, phase: { name: "closing", ending } },
    [
      { type: "clear", side: "mobile", cause: ending.cause },
      { type: "clear", side: "fixed", cause: ending.cause },
      media({ type: "close" }),
      timer(TIMERS.closing),
    ],
  ];
}

export function refuse(call: Call, cause: Cause): Transition {
  return release(call, { by: "gateway", cause });
}

export function giveUp(call: Call, value: Cause["value"], reason: string): Transition {
  return refuse(call, { value, reason });
}

/** Keeps the other side until it has had the data of the one that left. */
export function drain(call: Call, { left, ending }: Departure): Transition {
  if (call.plan?.kind !== "data") return release(call, ending);
  return [
    { ...call, phase: { name: "draining", left, ending } },
    [
      { type: "clear", side: left, cause: ending.cause },
      media({ type: "drain", left }),
      timer(drainingMs(call.plan)),
    ],
  ];
}

export function draining(call: Call, { left, ending }: In<"draining">, input: CallEvent): Transition {
  const { event } = input;
  if (event.type === "connected") return [call, [media({ type: "start" })]];
  if (event.type === "timeout") {
    const reason = `${ending.cause.reason} The ${otherSide(left)} side did not take the last data in time.`;
    return release(call, { ...ending, cause: { value: CAUSE.recoveryOnTimerExpiry, reason } });
  }
  const departure = departureIn(input);
  // The host's normal clearing must not hide that the radio link failed under its last data.
  if (left === "fixed" && departure?.left === "mobile" && departure.ending.by === "gateway") {
    const { value, reason } = departure.ending.cause;
    return release(call, { ...ending, cause: { value, reason: `${ending.cause.reason} ${reason}` } });
  }
  // What ended the call stays its cause. The record shows whether data was left over.
  const over = ["drained", "failed", "hang-up"].includes(event.type) || departure?.left === otherSide(left);
  return over ? release(call, ending) : [call, []];
}

export function closing(
  call: Call,
  { ending }: In<"closing">,
  { event }: CallEvent,
  now: number,
): Transition {
  if (event.type !== "closed" && event.type !== "timeout") return [call, []];
  const record = recordOf(call, ending, now, event.type === "closed" ? event.report : undefined);
  return [{ ...call, phase: { name: "ended" } }, [STOP_TIMER, { type: "record", record }]];
}
