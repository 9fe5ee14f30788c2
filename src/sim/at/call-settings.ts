/** Between the numbers of +CBST, +CRLP, +DS and +ICF, and the call that they ask for. */

import { isDeepStrictEqual } from "node:util";
import * as E from "fp-ts/lib/Either.js";
import type { DataBearer } from "../../../codecs/bearer.js";
import {
  formatName,
  parseCharacterFormat,
  type CharacterFormat,
  type Parity,
} from "../../../codecs/character-format.js";
import { parseCbst } from "../../core/negotiation/cbst.js";
import type { RlpSettings } from "../../core/rlp/parameters.js";
import { CBST_SPEEDS, INITIAL_PROFILE, T1_UNIT_MS, type Profile } from "./parameters.js";

/** What &F restores. */
export interface FactorySettings {
  readonly bearer: DataBearer;
  readonly compression: boolean;
}

export interface CallSettings {
  readonly bearer: DataBearer;
  readonly rlp: RlpSettings;
}

/** V.250 6.2.11, with P for the parity. Format 0 is detection, for which the factory setting stands in. */
const ICF_FORMATS = [undefined, "8N2", "8P1", "8N1", "7N2", "7P1", "7N1"];
const ICF_PARITIES: readonly Parity[] = ["odd", "even", "mark", "space"];
const BOTH_DIRECTIONS = 3;

function bearerOf(cbst: Profile["+CBST"], format: CharacterFormat): DataBearer {
  const bearer = parseCbst(cbst.join());
  if (E.isLeft(bearer)) throw new RangeError(`Expected ${bearer.left}.`);
  return { ...bearer.right, format };
}

function cbstOf(bearer: DataBearer): Profile["+CBST"] {
  const name = Number(bearer.synchronous);
  const cbst = CBST_SPEEDS.flatMap((speed) => [0, 1, 2, 3].map((ce) => [speed, name, ce] as const)).find(
    (values) => isDeepStrictEqual(bearerOf(values, bearer.format), bearer),
  );
  if (!cbst) throw new RangeError("AT+CBST has no values for this bearer.");
  return cbst;
}

function icfOf(format: CharacterFormat): Profile["+ICF"] {
  const index = ICF_FORMATS.indexOf(formatName(format).replace(/[OEMS]/, "P"));
  const parity = ICF_PARITIES.indexOf(format.parity);
  return [Math.max(index, 0), parity < 0 ? INITIAL_PROFILE["+ICF"][1] : parity];
}

export function factoryProfile({ bearer, compression }: FactorySettings): Profile {
  const [, ...limits] = INITIAL_PROFILE["+DS"];
  return {
    ...INITIAL_PROFILE,
    "+CBST": cbstOf(bearer),
    "+ICF": icfOf(bearer.format),
    "+DS": [compression ? BOTH_DIRECTIONS : 0, ...limits],
  };
}

export function callSettings(profile: Profile, factory: FactorySettings): CallSettings {
  const [framing, parity] = profile["+ICF"];
  const name = ICF_FORMATS[framing]?.replace("P", ICF_PARITIES[parity]![0]!);
  const format = parseCharacterFormat(name ?? "") ?? factory.bearer.format;
  const [iws, mws, t1, n2] = profile["+CRLP"];
  return {
    bearer: bearerOf(profile["+CBST"], format),
    rlp: {
      // Our RLP offers one window for both directions, and the smaller exceeds neither wish.
      window: Math.min(iws, mws),
      t1Ms: t1 * T1_UNIT_MS,
      n2,
      compression: profile["+DS"][0] === BOTH_DIRECTIONS,
    },
  };
}
