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
import { isOnLine, mobileCodecs } from "./ends.js";
import { bearerFromNmt, checkRelayed, nmtService } from "./nmt.js";
import type { Setup } from "./party.js";
import { termsFor, type Policy } from "./policy.js";
import { calledByMobile } from "./terminating.js";
import { firstTrunk } from "./trunk-end.js";
import type { Admission, End, MobileEnd } from "./types.js";

const NO_NUMBER: Cause = { value: CAUSE.invalidNumberFormat, reason: "The call has no called number." };
const SPEECH: GsmCompatibility = { bearers: [{ transfer: "speech" }] };

function offersClearmode({ offer }: Setup): boolean {
  return offer?.formats.some(({ codec }) => codec === "CLEARMODE") ?? false;
}

/** What the signalling says, with its choices made. A bearer that the stream shows later does not change the route. */
function bearerToRoute(setup: Setup, signalled: E.Either<Cause, Service> | undefined): Bearer | undefined {
  const { origin } = setup;
  if (origin.kind !== "mobile" || !origin.gsm) return offersClearmode(setup) ? undefined : SPEECH.bearers[0];
  const { bearers } = signalled && E.isRight(signalled) ? signalled.right.gsm : origin.gsm;
  return bearers.find(isData) ?? bearers[0];
}

/** A number of our own mobiles is not sent out of the network. Patterns are left to the routes. */
function routeOf(
  { called, calling }: Setup,
  bearer: Bearer | undefined,
  policy: Policy,
): E.Either<Cause, Route> {
  if (called === "") return E.left(NO_NUMBER);
  const own = findNumber(policy.numbers, called);
  if (!own || isPattern(own.called)) return findRoute(policy.routes, { called, calling, bearer });
  const { format, flowControl, parity, rewrite } = own;
  return E.right({
    called,
    to: { kind: "mobile" },
    parity,
    ...(format && { format }),
    ...(flowControl && { flowControl }),
    // Its rule for the called number is applied when the number is looked up again.
    ...(rewrite?.calling && { rewrite: { calling: rewrite.calling } }),
  });
}

function calledNumber({ called: dialled }: Setup, { to, rewrite }: Route, policy: Policy): MobileNumber {
  const called = (to.kind === "mobile" ? to.number : undefined) ?? rewritten(dialled, rewrite?.called);
  return { mobile: called, ...(findNumber(policy.numbers, called) ?? { called, parity: "strip" }) };
}

/** For a call with no bearer in its signalling: speech if the media says so, or else what the route says, if anything. */
function unsignalled(
  setup: Setup,
  access: Access,
  route: Route,
  policy: Policy,
): E.Either<Cause, Service | undefined> {
  if (access.nmt) {
    const number = route.to.kind === "mobile" ? calledNumber(setup, route, policy) : undefined;
    return nmtService(bearerFromNmt(route, number), access);
  }
  const gsm = offersClearmode(setup) ? route.bearer && { bearers: [route.bearer] as const } : SPEECH;
  return gsm ? negotiate(gsm, termsFor(setup.calling, access, policy)) : E.right(undefined);
}

function calledEnd(
  setup: Setup,
  route: Route,
  service: Service | undefined,
  policy: Policy,
): E.Either<Cause, End> {
  const { to } = route;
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
  return calledByMobile(calledNumber(setup, route, policy), service, policy);
}

function checkOffer(
  { offer }: Setup,
  service: Service | undefined,
  access: Access,
): E.Either<Cause, unknown> {
  if (!offer || !service) return E.right(undefined);
  const codecs = mobileCodecs(service.speaking, access);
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
  const signalled =
    given && !access.nmt ? negotiate(given, termsFor(setup.calling, access, policy)) : undefined;
  const route = routeOf(setup, bearerToRoute(setup, signalled), policy);
  const negotiated: E.Either<Cause, Service | undefined> =
    signalled ?? E.flatMap(route, (found) => unsignalled(setup, access, found, policy));
  return pipe(
    E.Do,
    E.bind("service", () => negotiated),
    E.tap(({ service }) => checkOffer(setup, service?.data && service, access)),
    E.bind("treatment", () => route),
    E.bind("fixed", ({ service, treatment }) => calledEnd(setup, treatment, service, policy)),
    E.flatMap(({ service, treatment, fixed }) => {
      const mobile: MobileEnd = {
        kind: "mobile",
        number: setup.calling,
        access,
        ...(service && { service }),
      };
      const speech = service !== undefined && service.data === undefined;
      const relayed = speech && (isOnLine(mobile) || isOnLine(fixed));
      const admission: Admission = {
        caller: "mobile",
        mobile,
        fixed,
        treatment,
        passThrough: speech && !relayed,
        policy,
      };
      if (!relayed) return E.right(admission);
      return pipe(
        checkRelayed(admission),
        E.flatMap(() => checkOffer(setup, service, access)),
        E.as(admission),
      );
    }),
  );
}
