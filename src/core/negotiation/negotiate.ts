/** Settles what a mobile's bearers leave open, and holds them to what its MSC can assign (09.07 9.2). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { isData, type Bearer, type DataBearer, type GsmCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Access } from "./access.js";
import { checkCompatibility } from "./compatibility.js";
import { notImplemented } from "./refusals.js";
import { checkSubscription, type Subscription } from "./subscription.js";

export interface Service {
  /** With every choice made. */
  readonly gsm: GsmCompatibility;
  /** Its data bearer. A call that is only speech has none. */
  readonly data: DataBearer | undefined;
  /** The call is in a speech phase (9.3). */
  readonly speaking: boolean;
  /** A choice was made, so the mobile has to be told. */
  readonly chosen: boolean;
  /** It is speech that has to pass through the gateway, as G.711. */
  readonly relayed?: boolean;
}

export interface Terms {
  readonly access: Access;
  readonly subscription: Subscription | undefined;
  /** Whether the gateway takes V.42bis from mobiles. */
  readonly compression: boolean;
}

const SLOWEST_SYNCHRONOUS_RATE = 1200;

export function withData(gsm: GsmCompatibility, data: DataBearer): GsmCompatibility {
  const swap = (bearer: Bearer): Bearer => (isData(bearer) ? data : bearer);
  const [first, second] = gsm.bearers;
  return { ...gsm, bearers: second ? [swap(first), swap(second)] : [swap(first)] };
}

function connectionElementOf(bearer: DataBearer, access: Access): "transparent" | "non-transparent" {
  const { connectionElement, synchronous } = bearer;
  if (connectionElement === "transparent" || connectionElement === "non-transparent")
    return connectionElement;
  return access.assignsAlone || synchronous || connectionElement === "both-transparent"
    ? "transparent"
    : "non-transparent";
}

function settle(bearer: DataBearer, { access, compression }: Terms): E.Either<Cause, DataBearer> {
  if (access.noData !== undefined)
    return E.left({ value: CAUSE.bearerCapabilityNotAvailable, reason: access.noData });
  if (bearer.transfer === "fax") return notImplemented("Fax calls are not supported.");

  const { userRate, synchronous } = bearer;
  const connectionElement = connectionElementOf(bearer, access);
  if (!access.userRates.includes(userRate))
    return notImplemented(`${access.name} has no channel for ${userRate} bit/s.`);
  if (synchronous && connectionElement === "non-transparent")
    return notImplemented("Synchronous calls are served only as transparent ones.");
  if (synchronous && (userRate === "1200/75" || userRate < SLOWEST_SYNCHRONOUS_RATE))
    return notImplemented(`There is no synchronous service at ${userRate} bit/s.`);

  const declined = bearer.compression === true && !(compression && connectionElement === "non-transparent");
  const { fixedNetworkRate, ...rest } = bearer;
  const asAsked =
    connectionElement === bearer.connectionElement && !declined && fixedNetworkRate === undefined;
  if (asAsked) return E.right(bearer);
  return E.right({ ...rest, connectionElement, ...(declined && { compression: false }) });
}

/** The checks of clause 8, and then the choices of 9.2. */
export function negotiate(offered: GsmCompatibility, terms: Terms): E.Either<Cause, Service> {
  return pipe(
    checkCompatibility(offered),
    E.flatMap((gsm) => checkSubscription(gsm, terms.subscription)),
    E.flatMap((gsm) => {
      const speaking = gsm.bearers[0].transfer === "speech";
      const bearer = gsm.bearers.find(isData);
      if (!bearer) return E.right({ gsm, data: undefined, speaking, chosen: false });
      return pipe(
        settle(bearer, terms),
        E.map((data): Service => ({ gsm: withData(gsm, data), data, speaking, chosen: data !== bearer })),
      );
    }),
  );
}
