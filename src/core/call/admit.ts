/** The start of a call: it is negotiated and routed, and then refused or set going. */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { describeBearer } from "../negotiation/describe.js";
import { negotiate, selectFixedService, selectMobileLeg } from "../negotiation/negotiate.js";
import type { RlpSettings } from "../rlp/parameters.js";
import { describeDestination, findRoute } from "../routing/find-route.js";
import type { Route } from "../routing/route.js";
import type { Setup } from "./party.js";
import { recordOf } from "./record.js";
import { TIMERS } from "./timers.js";
import type { Admission, Call, Transition } from "./types.js";

export interface Policy {
  readonly routes: readonly Route[];
  readonly rlp: RlpSettings;
  /** Set while the gateway takes no calls. */
  readonly closed?: Cause | undefined;
}

const NO_NUMBER: Cause = { value: CAUSE.invalidNumberFormat, reason: "The call has no called number." };

function admit(setup: Setup, policy: Policy): E.Either<Cause, Admission> {
  if (policy.closed) return E.left(policy.closed);
  return pipe(
    E.Do,
    E.bind("service", () => negotiate(setup.bearer, setup.access)),
    E.bind("route", () => (setup.called === "" ? E.left(NO_NUMBER) : findRoute(policy.routes, setup.called))),
    E.bind("fixed", ({ service, route }) => selectFixedService(service, route)),
  );
}

export function startCall(id: string, setup: Setup, policy: Policy, now: number): Transition {
  const call: Call = { id, setup, startedAt: now, phase: { name: "ended" } };
  const asked = {
    type: "progress",
    text: `${setup.calling} calls ${setup.called}: ${describeBearer(setup.bearer)}`,
  } as const;
  const result = admit(setup, policy);
  if (E.isLeft(result)) {
    const record = recordOf(call, { by: "gateway", cause: result.left }, now);
    return [call, [asked, { type: "clear", side: "mobile", cause: result.left }, { type: "record", record }]];
  }

  const { route, service, fixed } = result.right;
  const mobile = selectMobileLeg(service, route, policy.rlp);
  const format = route.format ?? service.bearer.format;
  return [
    { ...call, admission: result.right, phase: { name: "assigning" } },
    [
      asked,
      { type: "progress", text: `routed to ${describeDestination(route.to)}` },
      {
        type: "caller",
        command: service.chosen ? { type: "proceed", bearer: service.bearer } : { type: "proceed" },
      },
      { type: "media", command: { type: "open", plan: { format, mobile, fixed: fixed.leg } } },
      { type: "timer", ms: TIMERS.assigning },
    ],
  ];
}
