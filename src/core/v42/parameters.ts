/** The parameters of a link, and their negotiation by XID (V.42 9.2, 10; V.42bis 5.1). */

import type { FcsSize } from "../../../codecs/hdlc.js";
import type { LapmXid } from "../../../codecs/lapm/xid.js";
import { V42BIS_LIMITS, type V42bisParameters } from "../v42bis/index.js";

/** The defaults, and also the most that we agree to: a responder may always insist on them (9.2.3, 9.2.4). */
export const N401 = 128;
export const K = 15;

/** What we are willing to use. */
export interface LapmSettings {
  readonly srej: boolean;
  readonly fcs32: boolean;
  readonly compression: boolean;
}

export interface LapmParameters {
  readonly transmitN401: number;
  readonly receiveN401: number;
  readonly transmitWindow: number;
  readonly receiveWindow: number;
  readonly srej: boolean;
  readonly fcs: FcsSize;
  readonly compress: V42bisParameters | undefined;
  readonly decompress: V42bisParameters | undefined;
}

const DICTIONARY: V42bisParameters = { codewords: 2048, maxString: V42BIS_LIMITS.maxString.max };
/** P0. */
export const FROM_INITIATOR = 1;
export const TO_INITIATOR = 2;

/** The dictionary that an XID proposes, unless it is one that V.42bis forbids. */
export function dictionaryOf(xid: LapmXid): V42bisParameters | undefined {
  const limits = V42BIS_LIMITS;
  const { codewords = limits.codewords.min, maxString = limits.maxString.min } = xid;
  return codewords < limits.codewords.min ||
    maxString < limits.maxString.min ||
    maxString > limits.maxString.max
    ? undefined
    : { codewords: Math.min(codewords, limits.codewords.max), maxString };
}

/**
 * spandsp's V.42 puts exactly this in every XID, and then neither compresses nor expands. It is the least
 * that V.42bis can be, so little is lost by declining it from anyone.
 */
export function isEmptyPromise(xid: LapmXid): boolean {
  const { codewords, maxString } = V42BIS_LIMITS;
  return (
    xid.directions === FROM_INITIATOR && xid.codewords === codewords.min && xid.maxString === maxString.min
  );
}

function atMost(limit: number, proposed = 0): number {
  return proposed > 0 ? Math.min(limit, proposed) : limit;
}

/** What our settings and the peer's XID come to. */
export function agree(settings: LapmSettings, peer: LapmXid, initiator: boolean): LapmParameters {
  const proposed = settings.compression && !isEmptyPromise(peer) ? dictionaryOf(peer) : undefined;
  const dictionary = (direction: number): V42bisParameters | undefined =>
    proposed && (peer.directions ?? 0) & direction
      ? {
          codewords: Math.min(proposed.codewords, DICTIONARY.codewords),
          maxString: Math.min(proposed.maxString, DICTIONARY.maxString),
        }
      : undefined;
  return {
    transmitN401: atMost(N401, peer.receiveN401),
    receiveN401: atMost(N401, peer.transmitN401),
    transmitWindow: atMost(K, peer.receiveWindow),
    receiveWindow: atMost(K, peer.transmitWindow),
    srej: settings.srej && peer.srej === true,
    fcs: settings.fcs32 && peer.fcs32 ? 4 : 2,
    compress: dictionary(initiator ? FROM_INITIATOR : TO_INITIATOR),
    decompress: dictionary(initiator ? TO_INITIATOR : FROM_INITIATOR),
  };
}

export function offerOf({ srej, fcs32, compression }: LapmSettings): LapmXid {
  return {
    srej,
    fcs32,
    transmitN401: N401,
    receiveN401: N401,
    transmitWindow: K,
    receiveWindow: K,
    directions: compression ? FROM_INITIATOR | TO_INITIATOR : 0,
    ...DICTIONARY,
  };
}

export function answerOf(agreed: LapmParameters, request: LapmXid): LapmXid {
  const { fcs, compress, decompress, ...sizes } = agreed;
  const directions = (compress ? TO_INITIATOR : 0) | (decompress ? FROM_INITIATOR : 0);
  return {
    ...sizes,
    fcs32: fcs === 4,
    ...(request.directions !== undefined && { directions, ...(compress ?? decompress) }),
  };
}

export function describeParameters(parameters: LapmParameters): string {
  const { transmitN401, transmitWindow, fcs, srej, compress, decompress } = parameters;
  const dictionary = compress ?? decompress;
  const oneWay =
    compress && decompress ? "" : compress ? " to the far modem only" : " from the far modem only";
  return [
    `N401 ${transmitN401}, window ${transmitWindow}, ${8 * fcs}-bit FCS, ${srej ? "SREJ" : "REJ"}`,
    dictionary ? `V.42bis with ${dictionary.codewords} codewords${oneWay}` : "no compression",
  ].join(", ");
}
