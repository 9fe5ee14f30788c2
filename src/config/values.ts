/** The notations for paths, counts and telephone numbers. Each parser's failure says what was expected. */

import { resolve } from "node:path";
import * as E from "fp-ts/lib/Either.js";
import { parseFormat } from "../core/routing/format.js";
import { parseDataBearer, parseStoredBearer } from "../core/routing/stored-bearer.js";
import { shaped, type Parser } from "./decoders.js";
import { alternatives, quote } from "./problem.js";
import { anyCase, anyOf, integerShape, textShape, wordsShape } from "./shapes.js";

/** `sun_path` holds 108 bytes, and the last is the terminator. */
const LONGEST_SOCKET_PATH = 107;

export function filePath(folder: string, what = "the path of a file"): Parser<string> {
  return (text) => {
    if (text === "" || /\p{Cc}/u.test(text) || text.endsWith("/")) return E.left(what);
    // Only a shell expands "~". Taken as a folder's name, it would fail much later and less clearly.
    if (text.startsWith("~/")) return E.left(`${what} with the home folder written out`);
    return E.right(resolve(folder, text));
  };
}

export function socketPath(folder: string): Parser<string> {
  return (text) =>
    E.flatMap(filePath(folder, "the path of a Unix socket")(text), (path) => {
      const length = Buffer.byteLength(path);
      return length <= LONGEST_SOCKET_PATH
        ? E.right(path)
        : E.left(
            `a Unix socket path of at most ${LONGEST_SOCKET_PATH} bytes (in full, this one has ${length})`,
          );
    });
}

export function integer(least: number, most: number): Parser<number> {
  return shaped(integerShape(least, most), (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most
      ? E.right(Number(text))
      : E.left(`a whole number from ${least} to ${most}`),
  );
}

/** XID carries RLP's timers as one octet, in units of 10 ms. */
export const rlpTimer = shaped(integerShape(100, 2550, { multipleOf: 10 }), (text) =>
  E.isRight(integer(100, 2550)(text)) && Number(text) % 10 === 0
    ? E.right(Number(text))
    : E.left("milliseconds from 100 to 2550, in steps of 10"),
);

/** One of the `names` that are defined under `key`. Letter case matters only between two that differ by it. */
export function nameIn(key: string, names: readonly string[]): Parser<string> {
  return (text) => {
    const alike = names.filter((name) => name.toLowerCase() === text.toLowerCase());
    const name = alike.length === 1 ? alike[0] : alike.find((candidate) => candidate === text);
    const defined = names.length === 0 ? "there is none" : alternatives(names.map(quote));
    return E.fromNullable(`a name from ${key} (${defined})`)(name);
  };
}

function dialled(syntax: RegExp, expected: string): Parser<string> {
  // An editor reads 0049301 and +4930 as integers.
  const shape = anyOf(textShape(syntax.source.slice(1, -1)), { type: "integer", minimum: 0 });
  return shaped(shape, (text) => (syntax.test(text) ? E.right(text.toLowerCase()) : E.left(expected)));
}

export const numberPattern = dialled(
  /^[\d+#a-cA-C*?]+$/,
  'a quoted pattern of digits, + # a b c, * (any run) and ? (one character), such as "49*"',
);

export const telephoneNumber = dialled(/^\+?[\d#*a-cA-C]+$/, 'a telephone number, such as "4930100"');

export const numberPrefix = dialled(/^(?=.)\+?[\d#*a-cA-C]*$/, 'the start of a number, such as "+49"');

/** To an editor, 7E1 without quotes is a number with an exponent. */
export const characterFormat = shaped(
  anyOf(textShape("[78][NEOMSneoms][12]"), { type: "number", enum: [7e1, 7e2, 8e1, 8e2] }),
  parseFormat,
);

const DATA_BEARER = String.raw`(.*=)?[\d\s]+(,[\d\s]+){2}|([\da-fA-F]{2}){4,}`;
const BEARER = `(${DATA_BEARER}|${anyCase("speech")})`;
/** Hex that happens to have no letter, or one E. */
const HEX_AS_NUMBER = { type: "number", minimum: 1e6 };

export const dataBearer = shaped(anyOf(textShape(DATA_BEARER), HEX_AS_NUMBER), parseDataBearer);

export const storedBearer = shaped(
  anyOf(
    textShape(String.raw`${BEARER}(\s+(${anyCase("or")}|${anyCase("then")})\s+${BEARER})?`),
    HEX_AS_NUMBER,
  ),
  parseStoredBearer,
);

export const stripCount = shaped(anyOf(wordsShape(["all"]), integerShape(0, 64)), (text) =>
  text.toLowerCase() === "all"
    ? E.right(Infinity)
    : E.mapLeft((count: string) => `all, or ${count}`)(integer(0, 64)(text)),
);
