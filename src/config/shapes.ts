/**
 * Pieces of JSON Schema (draft 7). A shape takes all that its decoder takes, in the types that an editor's
 * YAML parser gives it. It may take more: `iwf check` has the last word.
 */

export interface Shape {
  readonly description?: string;
  readonly type?: string | readonly [string, "null"];
  readonly enum?: readonly unknown[];
  readonly pattern?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly multipleOf?: number;
  readonly anyOf?: readonly Shape[];
  readonly items?: Shape;
  readonly minItems?: number;
  readonly properties?: Readonly<Record<string, Shape>>;
  readonly additionalProperties?: Shape | false;
  readonly required?: readonly string[];
}

export const ANY_SCALAR: Shape = { anyOf: [{ type: "string" }, { type: "number" }, { type: "boolean" }] };

export const anyOf = (...shapes: Shape[]): Shape => ({ anyOf: shapes.flatMap((one) => one.anyOf ?? one) });

export function orNull(shape: Shape): Shape {
  return typeof shape.type === "string"
    ? { ...shape, type: [shape.type, "null"] }
    : anyOf(shape, { type: "null" });
}

/** The pattern of a word in any letter case, since JSON Schema's patterns have no flags. */
export function anyCase(word: string): string {
  return word
    .replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
    .replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
}

/** Text that matches `pattern` as a whole, but for spaces around it. */
export const textShape = (pattern: string): Shape => ({ type: "string", pattern: `^\\s*(${pattern})\\s*$` });

/** The bounds do not reach a number in quotes. */
export function integerShape(minimum: number, maximum: number, more: Shape = {}): Shape {
  return anyOf({ type: "integer", minimum, maximum, ...more }, textShape("\\d+"));
}

/** An editor offers the `choices`, and passes all their `spellings`. */
export function wordsShape(choices: readonly unknown[], spellings = choices.map(String)): Shape {
  return anyOf({ enum: choices }, textShape(spellings.map(anyCase).join("|")));
}
