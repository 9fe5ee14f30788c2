/** Call control: `(call, event) => [call, effects]`, the same for every access and every destination. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { otherSide, type Side } from "../circuit/circuit.js";
import type { LocalMedia, MediaCommand } from "../pipeline/plan.js";
import { describeDestination } from "../routing/find-route.js";
import type { CallerCommand, RemoteMedia } from "./party.js";
import { recordOf } from "./record.js";
import { drainingMs, TIMERS } from "./timers.js";
import type { Admission, Call, CallEvent, Effect, Ending, Phase, Transition } from "./types.js";

type Admitted = Call & { readonly admission: Admission };
type In<Name extends Phase["name"]> = Extract<Phase, { name: Name }>;

const caller = (command: CallerCommand): Effect => ({ type: "caller", command });
const media = (command: MediaCommand): Effect => ({ type: "media", command });
const progress = (text: string): Effect => ({ type: "progress", text });

export function stepCall(call: Call, input: CallEvent, now: number): Transition {
  const { phase, admission } = call;
  if (phase.name === "ended" || !admission) return [call, []];
  if (phase.name === "closing") return closing(call, phase, input, now);
  if (input.event.type === "progress") return [call, [progress(input.event.text)]];

  const admitted = { ...call, admission };
  switch (phase.name) {
    case "assigning":
      return assigning(admitted, phase, input) ?? inAnyPhase(admitted, input);
    case "dialling":
      return dialling(admitted, phase, input, now) ?? inAnyPhase(admitted, input);
    case "connecting":
    case "active":
      return answered(admitted, input) ?? inAnyPhase(admitted, input);
    case "draining":
      return draining(admitted, phase, input);
  }
}

function assigning(
  call: Admitted,
  phase: In<"assigning">,
  { from, event }: CallEvent,
): Transition | undefined {
  if (event.type === "timeout") {
    return giveUp(
      call,
      CAUSE.recoveryOnTimerExpiry,
      `The MSC assigned no traffic channel within ${TIMERS.assigning / 1000} s.`,
    );
  }
  let next: In<"assigning">;
  if (from === "mobile" && event.type === "media") next = { ...phase, channel: event.remote };
  else if (event.type === "opened") next = { ...phase, local: event.local };
  else return undefined;
  // The far end rings only when there is a channel for it. OsmoMSC also needs this order: see docs/osmocom.md.
  return next.channel && next.local ? dial(call, next.channel, next.local) : [{ ...call, phase: next }, []];
}

function dial(call: Admitted, channel: RemoteMedia, local: LocalMedia): Transition {
  const { setup } = call;
  const { route, fixed } = call.admission;
  const connect: Effect[] = [
    media({ type: "connect-rtp", side: "mobile", remote: channel }),
    caller({ type: "connect-media", local: local.mobile! }),
    progress("traffic channel assigned"),
    { type: "timer", ms: TIMERS.dialling },
  ];
  if (route.to.kind !== "trunk") {
    return [
      { ...call, phase: { name: "dialling", alerted: true } },
      [...connect, caller({ type: "alert" }), media({ type: "connect-host", side: "fixed" })],
    ];
  }
  const calling = setup.withheld || setup.calling === "" ? undefined : setup.calling;
  return [
    { ...call, phase: { name: "dialling", alerted: false } },
    [
      ...connect,
      {
        type: "dial",
        trunk: route.to.trunk,
        called: setup.called,
        calling,
        codecs: fixed.codecs,
        media: local.fixed!,
      },
    ],
  ];
}

function dialling(
  call: Admitted,
  phase: In<"dialling">,
  { event }: CallEvent,
  now: number,
): Transition | undefined {
  switch (event.type) {
    case "alerting":
      if (phase.alerted) return [call, []];
      return [
        { ...call, phase: { ...phase, alerted: true } },
        [caller({ type: "alert" }), progress("ringing")],
      ];
    case "answered":
    case "host-connected":
      return [
        { ...call, answeredAt: now, phase: { name: "connecting" } },
        [caller({ type: "answer" }), progress("answered"), { type: "timer", ms: TIMERS.connecting }],
      ];
    case "timeout": {
      const reason = `${describeDestination(call.admission.route.to)} did not answer within ${TIMERS.dialling / 1000} s.`;
      return giveUp(call, phase.alerted ? CAUSE.noAnswer : CAUSE.noUserResponding, reason);
    }
    default:
      return undefined;
  }
}

function answered(call: Admitted, input: CallEvent): Transition | undefined {
  const active = call.phase.name === "active";
  if (input.event.type === "connected" && !active) {
    return [{ ...call, phase: { name: "active" } }, [media({ type: "start" }), { type: "timer" }]];
  }
  if (input.event.type === "timeout" && !active) {
    return giveUp(
      call,
      CAUSE.recoveryOnTimerExpiry,
      `The mobile did not acknowledge CONNECT within ${TIMERS.connecting / 1000} s.`,
    );
  }
  const departure = departureIn(input);
  // A host may send its data and close before the mobile has acknowledged the answer.
  if (!departure || (departure.left === "mobile" && !active)) return undefined;
  const { left, ending } = departure;
  return [
    { ...call, phase: { name: "draining", left, ending } },
    [
      { type: "clear", side: left, cause: ending.cause },
      media({ type: "drain", left }),
      { type: "timer", ms: drainingMs(call.admission.fixed.leg.userRate) },
    ],
  ];
}

function draining(call: Admitted, { left, ending }: In<"draining">, input: CallEvent): Transition {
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

function closing(call: Call, { ending }: In<"closing">, { event }: CallEvent, now: number): Transition {
  if (event.type !== "closed" && event.type !== "timeout") return [call, []];
  const record = recordOf(call, ending, now, event.type === "closed" ? event.report : undefined);
  return [{ ...call, phase: { name: "ended" } }, [{ type: "timer" }, { type: "record", record }]];
}

function inAnyPhase(call: Admitted, input: CallEvent): Transition {
  const departure = departureIn(input);
  if (departure) return release(call, departure.ending);
  if (input.event.type === "failed" || input.event.type === "hang-up") {
    return release(call, { by: "gateway", cause: input.event.cause });
  }
  if ((input.from === "mobile" || input.from === "fixed") && input.event.type === "media") {
    return [call, [media({ type: "connect-rtp", side: input.from, remote: input.event.remote })]];
  }
  return [call, []];
}

/** A side leaves by its signalling or by its media. */
function departureIn(input: CallEvent): { left: Side; ending: Ending } | undefined {
  if (input.from === "gateway") return undefined;
  if (input.from !== "media") {
    return input.event.type === "cleared"
      ? { left: input.from, ending: { by: input.from, cause: input.event.cause } }
      : undefined;
  }
  if (input.event.type !== "leg-ended") return undefined;
  const { side, by, cause } = input.event;
  return { left: side, ending: { by: by === "party" ? side : by, cause } };
}

function giveUp(call: Call, value: Cause["value"], reason: string): Transition {
  return release(call, { by: "gateway", cause: { value, reason } });
}

function release(call: Call, ending: Ending): Transition {
  return [
    { ...call, phase: { name: "closing", ending } },
    [
      { type: "clear", side: "mobile", cause: ending.cause },
      { type: "clear", side: "fixed", cause: ending.cause },
      media({ type: "close" }),
      { type: "timer", ms: TIMERS.closing },
    ],
  ];
}
