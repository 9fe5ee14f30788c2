/** Decides whether and how a mobile's bearer is served (09.07 9.2.1). */

import * as E from "fp-ts/lib/Either.js";
import type { Bearer, DataBearer } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { TRANSPARENT_RATES } from "../../../codecs/v110.js";
import type { Codec } from "../call/party.js";
import type { HostPlan } from "../pipeline/plan.js";
import type { StreamPlan } from "../pipeline/stream-leg.js";
import type { RlpSettings } from "../rlp/parameters.js";
import type { Route } from "../routing/route.js";
import type { Access } from "./access.js";

export interface Service {
  /** With every choice made. */
  readonly bearer: DataBearer & { readonly userRate: number };
  /** The mobile left a choice to us, and has to be told. */
  readonly chosen: boolean;
}

export interface FixedService {
  readonly leg: HostPlan | Extract<StreamPlan, { kind: "modem" }>;
  /** What to offer a trunk. */
  readonly codecs: readonly Codec[];
}

const V21_RATE = 300;

function notImplemented(reason: string): E.Either<Cause, never> {
  return E.left({ value: CAUSE.bearerServiceNotImplemented, reason });
}

export function negotiate(bearer: Bearer, access: Access): E.Either<Cause, Service> {
  if (bearer.transfer === "speech")
    return notImplemented("This is a speech call, and the gateway serves only data calls.");
  if (bearer.transfer === "unknown")
    return notImplemented(`The bearer capability cannot be served: ${bearer.problem}.`);
  if (access.noData !== undefined)
    return E.left({ value: CAUSE.bearerCapabilityNotAvailable, reason: access.noData });
  if (bearer.transfer === "fax") return notImplemented("Fax calls are not supported.");
  if (bearer.synchronous) return notImplemented("Synchronous calls are not supported.");
  if (bearer.rateAdaption === "X.31" || bearer.rateAdaption === "other") {
    return notImplemented("The only rate adaption supported is V.110, not X.31 or V.120.");
  }
  const { userRate, connectionElement } = bearer;
  if (userRate === "1200/75" || !TRANSPARENT_RATES.has(userRate)) {
    return notImplemented(`${access.name} has no channel for ${userRate} bit/s.`);
  }
  // OsmoMSC has already assigned a transparent channel to a mobile that offers both.
  const assigned = connectionElement === "non-transparent" ? connectionElement : "transparent";
  return E.right({
    bearer: { ...bearer, userRate, connectionElement: assigned },
    chosen: assigned !== connectionElement,
  });
}

/** Selects the rate adaptation, and the relay if any, towards the mobile (9.2.3, 9.2.4). */
export function selectMobileLeg({ bearer }: Service, { flowControl }: Route, rlp: RlpSettings): StreamPlan {
  const { userRate, connectionElement } = bearer;
  if (connectionElement === "transparent") return { kind: "transparent", userRate };
  return { kind: "non-transparent", role: "iwf", radioRate: userRate > 4800 ? 12 : 6, rlp, flowControl };
}

/** Selects the interworking function towards a destination (9.2.1.1, 9.2.1.2). */
export function selectFixedService(
  { bearer }: Service,
  { to, parity }: Route,
): E.Either<Cause, FixedService> {
  // A host takes the characters as they are, so the modem that the mobile names does not matter.
  if (to.kind !== "trunk") return E.right({ leg: { ...to, parity, userRate: bearer.userRate }, codecs: [] });

  const { name } = to.trunk;
  if (bearer.transfer === "udi") {
    return notImplemented(
      `Unrestricted digital calls to a trunk (${name}) are not supported, only modem calls.`,
    );
  }
  // 9.2.1.1: only a non-transparent call may autobaud. A transparent one is held to the signalled speed.
  const anySpeed = bearer.modem === "autobauding" && bearer.connectionElement === "non-transparent";
  if (
    !anySpeed &&
    (bearer.userRate !== V21_RATE || (bearer.modem !== "V.21" && bearer.modem !== "autobauding"))
  ) {
    return notImplemented(
      `The call to trunk ${name} needs modem ${bearer.modem} at ${bearer.userRate} bit/s, and the pool has only V.21 at 300.`,
    );
  }
  const codecs = to.trunk.codecs.filter((codec) => codec !== "CLEARMODE");
  if (codecs.length === 0) {
    return E.left({
      value: CAUSE.bearerCapabilityNotAvailable,
      reason: `A modem call needs PCMA or PCMU, and trunk ${name} has neither.`,
    });
  }
  return E.right({
    leg: { kind: "modem", modulation: "V.21", role: "caller", userRate: V21_RATE },
    codecs,
  });
}
