/** In-call modification: the mobile changes between speech and data (09.07 9.3, 10.3). */

import { isData } from "../../../codecs/bearer.js";
import { CAUSE } from "../../../codecs/cause.js";
import type { Side } from "../circuit/circuit.js";
import { describeBearer } from "../negotiation/describe.js";
import type { Service } from "../negotiation/negotiate.js";
import { departureIn, drain, release } from "./clearing.js";
import { media, preceded, progress, tell, timer } from "./effects.js";
import { mobileCodecs } from "./ends.js";
import { activate } from "./establishment.js";
import type { Modify } from "./party.js";
import { runPlan } from "./run-plan.js";
import { drainingMs } from "./timers.js";
import type { Admitted, CallEvent, Transition } from "./types.js";

function wantsSpeech({ bearer, formats }: Modify, { speaking }: Service): boolean {
  if (bearer) return bearer.transfer === "speech";
  return formats.some(({ codec }) => mobileCodecs(speaking).includes(codec)) ? speaking : !speaking;
}

function objection({ bearer }: Modify, service: Service, speaking: boolean): string | undefined {
  const { gsm, data } = service;
  if (speaking !== service.speaking && !gsm.repeat) return "the call was not set up for both speech and data";
  // 9.3.2.1
  if (speaking && !service.speaking && gsm.repeat === "sequential")
    return "speech followed by data has no way back";
  if (!bearer || speaking) return undefined;
  const same =
    isData(bearer) &&
    bearer.transfer === data?.transfer &&
    bearer.userRate === data.userRate &&
    bearer.synchronous === data.synchronous &&
    (bearer.connectionElement === data.connectionElement || bearer.connectionElement.startsWith("both"));
  return same ? undefined : `${describeBearer(bearer)} is not the bearer that the call was set up with`;
}

export function modify(call: Admitted, side: Side, request: Modify): Transition {
  const { admission } = call;
  const end = admission[side];
  if (end.kind !== "mobile" || !end.service) return [call, []];
  const { service } = end;
  const speaking = wantsSpeech(request, service);
  const codecs = mobileCodecs(speaking);
  const remote = request.formats.find(({ codec }) => codecs.includes(codec));
  const bearer = service.gsm.bearers.find((each) => isData(each) !== speaking);
  const why = objection(request, service, speaking);
  if (why !== undefined || !remote || !bearer) {
    const reason = `MODIFY was refused: ${why ?? `its SDP has no ${codecs.join(" or ")}`}.`;
    const cause = { value: CAUSE.bearerCapabilityNotAvailable, reason };
    return [call, [tell(side, { type: "reject-modify", cause }), progress(reason)]];
  }

  const accept = tell(side, { type: "accept-modify", remote, bearer });
  const moved = { ...call, remote: { ...call.remote, [side]: remote } };
  // While the last data phase is being delivered, only the outcome is noted. `changeOver` carries it out.
  const deferred = call.phase.name === "changing";
  if (speaking === service.speaking)
    return [moved, deferred ? [accept] : [accept, media({ type: "connect-rtp", side, remote })]];

  const mobile = { ...end, service: { ...service, speaking } };
  const changed = { ...moved, admission: { ...admission, mobile, reversed: request.reverse } };
  const said = [accept, progress(`the mobile changes to ${describeBearer(bearer)}`)];
  if (deferred) return [changed, said];
  if (call.plan?.kind !== "data") return preceded(said, changeOver(changed));
  return [
    { ...changed, phase: { name: "changing" } },
    [...said, media({ type: "drain", left: "mobile" }), timer(drainingMs(call.plan))],
  ];
}

function changeOver(before: Admitted): Transition {
  // A mobile that is back at data already needs new legs, though their plan is the same.
  const call = { ...before };
  delete call.plan;
  const connect = media({ type: "connect-rtp", side: "mobile", remote: call.remote.mobile! });
  return runPlan(call, (planned) => preceded([connect], activate(planned)));
}

export function changing(call: Admitted, input: CallEvent): Transition | undefined {
  const { from, event } = input;
  // The data legs may end in any way now: the call goes on as speech.
  if (event.type === "drained" || event.type === "timeout") return changeOver(call);
  if (event.type === "leg-ended") return event.side === "fixed" ? changeOver(call) : [call, []];
  if (from === "mobile" && event.type === "modify") return modify(call, from, event);
  if (from === "mobile" && event.type === "media")
    return [{ ...call, remote: { ...call.remote, mobile: event.remote } }, []];
  const departure = departureIn(input);
  if (!departure) return undefined;
  return departure.left === "mobile" ? drain(call, departure) : release(call, departure.ending);
}
