/** Which V.42bis dictionary, if any, one direction of a LAPM link uses. */

import { V42BIS_LIMITS, V42bisDecoder, type V42bisParameters } from "../../core/v42bis/index.js";

/** The most that is tried when the recording does not say. */
export const ANY_DICTIONARY: V42bisParameters = { codewords: 8192, maxString: V42BIS_LIMITS.maxString.max };
/** A wrong dictionary has shown itself long before. It bounds the search on a long recording. */
const TRIAL_OCTETS = 100_000;

interface Trial {
  readonly plausible: boolean;
  readonly failed: boolean;
  /** The data became longer, which only compression explains. */
  readonly expanded: boolean;
}

function attempt(octets: readonly number[], dictionary: V42bisParameters, thorough = false): Trial {
  let [read, written] = [0, 0];
  const decoder = new V42bisDecoder(dictionary, { write: () => void (written += 1) });
  const end = Math.min(octets.length, TRIAL_OCTETS);
  while (read < end && decoder.error === undefined && (thorough || !decoder.implausible))
    decoder.write(octets[read++]!);
  const failed = decoder.error !== undefined;
  return { failed, plausible: !failed && !decoder.implausible, expanded: written > read };
}

function* lowerThan(offer: V42bisParameters): Generator<V42bisParameters> {
  const sizes = [offer.codewords];
  for (let size = 2 ** 15; size >= V42BIS_LIMITS.codewords.min; size /= 2)
    if (size < offer.codewords) sizes.push(size);
  for (let maxString = offer.maxString; maxString >= V42BIS_LIMITS.maxString.min; maxString--)
    for (const codewords of sizes) yield { codewords, maxString };
}

/**
 * The caller's XID is only an offer: the answerer may have lowered it or declined. So this looks for the
 * dictionary with which the data is what an encoder would have sent. `doubtful` asks for proof of compression.
 */
export function inferDictionary(
  octets: readonly number[],
  offer: V42bisParameters,
  doubtful: boolean,
): V42bisParameters | undefined {
  for (const dictionary of lowerThan(offer)) {
    const { plausible, expanded } = attempt(octets, dictionary);
    if (plausible) return doubtful && !expanded ? undefined : dictionary;
  }
  // An encoder that does not always take the longest match still works.
  return doubtful || attempt(octets, offer, true).failed ? undefined : offer;
}
