/** The rates of the transparent service. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import {
  TRANSPARENT_RATES,
  V110_RATES,
  type IntermediateRate,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { StartStopLine } from "../start-stop/line.js";

/** With V.23's "1200/75" the mobile receives 1200 bit/s and sends 75. */
export type TransparentUserRate = number | "1200/75";

export const BACKWARD_RATE = 75;

/** TCH/F14.4. Its A-TRAU frames are handled as six V.110 frames each, all of whose D bits are used. */
export const ATRAU_RATE: TransparentRate = { ...V110_RATES.get(9600)!, eBits: 0b101, streamRate: 14400 };

function carrying(userRate: number, rate: TransparentRate): TransparentRate {
  return { ...rate, bitsPerElement: rate.streamRate / userRate };
}

/**
 * The frames that may carry one direction of a traffic channel. V.110 puts 75 bit/s on its 600 bit/s stream,
 * but a BSS may mark both directions as 1200. Unverified: we do not have GSM 04.21.
 */
export function transparentRates(userRate: number): readonly [TransparentRate, ...TransparentRate[]] {
  if (userRate === BACKWARD_RATE)
    return [carrying(userRate, V110_RATES.get(600)!), carrying(userRate, V110_RATES.get(1200)!)];
  const rate = userRate === ATRAU_RATE.streamRate ? ATRAU_RATE : TRANSPARENT_RATES.get(userRate);
  if (!rate) throw new RangeError(`There is no transparent service at ${userRate} bit/s`);
  return [rate];
}

export function transparentRate(userRate: number): TransparentRate {
  return transparentRates(userRate)[0];
}

/** Each direction's rate in bit/s. */
export function directionsOf(userRate: TransparentUserRate): { uplink: number; downlink: number } {
  return userRate === "1200/75"
    ? { uplink: BACKWARD_RATE, downlink: 1200 }
    : { uplink: userRate, downlink: userRate };
}

export function frameMsOf({ halfBits, streamRate }: TransparentRate): number {
  return (2000 * halfBits) / streamRate;
}

export function startStopLine(rate: TransparentRate, format: CharacterFormat): StartStopLine {
  const { streamRate, bitsPerElement } = rate;
  // A line that is only sampled has no stop bits left out.
  return { userRate: streamRate / bitsPerElement, format, bitsPerElement, synchronous: bitsPerElement <= 2 };
}

/** The highest user rate that E1 to E3 stand for, if any. */
export function userRateOf(
  intermediate: IntermediateRate,
  eBits: number,
  rates = TRANSPARENT_RATES,
): number | undefined {
  let found: number | undefined;
  for (const [userRate, rate] of rates)
    if (rate.intermediate === intermediate && rate.eBits === eBits) found = userRate;
  return found;
}
