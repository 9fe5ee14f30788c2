/** The form of the mapping tables 6A and 6B. */

import * as E from "fp-ts/lib/Either.js";

/** "No comparable value": the field is left out. */
export const NO_VALUE = undefined;

interface Row<From, To> {
  readonly from: keyof From;
  /** Nothing for "no comparable field". */
  readonly to: keyof To | undefined;
  readonly values: readonly (readonly [unknown, unknown])[];
}

export type Table<From, To> = readonly Row<From, To>[];

type RowOf<From, To> = <F extends keyof From, T extends keyof To>(
  from: F,
  to: T | undefined,
  ...values: (readonly [From[F], To[T] | undefined])[]
) => Row<From, To>;

/** Gives a maker of rows whose values the compiler checks against both elements. */
export function mapping<From, To>(): RowOf<From, To> {
  return (from, to, ...values) => ({ from, to, values });
}

/** Fails with the first field whose value the table does not list. */
export function lookUp<From, To>(table: Table<From, To>, fields: From): E.Either<keyof From, To> {
  const mapped: Partial<Record<keyof To, unknown>> = {};
  for (const { from, to, values } of table) {
    if (fields[from] === undefined) continue;
    const pair = values.find(([value]) => value === fields[from]);
    if (!pair) return E.left(from);
    if (to !== undefined && pair[1] !== NO_VALUE) mapped[to] = pair[1];
  }
  return E.right(mapped as To);
}
