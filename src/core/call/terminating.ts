/** The admission of a call to a mobile, from its SETUP to its CALL CONFIRMED (09.07 9.2.2, 10.2.2). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import {
  isData,
  type DataBearer,
  type GsmCompatibility,
  type IsdnCompatibility,
} from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { formatName, payloadBits } from "../../../codecs/character-format.js";
import { otherSide } from "../circuit/circuit.js";
import { accessVia, NMT_LINE } from "../negotiation/access.js";
import { checkConfirmed } from "../negotiation/confirm.js";
import { negotiate, withData, type Service, type Terms } from "../negotiation/negotiate.js";
import { incompatible, notImplemented } from "../negotiation/refusals.js";
import { confirmedDespiteRewrite, offerDespiteRewrite } from "../negotiation/rewritten-setup.js";
import { selectOffer } from "../negotiation/offer.js";
import { findNumber } from "../routing/find-route.js";
import type { MobileNumber } from "../routing/route.js";
import { isOnLine } from "./ends.js";
import { bearerToNmt, nmtService, offeringNmt } from "./nmt.js";
import type { Origin, Setup } from "./party.js";
import { planOf } from "./plan-of.js";
import { termsFor, type Policy } from "./policy.js";
import { callingTrunk, checkPool } from "./trunk-end.js";
import type { Admission, End, MobileEnd } from "./types.js";

const PREFERRED_RATE = 9600;

function unoffered(
  { mobile, via }: MobileNumber,
  called: string,
  { onNmtLines, defaultVia }: Policy,
): MobileEnd {
  const number = mobile ?? called;
  const onLine = !via && (onNmtLines === "all" || onNmtLines?.has(number));
  return { kind: "mobile", number, access: onLine ? NMT_LINE : accessVia(via ?? defaultVia) };
}

/** 9.2.2: the SETUP offers only what we would serve, and leaves "both" to the mobile where either will do. */
function leavingChoice(wanted: GsmCompatibility, { gsm, data }: Service, terms: Terms): GsmCompatibility {
  const asked = wanted.bearers.find(isData);
  if (!data || data.synchronous || !asked?.connectionElement.startsWith("both")) return gsm;
  const compression = asked.compression === true && terms.compression;
  return withData(gsm, { ...data, connectionElement: asked.connectionElement, compression });
}

function offering(
  end: MobileEnd,
  wanted: GsmCompatibility | undefined,
  digital: boolean,
  policy: Policy,
): E.Either<Cause, MobileEnd> {
  const { number, access } = end;
  const offered = access.rewritesSetup ? offerDespiteRewrite(wanted, digital, access) : E.right(wanted);
  return E.flatMap(offered, (gsm) => {
    if (!gsm) return E.right(end);
    // The checks are made now, so that no mobile rings for a call that would be refused.
    const terms = termsFor(number, { ...access, assignsAlone: false }, policy);
    return pipe(
      negotiate(gsm, terms),
      E.map((service) => ({
        ...end,
        offered: access.rewritesSetup ? service.gsm : leavingChoice(gsm, service, terms),
      })),
    );
  });
}

/**
 * The caller's bearer applies, as in 10.2.2 case 2. Since the gateway ends both radio links, the called
 * mobile keeps the connection element of its number.
 */
export function calledByMobile(
  number: MobileNumber,
  service: Service | undefined,
  policy: Policy,
): E.Either<Cause, MobileEnd> {
  const end = unoffered(number, number.called, policy);
  if (!service) return E.right(end);
  const { gsm, data } = service;
  if (end.access.nmt) return offeringNmt(end, data);
  if (!data) return offering(end, gsm, false, policy);

  const stored = data.synchronous ? undefined : number.bearer?.bearers.find(isData);
  const connectionElement = stored?.connectionElement ?? data.connectionElement;
  const buffered = data.connectionElement === "non-transparent" && connectionElement !== "transparent";
  const userRate = buffered && !end.access.userRates.includes(data.userRate) ? PREFERRED_RATE : data.userRate;
  const { transfer, rateAdaption, synchronous, format, modem } = data;
  const bearer: DataBearer = {
    transfer,
    rateAdaption,
    synchronous,
    format,
    modem,
    userRate,
    connectionElement,
  };
  return offering(end, withData(gsm, bearer), true, policy);
}

function offerFor(
  end: MobileEnd,
  number: MobileNumber,
  isdn: IsdnCompatibility,
  policy: Policy,
): E.Either<Cause, GsmCompatibility | undefined> {
  const { subscription, compression } = termsFor(end.number, end.access, policy);
  const connectionElement = number.bearer?.bearers.find(isData)?.connectionElement ?? "both-non-transparent";
  const preferences = { connectionElement, compression, userRate: PREFERRED_RATE } as const;
  return selectOffer({ isdn, stored: number.bearer, subscription, preferences });
}

type FixedOrigin = Exclude<Origin, { kind: "mobile" }>;

function numberOf({ called }: Setup, origin: FixedOrigin, policy: Policy): E.Either<Cause, MobileNumber> {
  const reason = `The number ${called} is not among the numbers of mobiles.`;
  const number = origin.kind === "port" ? origin.number : called && findNumber(policy.numbers, called);
  return number ? E.right(number) : E.left({ value: CAUSE.unassignedNumber, reason });
}

function callingEnd(setup: Setup, origin: FixedOrigin, number: MobileNumber): E.Either<Cause, End> {
  if (origin.kind === "trunk")
    return callingTrunk(origin.trunk, origin.isdn, setup.offer?.formats ?? [], number.bearer);
  const { peer, descriptor } = origin;
  return E.right({ kind: "tcp", host: peer.address, port: peer.port, descriptor });
}

/** Between two mobiles, both legs run with the caller's character format. */
function checkFormat({ caller, mobile, treatment }: Admission, { data }: Service): E.Either<Cause, unknown> {
  const calling = caller === "mobile" && !treatment.format ? mobile.service?.data?.format : undefined;
  if (!calling || !data || data.synchronous) return E.right(undefined);
  const { format, connectionElement } = data;
  const tooFewStopBits = connectionElement === "transparent" && format.stopBits > calling.stopBits;
  return tooFewStopBits || payloadBits(format) !== payloadBits(calling)
    ? incompatible(
        `The called mobile has chosen ${formatName(format)}, and the caller has ${formatName(calling)}.`,
      )
    : E.right(undefined);
}

/** Whether the two ends can be joined once the called mobile has this service. */
function serving(admission: Admission, service: Service): E.Either<Cause, Admission> {
  const side = otherSide(admission.caller);
  const served = { ...admission, [side]: { ...admission[side], service } };
  if (admission.passThrough) {
    const reason = "The call is speech, and the mobile takes it as data.";
    return service.data ? incompatible(reason) : E.right(served);
  }
  const { fixed } = admission;
  const analogue = fixed.kind === "trunk" && fixed.codecs[0] !== "CLEARMODE";
  // Speech that is relayed between two mobiles.
  if (!admission.mobile.service?.data && fixed.kind === "mobile" && !service.data) return E.right(served);
  if (!analogue && (service.speaking || service.gsm.repeat)) {
    const reason = "The mobile's service has speech in it, and the caller has only data.";
    return incompatible(reason);
  }
  if (service.data?.userRate === "1200/75" && analogue)
    return notImplemented("V.23's 1200/75 bit/s is a service only for calls from mobiles.");
  // The data phase is planned even if the call starts with speech (9.3.1.1).
  const inDataPhase = {
    ...served,
    [side]: { ...served[side], service: { ...service, speaking: !service.data } },
  };
  return E.as(planOf(inDataPhase), served);
}

export function admitToMobile(setup: Setup, origin: FixedOrigin, policy: Policy): E.Either<Cause, Admission> {
  return pipe(
    E.Do,
    E.bind("number", () => numberOf(setup, origin, policy)),
    E.bind("fixed", ({ number }) => callingEnd(setup, origin, number)),
    E.bind("mobile", ({ number, fixed }) => {
      const end = unoffered(number, setup.called, policy);
      const trunk = fixed.kind === "trunk" ? fixed : undefined;
      if (end.access.nmt) return offeringNmt(end, bearerToNmt(number, fixed));
      return E.flatMap(offerFor(end, number, trunk?.isdn ?? {}, policy), (wanted) =>
        offering(end, wanted, !trunk || trunk.codecs[0] === "CLEARMODE", policy),
      );
    }),
    E.flatMap(({ number, fixed, mobile }) => {
      const { offered } = mobile;
      const analogue = fixed.kind === "trunk" && fixed.codecs[0] !== "CLEARMODE";
      const speech = analogue && offered !== undefined && !offered.bearers.some(isData);
      const passThrough = speech && !isOnLine(mobile);
      if (speech && !passThrough && fixed.codecs.length === 0)
        return notImplemented(
          "Speech to an NMT line needs PCMA or PCMU, in the offer and among the trunk's codecs.",
        );
      const admission: Admission = { caller: "fixed", mobile, fixed, treatment: number, passThrough, policy };
      return pipe(
        offered
          ? E.flatMap(settle(admission, mobile, offered), (service) => serving(admission, service))
          : E.right(admission),
        E.flatMap(() => (analogue && !speech ? checkPool(policy) : E.right(undefined))),
        E.as(admission),
      );
    }),
  );
}

function settle({ policy }: Admission, end: MobileEnd, gsm: GsmCompatibility): E.Either<Cause, Service> {
  const { number, access } = end;
  return access.nmt
    ? nmtService(gsm.bearers.find(isData), access)
    : negotiate(gsm, termsFor(number, access, policy));
}

/** Takes the called mobile's CALL CONFIRMED, with its bearers if it gave any. */
export function confirm(
  admission: Admission,
  end: MobileEnd,
  given: GsmCompatibility | undefined,
): E.Either<Cause, Admission> {
  const { offered, access } = end;
  const { fixed } = admission;
  if (access.nmt)
    return E.flatMap(settle(admission, end, offered!), (service) => serving(admission, service));
  const isdn = (fixed.kind === "trunk" ? fixed.isdn : undefined) ?? {};
  return pipe(
    access.rewritesSetup && offered ? confirmedDespiteRewrite(offered, given, access) : E.right(given),
    E.flatMap((confirmed) =>
      checkConfirmed({ offered, confirmed, isdn, wholeElement: !access.rewritesSetup }),
    ),
    E.flatMap((gsm) => settle(admission, end, gsm)),
    E.tap((service) => checkFormat(admission, service)),
    E.flatMap((service) => serving(admission, service)),
  );
}
