/** Questions about the two ends of a call. */

import { isData, type GsmCompatibility } from "../../../codecs/bearer.js";
import { otherSide, type Side } from "../circuit/circuit.js";
import type { Access } from "../negotiation/access.js";
import { describeBearer } from "../negotiation/describe.js";
import { hostAndPort } from "../routing/find-route.js";
import { G711, type Codec, type Origin } from "./party.js";
import type { Admission, Call, End, HostEnd } from "./types.js";

export function callerSide({ kind }: Origin): Side {
  return kind === "mobile" ? "mobile" : "fixed";
}

export function calleeOf(admission: Admission): End {
  return admission[otherSide(admission.caller)];
}

export function isHost(end: End): end is HostEnd {
  return end.kind !== "mobile" && end.kind !== "trunk";
}

/** Its media is in our own NMT exchange. */
export function isOnLine(end: End): boolean {
  return end.kind === "mobile" && end.access.nmt === "line";
}

export function usesRtp(end: End): boolean {
  return !isHost(end) && !isOnLine(end);
}

/** 9.3.1.1: a mobile's speech phase has been through the transcoder. An NMT mobile's data is audio too. */
export function mobileCodecs(speaking: boolean, access?: Access): readonly Codec[] {
  return speaking || access?.nmt ? G711 : ["CLEARMODE"];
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
  if (origin.access.nmt === "line") return "nmt";
  return origin.access.via ? `msc:${origin.access.via.name}` : "mncc";
}

export function describeService(gsm: GsmCompatibility | undefined, access?: Access): string {
  if (access?.nmt) return !gsm ? "NMT" : gsm.bearers.some(isData) ? "NMT data (DMS)" : "NMT speech";
  if (!gsm) return "no bearer given";
  return gsm.bearers
    .map(describeBearer)
    .join(gsm.repeat === "sequential" ? "; followed by " : "; alternating with ");
}
