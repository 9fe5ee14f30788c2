/**
 * The io-ts building blocks of the schema. Unlike the stock ones, they refuse unknown keys, word their
 * own failures, and take an empty value for an absent one. Each carries the JSON Schema of what it takes.
 */

import * as E from "fp-ts/lib/Either.js";
import * as t from "io-ts";
import { alternatives, describe, quote, type Problem } from "./problem.js";
import { ANY_SCALAR, anyOf, orNull, wordsShape, type Shape } from "./shapes.js";
import { didYouMean } from "./suggest.js";

export type Decoder<A> = t.Decoder<unknown, A> & { readonly shape: Shape };

/** Reads the text of one value. A failure says what was expected. Without a shape, editors pass any value. */
export type Parser<A> = ((text: string) => E.Either<string, A>) & { readonly shape?: Shape };

export function shaped<A>(shape: Shape, parse: Parser<A>): Parser<A> {
  return Object.assign((text: string) => parse(text), { shape });
}

/** Marks the context entries whose key is a list index, since a trunk too may be called "0". */
const ITEM = "item";
const SECRET = "secret";
const STRAY_TEXT =
  "expected KEY: VALUE, found text with no value; put a space after each colon, and quotes around a value that has commas";

function decoder<A>(name: string, shape: Shape, validate: t.Validate<unknown, A>): Decoder<A> {
  return { name, shape, validate, decode: (input) => validate(input, []) };
}

function mismatch<A>(input: unknown, context: t.Context, expected: string): t.Validation<A> {
  return t.failure(input, context, `expected ${expected}, found ${describe(input)}`);
}

function validateChild<A>(
  type: Decoder<A>,
  input: unknown,
  context: t.Context,
  key: string | number,
): t.Validation<A> {
  const label = typeof key === "number" ? { ...type, name: ITEM } : type;
  return type.validate(input, t.appendContext(context, String(key), label, input));
}

/** Gathers every failure, where a plain traversal would stop at the first. */
function all<A>(results: readonly t.Validation<A>[]): t.Validation<A[]> {
  const errors = results.flatMap((result) => (E.isLeft(result) ? result.left : []));
  if (errors.length > 0) return t.failures(errors);
  return t.success(results.flatMap((result) => (E.isRight(result) ? [result.right] : [])));
}

const isAbsent = (input: unknown): input is null | undefined => input === undefined || input === null;

const isScalar = (input: unknown): input is string | number | boolean =>
  typeof input === "string" || typeof input === "number" || typeof input === "boolean";

const mayBeAbsent = (type: Decoder<unknown>): boolean => E.isRight(type.decode(undefined));

const shapeOfKey = (type: Decoder<unknown>): Shape => (mayBeAbsent(type) ? orNull(type.shape) : type.shape);

/** A single value. A file gives text and a program may give a number or a boolean, so all are read as text. */
export function scalar<A>(parse: Parser<A>): Decoder<A> {
  return decoder("scalar", parse.shape ?? ANY_SCALAR, (input, context) => {
    // Every parser refuses the empty text, and so says what it wants in place of a list or of nothing.
    const result = parse(isScalar(input) ? String(input).trim() : "");
    return E.isRight(result) ? result : mismatch(input, context, result.left);
  });
}

/** A value that no message may repeat. Spaces around it are kept. */
export function unquoted<A>(parse: Parser<A>): Decoder<A> {
  return decoder(SECRET, parse.shape ?? ANY_SCALAR, (input, context) => {
    const result = parse(isScalar(input) ? String(input) : "");
    return E.isRight(result) ? result : t.failure(undefined, context, `expected ${result.left}`);
  });
}

/** YAML 1.1 has all these for booleans, and so people write them. */
export const SWITCH = { true: ["true", "yes", "on"], false: ["false", "no", "off"] };

/** One of the given words, in any letter case. */
export function oneOf<const A extends string | number | boolean>(...choices: readonly A[]): Decoder<A> {
  const spellings = (choice: A): string[] =>
    typeof choice === "boolean" ? SWITCH[`${choice}`] : [String(choice).toLowerCase()];
  return scalar(
    shaped(wordsShape(choices, choices.flatMap(spellings)), (text) =>
      E.fromNullable(alternatives(choices.map(String)))(
        choices.find((choice) => spellings(choice).includes(text.toLowerCase())),
      ),
    ),
  );
}

export function withDefault<A>(type: Decoder<A>, fallback: NoInfer<A>): Decoder<A> {
  return decoder(type.name, type.shape, (input, context) =>
    isAbsent(input) ? t.success(fallback) : type.validate(input, context),
  );
}

export function optional<A>(type: Decoder<A>): Decoder<A | undefined> {
  return withDefault<A | undefined>(type, undefined);
}

export function list<A>(item: Decoder<A>): Decoder<readonly A[]> {
  return decoder("list", { type: "array", items: item.shape }, (input, context) => {
    if (isAbsent(input)) return t.success([]);
    if (!t.UnknownArray.is(input)) return mismatch(input, context, 'a list, with "- " before each entry');
    return all(Array.from(input, (entry, i) => validateChild(item, entry, context, i)));
  });
}

/** One value, or a list of them. */
export function oneOrList<A>(item: Decoder<A>, { mayBeEmpty = false } = {}): Decoder<readonly A[]> {
  const shape = anyOf(item.shape, { type: "array", items: item.shape, minItems: mayBeEmpty ? 0 : 1 });
  return decoder("list", shape, (input, context) =>
    t.UnknownArray.is(input) && (mayBeEmpty || input.length > 0)
      ? list(item).validate(input, context)
      : all([item.validate(input, context)]),
  );
}

/** A mapping whose keys the author chooses. */
export function mapping<A>(entry: Decoder<A>): Decoder<ReadonlyMap<string, A>> {
  return decoder("named", { type: "object", additionalProperties: shapeOfKey(entry) }, (input, context) => {
    if (isAbsent(input)) return t.success(new Map());
    if (!t.UnknownRecord.is(input))
      return mismatch(input, context, 'a mapping, with "NAME:" before each entry');
    const entries = Object.entries(input).map(([name, value]) =>
      E.map((fields: A) => [name, fields] as const)(validateChild(entry, value, context, name)),
    );
    return E.map((pairs: (readonly [string, A])[]) => new Map(pairs))(all(entries));
  });
}

/** The same as a list, in which each entry has its key as `name`. */
export function named<A extends object>(entry: Decoder<A>): Decoder<readonly (A & { name: string })[]> {
  const toList = (entries: ReadonlyMap<string, A>): (A & { name: string })[] =>
    [...entries].map(([name, fields]) => ({ name, ...fields }));
  const { shape, validate } = mapping(entry);
  return decoder("named", shape, (input, context) => E.map(toList)(validate(input, context)));
}

/** Lets a section be written as the value of one of its keys alone. */
export function withShortForm<A>(type: Decoder<A>, key: string): Decoder<A> {
  return decoder(type.name, anyOf(ANY_SCALAR, type.shape), (input, context) =>
    type.validate(isScalar(input) ? { [key]: input } : input, context),
  );
}

type Fields = Record<string, Decoder<unknown>>;
type ValueOf<D> = D extends Decoder<infer A> ? A : never;
type Section<F extends Fields> = {
  readonly [K in keyof F as undefined extends ValueOf<F[K]> ? never : K]: ValueOf<F[K]>;
} & {
  readonly [K in keyof F as undefined extends ValueOf<F[K]> ? K : never]?: NonNullable<ValueOf<F[K]>>;
};

function unknownKey(key: string, value: unknown, known: readonly string[]): string {
  const hint =
    value === null && /^\d+$/.test(key)
      ? "; inside { }, put quotes around a value that has commas"
      : didYouMean(key, known);
  return `expected the key ${alternatives(known)}, found ${quote(key)}${hint}`;
}

/** A mapping with fixed keys. Left out, it is read as empty, so its own defaults and demands apply. */
export function section<F extends Fields>(fields: F): Decoder<Section<F>> {
  const known = Object.keys(fields);
  const hasSecret = Object.values(fields).some(({ name }) => name === SECRET);
  const shape: Shape = {
    type: "object",
    properties: Object.fromEntries(Object.entries(fields).map(([key, type]) => [key, shapeOfKey(type)])),
    required: known.filter((key) => !mayBeAbsent(fields[key]!)),
    additionalProperties: false,
  };
  return decoder("section", shape, (input, context) => {
    const given = input ?? {};
    if (!t.UnknownRecord.is(given)) {
      return mismatch(
        input,
        context,
        `a mapping with the key${known.length > 1 ? "s" : ""} ${known.join(", ")}`,
      );
    }
    const strays = Object.entries(given)
      .filter(([key]) => !known.includes(key))
      .map(([key, value]) =>
        // YAML reads a secret with a comma in it, or with no space before it, as a key with no value.
        hasSecret && value === null
          ? t.failure<never>(value, context, STRAY_TEXT)
          : t.failure<never>(value, t.appendContext(context, key, t.unknown), unknownKey(key, value, known)),
      );
    const entries = Object.entries(fields).map(([key, type]) =>
      E.map((value) => [key, value] as const)(validateChild(type, given[key], context, key)),
    );
    const result = all([...strays, ...entries]);
    if (E.isLeft(result)) return result;
    return t.success(
      Object.fromEntries(result.right.filter(([, value]) => value !== undefined)) as Section<F>,
    );
  });
}

/** Adds a rule that joins several keys of a section. `fault` words a breach, which is blamed on `key`. */
export function withRule<A>(
  type: Decoder<A>,
  key: string,
  fault: (value: A) => string | undefined,
): Decoder<A> {
  return decoder(type.name, type.shape, (input, context) =>
    E.flatMap(type.validate(input, context), (value) => {
      const message = fault(value);
      return message === undefined
        ? t.success(value)
        : t.failure<A>(input, t.appendContext(context, key, t.unknown), message);
    }),
  );
}

export function problemsOf(errors: t.Errors): Problem[] {
  return errors.map(({ context, message }) => ({
    path: context.map(({ key, type }) => (type.name === ITEM ? Number(key) : key)),
    message: message ?? "expected another value",
  }));
}
