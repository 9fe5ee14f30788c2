/** The notation of a bearer in the configuration. A failure says what was expected. */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { decodeBearer } from "../../../codecs/bearer-ie.js";
import type { Bearer, DataBearer, GsmCompatibility } from "../../../codecs/bearer.js";
import { fromHex } from "../../../codecs/hex.js";
import { parseCbst } from "../negotiation/cbst.js";
import { checkCompatibility } from "../negotiation/compatibility.js";

const HEX = /^(?:[\da-f]{2}){4,}$/i;

/** AT+CBST values, or the contents of the element in hex. */
export function parseDataBearer(text: string): E.Either<string, DataBearer> {
  if (!HEX.test(text)) return parseCbst(text);
  const bearer = decodeBearer(fromHex(text));
  if (bearer.transfer === "unknown")
    return E.left(`a bearer capability that can be read (${bearer.problem})`);
  return bearer.transfer === "speech" ? E.left("a data bearer") : E.right(bearer);
}

function parseBearer(text: string): E.Either<string, Bearer> {
  return text.toLowerCase() === "speech" ? E.right({ transfer: "speech" }) : parseDataBearer(text);
}

/** One bearer, or two joined by "or" (alternate speech and data) or by "then" (speech followed by data). */
export function parseStoredBearer(text: string): E.Either<string, GsmCompatibility> {
  const [, first = text, word, second] = /^(.+?)\s+(or|then)\s+(.+)$/i.exec(text) ?? [];
  if (second === undefined)
    return E.map((bearer: Bearer) => ({ bearers: [bearer] as const }))(parseBearer(first));
  return pipe(
    E.Do,
    E.bind("a", () => parseBearer(first)),
    E.bind("b", () => parseBearer(second)),
    E.flatMap(({ a, b }) =>
      pipe(
        checkCompatibility({
          bearers: [a, b],
          repeat: word?.toLowerCase() === "or" ? "circular" : "sequential",
        }),
        E.mapLeft(({ reason }) => `two bearers that go together (${reason.replace(/\.$/, "")})`),
      ),
    ),
  );
}
