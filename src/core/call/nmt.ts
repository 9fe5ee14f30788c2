/** The service of an NMT mobile. Its signalling names none, so the route or the number says whether a call is data. */

import * as E from "fp-ts/lib/Either.js";
import { isData, type DataBearer } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { FORMAT_8N1 } from "../../../codecs/character-format.js";
import type { Access } from "../negotiation/access.js";
import type { Service } from "../negotiation/negotiate.js";
import { notImplemented } from "../negotiation/refusals.js";
import type { MobileNumber, Route } from "../routing/route.js";
import { isHost } from "./ends.js";
import type { Admission, End, MobileEnd } from "./types.js";

/** For a far end that has no rate of its own, or that signals it. */
const DIGITAL: DataBearer = {
  transfer: "udi",
  rateAdaption: "V.110",
  synchronous: false,
  userRate: 9600,
  format: FORMAT_8N1,
  connectionElement: "non-transparent",
  modem: "none",
};

/** `bearer` is the far end's, or nothing for speech. DMS repeats and holds back as RLP does, so it is non-transparent. */
export function nmtService(bearer: DataBearer | undefined, access: Access): E.Either<Cause, Service> {
  if (!bearer) {
    const gsm = { bearers: [{ transfer: "speech" }] } as const;
    return E.right({ gsm, data: undefined, speaking: true, chosen: false, relayed: access.nmt === "line" });
  }
  if (bearer.synchronous || bearer.transfer === "fax")
    return notImplemented("An NMT mobile's data is characters, so it cannot be synchronous or fax.");
  const data: DataBearer = { ...bearer, connectionElement: "non-transparent" };
  return E.right({ gsm: { bearers: [data] }, data, speaking: false, chosen: false });
}

/** `number` is the called one, on a route to a mobile. */
export function bearerFromNmt({ dms, to }: Route, number: MobileNumber | undefined): DataBearer | undefined {
  if (dms || to.kind === "trunk" || to.kind === "group") return dms;
  return to.kind === "mobile" ? number?.bearer?.bearers.find(isData) : DIGITAL;
}

export function bearerToNmt({ bearer }: MobileNumber, caller: End): DataBearer | undefined {
  const digital = isHost(caller) || (caller.kind === "trunk" && caller.codecs[0] === "CLEARMODE");
  return bearer?.bearers.find(isData) ?? (digital ? DIGITAL : undefined);
}

export function offeringNmt(end: MobileEnd, bearer: DataBearer | undefined): E.Either<Cause, MobileEnd> {
  return E.map(({ gsm }: Service) => ({ ...end, offered: gsm }))(nmtService(bearer, end.access));
}

/** We have no speech codec but G.711, and OsmoMSC does not transcode. */
export function checkRelayed({ mobile, fixed }: Admission): E.Either<Cause, unknown> {
  return [mobile, fixed].some((end) => end.kind === "mobile" && !end.access.via && !end.access.nmt)
    ? notImplemented("Speech between an NMT line and a mobile on MNCC would need a transcoder.")
    : E.right(undefined);
}
