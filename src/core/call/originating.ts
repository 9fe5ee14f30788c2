/** The admission of a call from a mobile (09.07 9.2.1, 10.2.1). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { isData, type Bearer, type GsmCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Access } from "../negotiation/access.js";
import { negotiate, type Service } from "../negotiation/negotiate.js";
import { notImplemented } from "../negotiation/refusals.js";
import { findNumber, findRoute, isPattern, rewritten } from "../routing/find-route.js";
import type { MobileNumber, Route } from "../routing/route.js";
import { inTryingOrder } from "../routing/weighted.js";
import { mobileCodecs } from "./ends.js";
import type { Setup } from "./party.js";
import { termsFor, type Policy } from "./policy.js";
import { calledByMobile } from "./terminating.js";
import { firstTrunk } from "./trunk-end.js";
import type { Admission, End } from "./types.js";

const NO_NUMBER: Cause = { value: CAUSE.invalidNumberFormat, reason: "The call has no called number." };
const SPEECH: GsmCompatibility = { bearers: [{ transfer: "speech" }] };

function offersClearmode({ offer }: Setup): boolean {
  return offer?.formats.some(({ codec }) => codec === "CLEARMODE") ?? false;
}

/** What the signalling says, with its choices made. A bearer that the stream shows later does not change the route. */
function bearerToRoute(setup: Setup, policy: Policy): Bearer | undefined {
  const { origin } = setup;
  if (origin.kind !== "mobile" || !origin.gsm) return offersClearmode(setup) ? undefined : SPEECH.bearers[0];
  const service = negotiate(origin.gsm, termsFor(setup.calling, origin.access, policy));
  const { bearers } = E.isRight(service) ? service.right.gsm : origin.gsm;
  return bearers.find(isData) ?? bearers[0];
}

/** A number of our own mobiles is not sent out of the network. Patterns are left to the routes. */
function routeOf(setup: Setup, policy: Policy): E.Either<Cause, Route> {
  const { called, calling } = setup;
  if (called === "") return E.left(NO_NUMBER);
  const own = findNumber(policy.numbers, called);
  if (!own || isPattern(own.called))
    return findRoute(policy.routes, { called, calling, bearer: bearerToRoute(setup, policy) });
  const { format, flowControl, parity } = own;
  return E.right({
    called,
    to: { kind: "mobile" },
    parity,
    ...(format && { format }),
    ...(flowControl && { flowControl }),
  });
}

/** Without a bearer in the signalling: speech if the media says so, or else the route's default, if any. */
function bearersOf(
  setup: Setup,
  given: GsmCompatibility | undefined,
  route: Route,
): GsmCompatibility | undefined {
  if (given) return given;
  if (!offersClearmode(setup)) return SPEECH;
  return route.bearer && { bearers: [route.bearer] };
}

function calledEnd(
  setup: Setup,
  { to, rewrite }: Route,
  service: Service | undefined,
  policy: Policy,
): E.Either<Cause, End> {
  if (to.kind === "trunk") return firstTrunk([to.trunk], service, policy);
  if (to.kind === "group") {
    const trunks = inTryingOrder(to.members, policy.draw ?? 0).map(({ trunk }) => trunk);
    return firstTrunk(trunks, service, policy);
  }
  if (service?.gsm.repeat)
    return notImplemented("A call with both speech and data can only be made to a trunk.");
  if (to.kind !== "mobile") {
    // A host takes the characters as they are, so the modem that the mobile names does not matter.
    return service?.speaking
      ? notImplemented("This is a speech call, and its route leads to a host.")
      : E.right(to);
  }
  const called = to.number ?? rewritten(setup.called, rewrite?.called);
  const number: MobileNumber = findNumber(policy.numbers, called) ?? { called, parity: "strip" };
  return calledByMobile(number, called, service, policy);
}

function checkOffer({ offer }: Setup, service: Service | undefined): E.Either<Cause, unknown> {
  if (!offer || !service?.data) return E.right(undefined);
  const codecs = mobileCodecs(service.speaking);
  return offer.formats.some(({ codec }) => codecs.includes(codec))
    ? E.right(undefined)
    : notImplemented(`The bearer needs ${codecs.join(" or ")}, which the MSC does not offer.`);
}

/** Without any bearer the call is routed all the same, and admitted again when its stream has shown one. */
export function admitFromMobile(
  setup: Setup,
  access: Access,
  given: GsmCompatibility | undefined,
  policy: Policy,
): E.Either<Cause, Admission> {
  const route = routeOf(setup, policy);
  const gsm = E.isRight(route) ? bearersOf(setup, given, route.right) : given;
  const negotiated: E.Either<Cause, Service | undefined> = gsm
    ? negotiate(gsm, termsFor(setup.calling, access, policy))
    : E.right(undefined);
  return pipe(
    E.Do,
    E.bind("service", () => negotiated),
    E.tap(({ service }) => checkOffer(setup, service)),
    E.bind("treatment", () => route),
    E.bind("fixed", ({ service, treatment }) => calledEnd(setup, treatment, service, policy)),
    E.map(({ service, treatment, fixed }): Admission => ({
      caller: "mobile",
      mobile: { kind: "mobile", number: setup.calling, access, ...(service && { service }) },
      fixed,
      treatment,
      passThrough: service !== undefined && service.data === undefined,
      policy,
    })),
  );
}
