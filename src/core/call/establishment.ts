/** A call from its acceptance to its answer, in either direction. */

import * as E from "fp-ts/lib/Either.js";
import { isData, type GsmCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { FORMAT_8N1 } from "../../../codecs/character-format.js";
import { otherSide } from "../circuit/circuit.js";
import { modemFor } from "../negotiation/modems.js";
import type { MediaEvent } from "../pipeline/plan.js";
import { giveUp, refuse } from "./clearing.js";
import { dialEffect } from "./dial.js";
import { media, preceded, progress, STOP_TIMER, tell, timer } from "./effects.js";
import { calleeOf, describeEnd, describeService, isHost, isOnLine, mobileCodecs, usesRtp } from "./ends.js";
import { admitFromMobile } from "./originating.js";
import { G711, type Codec, type Endpoint, type RemoteMedia } from "./party.js";
import { runPlan } from "./run-plan.js";
import { dialSpeech } from "./speech.js";
import { confirm } from "./terminating.js";
import { TIMERS } from "./timers.js";
import { firstTrunk } from "./trunk-end.js";
import type { Admitted, CallEvent, Effect, In, MobileEnd, Transition, TrunkEnd } from "./types.js";

/** Such a call would connect and stay silent. */
function unreachable(local: Endpoint | undefined, remote: Endpoint | undefined): Cause | undefined {
  if (!local || !remote || local.address.includes(":") === remote.address.includes(":")) return undefined;
  const reason = `The peer takes RTP at ${remote.address}, and rtp.address ${local.address} is of the other IP version.`;
  return { value: CAUSE.bearerServiceNotImplemented, reason };
}

/** Such a call's G.711 is not marked as a modem's, and has telephone events beside it. */
function speechIn({ admission }: Admitted): { readonly speech?: boolean } {
  const { service, offered } = admission.mobile;
  return (service?.gsm ?? offered)?.bearers.some(isData) === false ? { speech: true } : {};
}

/** A mobile on a line hears no tone but ours. */
function alert({ early, admission }: Admitted): Effect[] {
  const { caller, mobile } = admission;
  const tone = isOnLine(admission[caller]) && !mobile.service?.data;
  return early ? [] : [tell(caller, { type: "alert", ...(tone && { tone }) })];
}

export function assigning(before: Admitted, { from, event }: CallEvent): Transition | undefined {
  const { caller, mobile } = before.admission;
  if (event.type === "timeout") {
    const reason = `The MSC assigned no traffic channel within ${TIMERS.assigning / 1000} s.`;
    return giveUp(before, CAUSE.recoveryOnTimerExpiry, reason);
  }
  let call: Admitted;
  if (from === caller && event.type === "media") call = { ...before, remote: { [caller]: event.remote } };
  else if (event.type === "opened") call = { ...before, local: event.local };
  else return undefined;

  // The far end rings only when there is a channel for it. OsmoMSC also needs this order: see docs/osmocom.md.
  const [local, remote] = [call.local?.[caller], call.remote[caller]];
  const awaitsMedia = usesRtp(call.admission[caller]) && !remote && !call.setup.offer?.leftToUs;
  if (!call.local || awaitsMedia) return [call, []];
  const objection = unreachable(local, remote);
  if (objection) return refuse(call, objection);
  const told = local ? [tell(caller, { type: "connect-media", local, ...speechIn(call) })] : [];
  const { origin } = call.setup;
  if (origin.kind === "mobile" && origin.connection !== undefined) {
    const joined = media({ type: "connect-line", side: caller, connection: origin.connection });
    return runPlan(call, (planned) => preceded([joined], dial(planned)));
  }
  // A trunk gets no RTP before the answer.
  if (caller === "fixed" || !remote) return preceded(told, dial(call));

  const connected = [
    media({ type: "connect-rtp", side: caller, remote }),
    ...told,
    progress("traffic channel assigned"),
  ];
  if (mobile.service) return runPlan(call, (planned) => preceded(connected, dial(planned)));
  return [
    { ...call, phase: { name: "recognising" } },
    [
      media({ type: "recognise" }),
      ...connected,
      tell(caller, { type: "early-media" }),
      timer(TIMERS.earlyMedia),
    ],
  ];
}

export function recognising(call: Admitted, { event }: CallEvent): Transition | undefined {
  if (event.type === "recognised") return recognised(call, event);
  if (event.type !== "timeout") return undefined;
  if (!call.early) {
    return [
      { ...call, early: "answered" },
      [
        tell("mobile", { type: "answer" }),
        progress("answered, to get the stream"),
        timer(TIMERS.recognising),
      ],
    ];
  }
  const reason = `The call has no bearer, and its stream showed no data channel within ${TIMERS.recognising / 1000} s.`;
  return giveUp(call, CAUSE.recoveryOnTimerExpiry, reason);
}

function recognised(
  call: Admitted,
  { userRate, nonTransparent }: Extract<MediaEvent, { type: "recognised" }>,
): Transition {
  const { mobile, fixed, policy } = call.admission;
  const digital = fixed.kind !== "trunk" || fixed.codecs[0] === "CLEARMODE";
  const gsm: GsmCompatibility = {
    bearers: [
      {
        transfer: digital ? "udi" : "audio",
        rateAdaption: digital ? "V.110" : "none",
        modem: digital ? "none" : nonTransparent ? "autobauding" : modemFor(userRate),
        synchronous: false,
        userRate,
        format: FORMAT_8N1,
        connectionElement: nonTransparent ? "non-transparent" : "transparent",
      },
    ],
  };
  const admitted = admitFromMobile(call.setup, mobile.access, gsm, policy);
  const found = progress(`the stream shows ${describeService(gsm)}`);
  if (E.isLeft(admitted)) return preceded([found], refuse(call, admitted.left));
  return preceded([found], runPlan({ ...call, admission: admitted.right }, dial));
}

/** A mobile that may choose between speech and data is offered the codecs of both. */
function codecsToOffer({ offered, access }: MobileEnd): readonly Codec[] {
  if (offered && !offered.repeat) return mobileCodecs(!offered.bearers.some(isData), access);
  return offered?.bearers[0].transfer === "speech" ? [...G711, "CLEARMODE"] : ["CLEARMODE", ...G711];
}

function dial(call: Admitted): Transition {
  const { caller } = call.admission;
  const callee = calleeOf(call.admission);
  const waiting = timer(TIMERS.dialling);
  if (isHost(callee)) {
    return [
      { ...call, phase: { name: "dialling", alerted: true } },
      [waiting, ...alert(call), media({ type: "connect-host" })],
    ];
  }
  if (callee.kind === "mobile" && isOnLine(callee)) {
    const page = { type: "dial", side: otherSide(caller), subscriber: callee.number } as const;
    return [{ ...call, phase: { name: "dialling", alerted: false } }, [waiting, page]];
  }
  const local = call.local![otherSide(caller)]!;
  const codecs = callee.kind === "trunk" ? callee.codecs : codecsToOffer(callee);
  return [
    { ...call, phase: { name: "dialling", alerted: false } },
    [waiting, dialEffect(call, callee, { local, codecs, ...speechIn(call) })],
  ];
}

export function dialling(
  call: Admitted,
  phase: In<"dialling">,
  input: CallEvent,
  now: number,
): Transition | undefined {
  const { from, event } = input;
  const { caller } = call.admission;
  const callee = calleeOf(call.admission);
  if (event.type === "timeout") {
    const reason = `${describeEnd(callee)} did not answer within ${TIMERS.dialling / 1000} s.`;
    return giveUp(call, phase.alerted ? CAUSE.noAnswer : CAUSE.noUserResponding, reason);
  }
  if (event.type === "host-connected") return isHost(callee) ? answer(call, now) : [call, []];
  if (from !== otherSide(caller)) return undefined;

  const unconfirmed = callee.kind === "mobile" && !callee.service;
  switch (event.type) {
    case "confirmed":
      return unconfirmed ? confirmed(call, callee, event.gsm) : [call, []];
    case "media":
      return unconfirmed ? [call, []] : calleeMedia(call, event.remote);
    case "line":
      return [call, [media({ type: "connect-line", side: from, connection: event.connection })]];
    case "alerting":
      if (phase.alerted) return [call, []];
      return [{ ...call, phase: { ...phase, alerted: true } }, [...alert(call), progress("ringing")]];
    case "answered":
      return unconfirmed ? [call, []] : answer(call, now);
    case "cleared":
      return event.trunkFailed && !phase.alerted && callee.kind === "trunk"
        ? failOver(call, callee, event.cause)
        : undefined;
    default:
      return undefined;
  }
}

/** Gives nothing if no other trunk is left. */
function failOver(before: Admitted, { others = [] }: TrunkEnd, cause: Cause): Transition | undefined {
  const { admission, sdp } = before;
  const next = others.length > 0 ? firstTrunk(others, admission.mobile.service, admission.policy) : undefined;
  if (!next || E.isLeft(next)) return undefined;
  const call = { ...before, admission: { ...admission, fixed: next.right } };
  const said = progress(`${cause.reason} Trying ${describeEnd(next.right)}.`);
  return preceded([said], sdp === undefined ? runPlan(call, dial) : dialSpeech(call, sdp));
}

function confirmed(before: Admitted, callee: MobileEnd, gsm: GsmCompatibility | undefined): Transition {
  const admission = confirm(before.admission, callee, gsm);
  if (E.isLeft(admission)) return refuse(before, admission.left);
  const call = { ...before, admission: admission.right };
  const said = progress(
    `the mobile takes ${describeService((calleeOf(call.admission) as MobileEnd).service?.gsm, callee.access)}`,
  );
  if (call.admission.passThrough) return [call, [said]];
  const handOver = call.setup.origin.kind === "port" ? [tell("fixed", { type: "hand-over" })] : [];
  return runPlan(call, (planned) => [planned, [...handOver, said]]);
}

function calleeMedia(call: Admitted, remote: RemoteMedia): Transition {
  const { admission } = call;
  const callee = calleeOf(admission);
  const side = otherSide(admission.caller);
  const objection = unreachable(call.local?.[side], remote);
  if (objection) return refuse(call, objection);
  const connect = (next: Admitted): Transition => [
    { ...next, remote: { ...next.remote, [side]: remote } },
    [media({ type: "connect-rtp", side, remote })],
  ];
  // The trunk's choice of codec is a choice between V.110 and a modem.
  if (callee.kind === "trunk")
    return runPlan(
      { ...call, admission: { ...admission, fixed: { ...callee, codecs: [remote.codec] } } },
      connect,
    );

  const needed =
    callee.kind === "mobile" ? mobileCodecs(callee.service?.speaking === true, callee.access) : [];
  if (needed.includes(remote.codec)) return connect(call);
  const reason = `The mobile's bearer needs ${needed.join(" or ")}, and its MSC has answered with ${remote.codec}.`;
  return giveUp(call, CAUSE.incompatibleDestination, reason);
}

function answer(before: Admitted, now: number): Transition {
  const { caller } = before.admission;
  const call = { ...before, answeredAt: now };
  if (call.early === "connected") return preceded([progress("answered")], activate(call));
  const remote = call.remote[caller];
  const effects: Effect[] = [
    ...(caller === "fixed" && remote ? [media({ type: "connect-rtp", side: caller, remote })] : []),
    progress("answered"),
    timer(TIMERS.connecting),
    ...(call.early ? [] : [tell(caller, { type: "answer" })]),
  ];
  return [{ ...call, phase: { name: "connecting" } }, effects];
}

export function activate(call: Admitted): Transition {
  return [
    { ...call, phase: { name: "active" } },
    [...(call.plan ? [media({ type: "start" })] : []), STOP_TIMER],
  ];
}
