/** The start of a call: it is negotiated and routed, and then refused or set going. */

import * as E from "fp-ts/lib/Either.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Side } from "../circuit/circuit.js";
import { media, preceded, progress, tell, timer } from "./effects.js";
import {
  calleeOf,
  callerSide,
  describeEnd,
  describeOrigin,
  describeService,
  isOnLine,
  mobileCodecs,
  usesRtp,
} from "./ends.js";
import { admitFromMobile } from "./originating.js";
import type { RemoteMedia, Setup } from "./party.js";
import { planOf } from "./plan-of.js";
import type { Policy } from "./policy.js";
import { recordOf } from "./record.js";
import { dialSpeech } from "./speech.js";
import { admitToMobile } from "./terminating.js";
import { TIMERS } from "./timers.js";
import type { Admission, Call, Transition } from "./types.js";

const SIDES: readonly Side[] = ["mobile", "fixed"];

function admit(setup: Setup, policy: Policy): E.Either<Cause, Admission> {
  const { origin } = setup;
  const refusal = policy.closed ?? setup.fault;
  if (refusal) return E.left(refusal);
  if (origin.kind !== "mobile") return admitToMobile(setup, origin, policy);
  return E.tap(admitFromMobile(setup, origin.access, origin.gsm, policy), planOf);
}

function chosenFormat({ offer }: Setup, admission: Admission): RemoteMedia | undefined {
  const end = admission[admission.caller];
  const codecs =
    end.kind === "trunk"
      ? end.codecs
      : mobileCodecs(
          admission.mobile.service?.speaking ?? false,
          end.kind === "mobile" ? end.access : undefined,
        );
  return admission.passThrough ? undefined : offer?.formats.find(({ codec }) => codecs.includes(codec));
}

function whoCalls({ calling, called, origin }: Setup): string {
  return origin.kind === "mobile"
    ? `${calling} calls ${called}: ${describeService(origin.gsm, origin.access)}`
    : `${calling || "somebody"} on ${describeOrigin(origin)} calls ${called}`;
}

/** An EMERGENCY SETUP has no number (GSM 04.08 9.3.8), and not every MSC adds one. */
function numbered(setup: Setup): Setup {
  const { origin, called } = setup;
  return called === "" && origin.kind === "mobile" && origin.gsm?.emergency
    ? { ...setup, called: "112" }
    : setup;
}

export function startCall(id: string, given: Setup, policy: Policy, now: number): Transition {
  const setup = numbered(given);
  const fresh: Call = { id, setup, startedAt: now, remote: {}, phase: { name: "ended" } };
  const asked = progress(whoCalls(setup));
  const side = callerSide(setup.origin);
  const result = admit(setup, policy);
  if (E.isLeft(result)) {
    const record = recordOf(fresh, { by: "gateway", cause: result.left }, now);
    return [fresh, [asked, { type: "clear", side, cause: result.left }, { type: "record", record }]];
  }

  const admission = result.right;
  const { service } = admission.mobile;
  const remote = chosenFormat(setup, admission);
  const call = {
    ...fresh,
    admission,
    remote: setup.offer?.leftToUs ? {} : { [side]: remote },
    phase: { name: "assigning" },
  } as const;
  const accepted = [
    asked,
    progress(`routed to ${describeEnd(calleeOf(admission))}`),
    tell(side, { type: "proceed", ...(service?.chosen && { gsm: service.gsm }), ...(remote && { remote }) }),
    timer(TIMERS.assigning),
  ];
  if (admission.passThrough)
    return preceded(accepted, setup.offer ? dialSpeech(call, setup.offer.sdp) : [call, []]);
  const sides = SIDES.filter((each) => usesRtp(admission[each]));
  const onLine = SIDES.some((each) => isOnLine(admission[each]));
  return [call, [...accepted, media({ type: "open", sides, ...(onLine && { onLine }) })]];
}
