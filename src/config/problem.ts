/** What is wrong with a configuration, and how that is put to its author. */

export type KeyPath = readonly (string | number)[];

export interface Problem {
  readonly path: KeyPath;
  /** Given when the path does not lead to the line, as with a syntax error or a repeated key. */
  readonly line?: number;
  readonly message: string;
}

const LONGEST_QUOTE = 60;

/** Quotes text on one line, and spells out the characters that an editor does not show. */
export function quote(text: string): string {
  // A URI may have a password before its host.
  const safe = text.replace(/^((?:\w+:)?[^:@]*:).*@/, "$1...@");
  const short = safe.length > LONGEST_QUOTE ? `${safe.slice(0, LONGEST_QUOTE)}...` : safe;
  return JSON.stringify(short).replace(
    /(?! )[\p{C}\p{Z}]/gu,
    (hidden) => `\\u${hidden.codePointAt(0)!.toString(16).padStart(4, "0")}`,
  );
}

export function describe(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (typeof value === "string") return quote(value);
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list";
  return typeof value === "object" ? "a mapping" : `a ${typeof value}`;
}

/** "a, b or c" */
export function alternatives(words: readonly string[]): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} or ${words.at(-1)!}`;
}

export function formatPath(path: KeyPath): string {
  return path
    .map((step, i) => {
      if (typeof step === "number") return `[${step}]`;
      return (i === 0 ? "" : ".") + (/^[\w-]{1,60}$/.test(step) ? step : quote(step));
    })
    .join("");
}

export function formatProblem({ path, message }: Problem): string {
  return path.length === 0 ? message : `${formatPath(path)}: ${message}`;
}
