/** The channel that the simulated MSC assigns to a bearer, and the mobile that fits it. */

import type { DataBearer } from "../../codecs/bearer.js";
import { TRANSPARENT_RATES } from "../../codecs/v110.js";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import { DEFAULT_RLP, type RlpSettings } from "../core/rlp/parameters.js";
import { transparentRate } from "../core/v110/transparent-line.js";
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
}

export interface Assignment extends Omit<BtsOptions, "random"> {
  readonly mobile: MobileAdapter;
  /** The bearer as MNCC shows it. */
  readonly reported: DataBearer;
}

export function assignChannel(request: ChannelRequest, end: CircuitEnd): Assignment {
  const { bearer, halfRate = false, rlp = MOBILE_RLP } = request;
  // MNCC has no field for the octet that asks for 14400, and OsmoMSC always reports one stop bit.
  const userRate = bearer.userRate === 14400 ? 9600 : bearer.userRate;
  const reported = { ...bearer, userRate, format: { ...bearer.format, stopBits: 1 } } as const;
  const known = typeof userRate === "number" && TRANSPARENT_RATES.has(userRate);

  if (known && bearer.connectionElement === "non-transparent") {
    // OsmoMSC would stay at 12 kbit/s. Other MSCs assign 14.5, and this is the way to try that.
    const radioRate = bearer.userRate === 14400 ? 14.5 : userRate > 4800 ? 12 : 6;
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
  const assigned = known ? userRate : FALLBACK_RATE;
  return {
    mobile: new TransparentMobile(assigned, end),
    reported,
    halfRate,
    intermediate: transparentRate(assigned).intermediate,
    aTrau: false,
    signallingStealsBlocks: assigned <= 2400 && !halfRate,
  };
}
