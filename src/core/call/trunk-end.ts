/** Chooses between a modem and V.110 on a trunk (09.07 9.2, 10.2). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { isData, type GsmCompatibility, type IsdnCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { isdnTerminal } from "../negotiation/isdn-terminal.js";
import { modemFor, selectModem } from "../negotiation/modems.js";
import { withData, type Service } from "../negotiation/negotiate.js";
import { notImplemented } from "../negotiation/refusals.js";
import { plainIsdnBearer, toIsdn } from "../negotiation/to-isdn.js";
import type { Trunk } from "../routing/route.js";
import { G711, type Codec, type RemoteMedia } from "./party.js";
import type { Policy } from "./policy.js";
import type { TrunkEnd } from "./types.js";

function notAvailable(reason: string): E.Either<Cause, never> {
  return E.left({ value: CAUSE.bearerCapabilityNotAvailable, reason });
}

export function checkPool({ poolFull, modems }: Policy): E.Either<Cause, unknown> {
  const reason = `All ${modems.size} modems of the pool are in use.`;
  return poolFull ? E.left({ value: CAUSE.noCircuitAvailable, reason }) : E.right(undefined);
}

function modemCodecs(trunk: Trunk, service: Service | undefined, policy: Policy): E.Either<Cause, Codec[]> {
  const codecs = trunk.codecs.filter((codec) => G711.includes(codec));
  if (codecs.length === 0)
    return notAvailable(`A modem call needs PCMA or PCMU, and trunk ${trunk.name} has neither.`);
  const modem: E.Either<Cause, unknown> = service?.data ? selectModem(service.data) : E.right(undefined);
  return pipe(
    modem,
    E.flatMap(() => checkPool(policy)),
    E.as(codecs),
  );
}

function codecsFor(trunk: Trunk, service: Service | undefined, policy: Policy): E.Either<Cause, Codec[]> {
  const clearmode = trunk.codecs.includes("CLEARMODE");
  // A stream does not show whether its mobile asked for a modem, so the trunk decides.
  const digital = service ? service.data?.transfer === "udi" : clearmode;
  const modem = modemCodecs(trunk, service, policy);
  if (!digital) return modem;
  const mayFallBack = trunk.withoutClearmode === "modem";
  if (clearmode) return E.right(["CLEARMODE", ...(mayFallBack && E.isRight(modem) ? modem.right : [])]);
  return mayFallBack
    ? modem
    : notImplemented(
        `An unrestricted digital call needs CLEARMODE, which is not among the codecs of trunk ${trunk.name}.`,
      );
}

/** The service as the far end will meet it. */
function onTheLine({ gsm, data }: Service, [codec]: readonly Codec[]): GsmCompatibility {
  if (data?.transfer !== "udi" || codec === "CLEARMODE") return gsm;
  const bearer = {
    ...data,
    transfer: "audio",
    rateAdaption: "none",
    modem: modemFor(data.userRate),
  } as const;
  // The mobile's own LLC describes a digital terminal.
  return withData({ ...gsm, llc: undefined }, bearer);
}

function calledTrunk(trunk: Trunk, service: Service | undefined, policy: Policy): E.Either<Cause, TrunkEnd> {
  if (service?.relayed) {
    const codecs = trunk.codecs.filter((codec) => G711.includes(codec));
    return codecs.length > 0
      ? E.right({ kind: "trunk", trunk, codecs, isdn: undefined })
      : notAvailable(`Speech from an NMT line needs PCMA or PCMU, and trunk ${trunk.name} has neither.`);
  }
  if (service && !service.data) return E.right({ kind: "trunk", trunk, codecs: [], isdn: undefined });
  return pipe(
    E.Do,
    E.bind("codecs", () => codecsFor(trunk, service, policy)),
    E.bind("isdn", ({ codecs }): E.Either<Cause, IsdnCompatibility | undefined> =>
      service ? toIsdn(onTheLine(service, codecs)) : E.right(undefined),
    ),
    E.map(({ codecs, isdn }) => ({ kind: "trunk", trunk, codecs, isdn })),
  );
}

/** The first that can carry the service. If none can, the first one's refusal. */
export function firstTrunk(
  trunks: readonly Trunk[],
  service: Service | undefined,
  policy: Policy,
): E.Either<Cause, TrunkEnd> {
  const ends = trunks.map((trunk) => calledTrunk(trunk, service, policy));
  const [first, ...rest] = ends.flatMap((end) => (E.isRight(end) ? [end.right] : []));
  if (!first) return ends[0]!;
  return E.right(rest.length === 0 ? first : { ...first, others: rest.map(({ trunk }) => trunk) });
}

/** With only its SDP, a caller's bearer is what its codec implies, and no codec of ours implies speech. */
export function callingTrunk(
  trunk: Trunk,
  signalled: IsdnCompatibility | undefined,
  offer: readonly RemoteMedia[],
  stored: GsmCompatibility | undefined,
): E.Either<Cause, TrunkEnd> {
  const usable = offer.map(({ codec }) => codec).filter((codec) => trunk.codecs.includes(codec));
  const data = stored?.bearers.find(isData);
  const asked = signalled?.bearer && isdnTerminal(signalled)?.transfer;
  const wanted = asked ?? data?.transfer ?? stored?.bearers[0].transfer;
  const fitting = usable.find(
    (codec) => wanted === undefined || (codec === "CLEARMODE") === (wanted === "udi"),
  );
  const codec = asked ? fitting : (fitting ?? usable[0]);

  const speech =
    asked === "speech" || (!asked && !data && !offer.some((format) => format.codec === "CLEARMODE"));
  if (!codec && !speech) {
    const needed = asked ? (asked === "udi" ? ["CLEARMODE"] : G711) : trunk.codecs;
    const why = offer.length === 0 ? " A codec that compresses speech destroys data." : "";
    return notImplemented(
      `The call needs ${needed.join(" or ")}, both in the offer and among the codecs of trunk ${trunk.name}.${why}`,
    );
  }
  const implied = codec === undefined ? "speech" : codec === "CLEARMODE" ? "udi" : "audio";
  const isdn = { ...signalled, bearer: signalled?.bearer ?? plainIsdnBearer(implied) };
  return E.right({ kind: "trunk", trunk, codecs: codec ? [codec] : [], isdn });
}
