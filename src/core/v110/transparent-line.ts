import type { CharacterFormat } from "../../../codecs/character-format.js";
import { TRANSPARENT_RATES, type IntermediateRate, type TransparentRate } from "../../../codecs/v110.js";
import type { StartStopLine } from "../start-stop/line.js";

export function transparentRate(userRate: number): TransparentRate {
  const rate = TRANSPARENT_RATES.get(userRate);
  if (!rate) throw new RangeError(`There is no transparent service at ${userRate} bit/s`);
  return rate;
}

export function transparentLine(userRate: number, format: CharacterFormat): StartStopLine {
  return { userRate, format, bitsPerElement: transparentRate(userRate).bitsPerElement, synchronous: true };
}

/** The user rate that E1 to E3 stand for, if any. */
export function userRateOf(intermediate: IntermediateRate, eBits: number): number | undefined {
  return [...TRANSPARENT_RATES].find(
    ([, rate]) => rate.intermediate === intermediate && rate.eBits === eBits,
  )?.[0];
}
