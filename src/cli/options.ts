/** Readers for the values of command-line options. */

import { InvalidArgumentError } from "commander";
import * as E from "fp-ts/lib/Either.js";
import type { DataBearer } from "../../codecs/bearer.js";
import { parseCharacterFormat, type CharacterFormat } from "../../codecs/character-format.js";
import { parseCbst } from "../core/negotiation/cbst.js";

export function bearerOption(text: string): DataBearer {
  const bearer = parseCbst(text);
  if (E.isLeft(bearer)) throw new InvalidArgumentError(`Expected ${bearer.left}.`);
  return bearer.right;
}

export function formatOption(text: string): CharacterFormat {
  const format = parseCharacterFormat(text);
  if (!format)
    throw new InvalidArgumentError("Expected 7 or 8, then N, E, O, M or S, then 1 or 2, as in 8N1.");
  return format;
}

export function portOption(text: string): number {
  const port = Number(text);
  if (!/^\d+$/.test(text) || port < 1 || port > 65535)
    throw new InvalidArgumentError("Expected a port from 1 to 65535.");
  return port;
}
