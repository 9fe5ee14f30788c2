/** Call control: `(call, event) => [call, effects]`, the same for every access and every destination. */

import { CAUSE } from "../../../codecs/cause.js";
import { closing, departureIn, drain, draining, giveUp, refuse, release } from "./clearing.js";
import { media, progress } from "./effects.js";
import { activate, assigning, dialling, recognising } from "./establishment.js";
import { changing, modify } from "./modify.js";
import { passSdp } from "./speech.js";
import { TIMERS } from "./timers.js";
import type { Admitted, Call, CallEvent, Transition } from "./types.js";

export function stepCall(call: Call, input: CallEvent, now: number): Transition {
  const { phase, admission } = call;
  if (phase.name === "ended" || !admission) return [call, []];
  if (phase.name === "closing") return closing(call, phase, input, now);
  if (input.event.type === "progress") return [call, [progress(input.event.text)]];

  const admitted = { ...call, admission };
  switch (phase.name) {
    case "assigning":
      return assigning(admitted, input) ?? inAnyPhase(admitted, input);
    case "recognising":
      return recognising(admitted, input) ?? inAnyPhase(admitted, input);
    case "dialling":
      return dialling(admitted, phase, input, now) ?? inAnyPhase(admitted, input);
    case "connecting":
      return connecting(admitted, input) ?? inAnyPhase(admitted, input);
    case "active":
      return active(admitted, input) ?? inAnyPhase(admitted, input);
    case "changing":
      return changing(admitted, input) ?? inAnyPhase(admitted, input);
    case "draining":
      return draining(admitted, phase, input);
  }
}

function connecting(call: Admitted, input: CallEvent): Transition | undefined {
  if (input.event.type === "connected") return activate(call);
  if (input.event.type === "timeout") {
    const reason = `The caller did not acknowledge the answer within ${TIMERS.connecting / 1000} s.`;
    return giveUp(call, CAUSE.recoveryOnTimerExpiry, reason);
  }
  // A host may send its data and close before the mobile has acknowledged the answer.
  const departure = departureIn(input);
  return departure && departure.left !== call.admission.caller ? drain(call, departure) : undefined;
}

function active(call: Admitted, input: CallEvent): Transition | undefined {
  if ((input.from === "mobile" || input.from === "fixed") && input.event.type === "modify")
    return modify(call, input.from, input.event);
  // The last word of a data leg that speech has just replaced.
  if (input.event.type === "leg-ended" && call.plan?.kind === "speech") return [call, []];
  const departure = departureIn(input);
  return departure && drain(call, departure);
}

function inAnyPhase(call: Admitted, input: CallEvent): Transition {
  const departure = departureIn(input);
  if (departure) return release(call, departure.ending);
  const { from, event } = input;
  if (event.type === "failed" || event.type === "hang-up") return refuse(call, event.cause);
  if (from !== "mobile" && from !== "fixed") return [call, []];

  if (event.type === "sdp" && call.admission.passThrough) return passSdp(call, from, event.sdp);
  if (event.type === "connected" && call.early) return [{ ...call, early: "connected" }, []];
  if (event.type !== "media" || !call.local) return [call, []];
  const { remote } = event;
  return [
    { ...call, remote: { ...call.remote, [from]: remote } },
    [media({ type: "connect-rtp", side: from, remote })],
  ];
}
