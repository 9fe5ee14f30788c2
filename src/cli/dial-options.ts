/** The options that both forms of `iwf dial` share. */

import type { DataBearer } from "../../codecs/bearer.js";
import { FORMAT_8N1, type CharacterFormat } from "../../codecs/character-format.js";
import { fitsHalfRate } from "../sim/assignment.js";
import { isNumber } from "../sim/at/syntax.js";
import { bearerOption } from "./options.js";

export interface DialOptions {
  readonly config?: string;
  readonly bearer?: DataBearer;
  readonly format?: CharacterFormat;
  readonly calling: string;
  readonly halfRate?: boolean;
  readonly compress?: boolean;
  readonly answer?: boolean;
  readonly pty?: boolean;
  readonly link?: string;
}

/** What nearly every device dials. */
const DEFAULT_BEARER = "71,0,1";

/** Gives the bearer that they ask for, or throws a sentence. */
export function checkDialOptions(called: string | undefined, options: DialOptions): DataBearer {
  const bearer = {
    ...(options.bearer ?? bearerOption(DEFAULT_BEARER)),
    format: options.format ?? FORMAT_8N1,
  };
  for (const number of [called, options.calling]) {
    if (number !== undefined && !isNumber(number))
      throw new Error(
        `"${number}" is not a number: expected up to 32 of 0-9 * # a b c, after an optional +.`,
      );
  }
  if (options.halfRate && !fitsHalfRate(bearer))
    throw new Error("A half-rate channel carries 4800 bit/s at most.");
  return bearer;
}
