import * as E from "fp-ts/lib/Either.js";
import { parseCharacterFormat, type CharacterFormat } from "../../../codecs/character-format.js";

/** Reads a route's `format`. A failure says what was expected. */
export function parseFormat(text: string): E.Either<string, CharacterFormat> {
  return E.fromNullable("7 or 8, then N, E, O, M or S, then 1 or 2, such as 7E1")(parseCharacterFormat(text));
}
