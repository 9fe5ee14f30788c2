/** Questions about the two ends of a call. */

import type { GsmCompatibility } from "../../../codecs/bearer.js";
import { otherSide, type Side } from "../circuit/circuit.js";
import { describeBearer } from "../negotiation/describe.js";
import { hostAndPort } from "../routing/find-route.js";
import { G711, type Codec, type Origin } from "./party.js";
import type { Admission, Call, End } from "./types.js";

export function callerSide({ kind }: Origin): Side {
  return kind === "mobile" ? "mobile" : "fixed";
}

export function calleeOf(admission: Admission): End {
  return admission[otherSide(admission.caller)];
}

export function usesRtp(end: End): boolean {
  return end.kind === "mobile" || end.kind === "trunk";
}

/** 9.3.1.1: a mobile's speech phase has been through the transcoder. */
export function mobileCodecs(speaking: boolean): readonly Codec[] {
  return speaking ? G711 : ["CLEARMODE"];
}

/** The call has a modem, or may come to need one. */
export function holdsModem({ admission }: Call): boolean {
  if (!admission || admission.passThrough || admission.fixed.kind !== "trunk") return false;
  const { service } = admission.mobile;
  return (
    (!service || service.data !== undefined) && admission.fixed.codecs.some((codec) => G711.includes(codec))
  );
}

/** As the configuration writes a destination. */
export function describeEnd(end: End): string {
  if (end.kind === "trunk") return `trunk:${end.trunk.name}`;
  return end.kind === "mobile" ? `mobile:${end.number}` : `${end.kind}:${hostAndPort(end.host, end.port)}`;
}

export function describeOrigin(origin: Origin): string {
  if (origin.kind === "trunk") return `trunk:${origin.trunk.name}`;
  if (origin.kind === "port") return `tcp:${hostAndPort(origin.peer.address, origin.peer.port)}`;
  return origin.access.via ? `msc:${origin.access.via.name}` : "mncc";
}

export function describeService(gsm: GsmCompatibility | undefined): string {
  if (!gsm) return "no bearer given";
  return gsm.bearers
    .map(describeBearer)
    .join(gsm.repeat === "sequential" ? "; followed by " : "; alternating with ");
}
