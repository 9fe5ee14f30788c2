/** The parameters of an RLP link, and their negotiation by XID (GSM 04.22 5.2.2.6). */

import { MODULUS } from "../../../codecs/rlp/frame.js";
import type { Xid, XidCompression } from "../../../codecs/rlp/xid.js";
import { V42BIS_LIMITS, type V42bisParameters } from "../v42bis/index.js";

export type RlpRole = "iwf" | "mobile";

/** What one end asks for, or allows. */
export interface RlpSettings {
  readonly t1Ms: number;
  readonly n2: number;
  readonly window: number;
  readonly compression: boolean;
}

/** T1 covers the 420 ms round trip of an Osmocom network with its reply delay, and is what a real phone asks for. */
export const DEFAULT_RLP: RlpSettings = { t1Ms: 780, n2: 6, window: MODULUS - 1, compression: true };

/** A direction's dictionary then takes 24 KiB. */
const LARGEST_DICTIONARY: V42bisParameters = { codewords: 2048, maxString: V42BIS_LIMITS.maxString.max };
const HIGHEST_VERSION = 1;
const T2_MS = 80;
const V42BIS = 0;
const FROM_INITIATOR = 1;
const TO_INITIATOR = 2;

/** V.42bis in each direction, as one end sees it. */
export interface Compression {
  readonly send: V42bisParameters | undefined;
  readonly receive: V42bisParameters | undefined;
}

/** What is in force, as one end sees it. */
export interface RlpParameters {
  version: number;
  sendWindow: number;
  receiveWindow: number;
  t1Ms: number;
  n2: number;
  compression: Compression;
}

export function initialParameters({ t1Ms, n2, window }: RlpSettings): RlpParameters {
  // Until an XID says otherwise, the peer may use the largest window.
  return {
    version: 0,
    sendWindow: window,
    receiveWindow: MODULUS - 1,
    t1Ms,
    n2,
    compression: { send: undefined, receive: undefined },
  };
}

export function offerOf({ t1Ms, n2, window, compression }: RlpSettings): Xid {
  const offer = {
    version: compression ? 1 : 0,
    downlinkWindow: window,
    uplinkWindow: window,
    t1Ms,
    n2,
    t2Ms: T2_MS,
  };
  const both = FROM_INITIATOR | TO_INITIATOR;
  return compression
    ? { ...offer, compression: { algorithm: V42BIS, directions: both, ...LARGEST_DICTIONARY } }
    : offer;
}

/** Answers the parameters that were offered. Version, windows and compression go down, and timers and N2 go up. */
export function answerTo(offer: Readonly<Xid>, settings: RlpSettings): Xid {
  const answer: Xid = {};
  if (offer.version !== undefined) answer.version = Math.min(offer.version, HIGHEST_VERSION);
  if (offer.downlinkWindow) answer.downlinkWindow = Math.min(offer.downlinkWindow, settings.window);
  if (offer.uplinkWindow) answer.uplinkWindow = Math.min(offer.uplinkWindow, settings.window);
  if (offer.t1Ms !== undefined) answer.t1Ms = Math.max(offer.t1Ms, settings.t1Ms);
  if (offer.n2 !== undefined) answer.n2 = Math.max(offer.n2, settings.n2);
  if (offer.t2Ms !== undefined) answer.t2Ms = offer.t2Ms;
  if (offer.compression) {
    const allowed = settings.compression && offer.version !== 0 && isUsable(offer.compression);
    answer.compression = {
      algorithm: V42BIS,
      directions: allowed ? offer.compression.directions : 0,
      codewords: Math.min(offer.compression.codewords, LARGEST_DICTIONARY.codewords),
      maxString: Math.min(offer.compression.maxString, LARGEST_DICTIONARY.maxString),
    };
  }
  return answer;
}

function isUsable({ algorithm, codewords, maxString }: XidCompression): boolean {
  return (
    algorithm === V42BIS &&
    codewords >= V42BIS_LIMITS.codewords.min &&
    maxString >= V42BIS_LIMITS.maxString.min
  );
}

export function compressionOf(agreed: XidCompression, initiator: boolean): Compression {
  const usable = isUsable(agreed) && agreed.maxString <= V42BIS_LIMITS.maxString.max;
  const inUse = (direction: number): V42bisParameters | undefined =>
    usable && agreed.directions & direction
      ? { codewords: agreed.codewords, maxString: agreed.maxString }
      : undefined;
  const [from, to] = [inUse(FROM_INITIATOR), inUse(TO_INITIATOR)];
  return initiator ? { send: from, receive: to } : { send: to, receive: from };
}

export function sameCompression(a: Compression, b: Compression): boolean {
  return (["send", "receive"] as const).every(
    (way) => a[way]?.codewords === b[way]?.codewords && a[way]?.maxString === b[way]?.maxString,
  );
}

/** Puts an XID response in force. What it does not name stays as it was. */
export function adopt(
  parameters: RlpParameters,
  agreed: Readonly<Xid>,
  role: RlpRole,
  initiator: boolean,
): void {
  const [send, receive] =
    role === "iwf"
      ? [agreed.downlinkWindow, agreed.uplinkWindow]
      : [agreed.uplinkWindow, agreed.downlinkWindow];
  if (send) parameters.sendWindow = Math.min(send, MODULUS - 1);
  if (receive) parameters.receiveWindow = Math.min(receive, MODULUS - 1);
  if (agreed.t1Ms) parameters.t1Ms = agreed.t1Ms;
  parameters.version = agreed.version ?? parameters.version;
  parameters.n2 = agreed.n2 ?? parameters.n2;
  if (agreed.compression) parameters.compression = compressionOf(agreed.compression, initiator);
}
