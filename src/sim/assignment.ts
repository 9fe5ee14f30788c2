/** The channel that the simulated MSC assigns to a bearer, and the mobile that fits it. */

import type { DataBearer } from "../../codecs/bearer.js";
import { TRANSPARENT_RATES } from "../../codecs/v110.js";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import { DEFAULT_RLP, type RlpSettings } from "../core/rlp/parameters.js";
import { ATRAU_RATE, directionsOf, transparentRate } from "../core/v110/transparent-line.js";
import type { BtsOptions } from "./bts.js";
import { NonTransparentMobile, TransparentMobile, type MobileAdapter } from "./mobile.js";

/** What OsmoMSC assigns, without a word, to a bearer that it does not know. */
const FALLBACK_RATE = 2400;

/** Like a real phone's, compression is off until the user asks for it. */
export const MOBILE_RLP: RlpSettings = { ...DEFAULT_RLP, compression: false };

export interface ChannelRequest {
  readonly bearer: DataBearer;
  readonly halfRate?: boolean;
  readonly rlp?: RlpSettings;
  /** The MSC sees the whole bearer capability and assigns exactly what it asks, which OsmoMSC does not. */
  readonly whole?: boolean;
}

export interface Assignment extends Omit<BtsOptions, "random"> {
  readonly mobile: MobileAdapter;
  /** The bearer as MNCC shows it. */
  readonly reported: DataBearer;
}

export function fitsHalfRate({ userRate }: DataBearer): boolean {
  return userRate === "1200/75" || userRate <= 4800;
}

/** MNCC has no field for the octet that asks for 14400, and OsmoMSC always reports one stop bit. */
function throughMncc(bearer: DataBearer): DataBearer {
  const userRate = bearer.userRate === 14400 ? 9600 : bearer.userRate;
  return { ...bearer, userRate, format: { ...bearer.format, stopBits: 1 } };
}

function hasService(
  { userRate, synchronous, connectionElement, rateAdaption }: DataBearer,
  whole: boolean,
): boolean {
  if (whole && (userRate === 14400 || userRate === "1200/75")) return true;
  if (typeof userRate !== "number" || !TRANSPARENT_RATES.has(userRate)) return false;
  if (whole) return true;
  if (rateAdaption === "X.31" || rateAdaption === "other") return false;
  return !synchronous || (userRate > 300 && connectionElement !== "non-transparent");
}

/** `end` is synchronous if the bearer is. */
export function assignChannel(request: ChannelRequest, end: CircuitEnd): Assignment {
  const { bearer, halfRate = false, rlp = MOBILE_RLP, whole = false } = request;
  const reported = whole ? bearer : throughMncc(bearer);
  const { connectionElement } = bearer;
  const known = hasService(reported, whole);
  const userRate = known ? reported.userRate : FALLBACK_RATE;
  const { uplink, downlink } = directionsOf(userRate);

  if (
    known &&
    (connectionElement === "non-transparent" || (whole && connectionElement === "both-non-transparent"))
  ) {
    // OsmoMSC would stay at 12 kbit/s. Other MSCs assign 14.5, and this is the way to try that.
    const radioRate = bearer.userRate === 14400 ? 14.5 : downlink > 4800 ? 12 : 6;
    const mobile = new NonTransparentMobile(radioRate, rlp, end);
    return {
      mobile,
      reported,
      halfRate,
      intermediate: radioRate === 6 ? 8 : 16,
      aTrau: radioRate === 14.5,
      signallingStealsBlocks: false,
    };
  }
  const rate = transparentRate(uplink);
  return {
    // 9.2.3.5
    mobile: new TransparentMobile(userRate, end, bearer.synchronous && bearer.transfer === "audio"),
    reported,
    halfRate,
    intermediate: rate.intermediate,
    aTrau: rate === ATRAU_RATE,
    signallingStealsBlocks: downlink <= 2400 && !halfRate,
  };
}
