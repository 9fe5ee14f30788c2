/** Splits a procedure's text into words, strings and signs, each with its place. */

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export const showPlace = ({ file, line, column }: Place): string => `${file}:${line}:${column}`;

/** A mistake in a procedure, as opposed to a fault of what it tests. */
export class ProcedureError extends Error {
  constructor(
    readonly place: Place,
    reason: string,
  ) {
    super(`${showPlace(place)}: ${reason}`);
  }
}

export interface Token {
  readonly kind: "word" | "string" | "sign" | "end";
  readonly text: string;
  readonly place: Place;
  /** No space comes before it. */
  readonly joined: boolean;
}

/** What word processors make of the signs. Each is one character for one, which keeps the columns true. */
const TYPOGRAPHY: readonly (readonly [RegExp, string])[] = [
  [/[“”„″]/g, '"'],
  [/[‘’′]/g, "'"],
  [/[\u2010-\u2015−]/g, "-"],
  [/×/g, "*"],
  // eslint-disable-next-line no-control-regex -- DOS ends a text file with SUB.
  [/[\u200b\ufeff\x1a]/g, " "],
];

// A double prime is part of a frame's name, as in 1a". A full stop that ends a sentence counts as a space.
const TOKEN = /(\s+|#.*|\.(?!\S))|([12]a"|(?:[\p{L}\d_']|\.(?=\S))+)|"([^"]*)"|(<=|>=|\+-|[-+*/&(),=<>±?])/uy;

function tokenize(text: string, file: string): Token[] {
  const tokens: Token[] = [];
  const plain = TYPOGRAPHY.reduce(
    (all, [from, to]) => all.replace(from, to),
    text
      .replace(/^\ufeff/, "")
      .normalize()
      .replace(/[₀-₉]/g, (digit) => digit.normalize("NFKC")),
  );
  let end = { file, line: 1, column: 1 };
  for (const [index, row] of plain.split(/\r\n?|[\n\u2028\u2029]/).entries()) {
    let joined = false;
    for (TOKEN.lastIndex = 0; TOKEN.lastIndex < row.length;) {
      const at = TOKEN.lastIndex;
      const place = { file, line: index + 1, column: at + 1 };
      const match = TOKEN.exec(row);
      if (!match) {
        const found = String.fromCodePoint(row.codePointAt(at)!);
        if (found === '"') throw new ProcedureError(place, "this text has no closing quotation mark");
        const what = found === "\ufffd" ? "a byte that is not UTF-8" : JSON.stringify(found);
        throw new ProcedureError(place, `expected a command, found ${what}`);
      }
      const [, space, word, string, sign] = match;
      if (word !== undefined) tokens.push({ kind: "word", text: word.replace('"', "''"), place, joined });
      if (string !== undefined) tokens.push({ kind: "string", text: string, place, joined });
      if (sign !== undefined) tokens.push({ kind: "sign", text: sign === "±" ? "+-" : sign, place, joined });
      joined = space === undefined;
      if (joined) end = { ...place, column: TOKEN.lastIndex + 1 };
    }
  }
  return [...tokens, { kind: "end", text: "", place: end, joined: false }];
}

function spellingHint(word: string): string {
  // Scanned copies of the document have Cyrillic letters that look like Latin ones.
  const foreign = /(?!\p{Script=Latin})\p{L}/u.exec(word)?.[0];
  const code = foreign?.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  if (code) return `Its ${foreign!} is U+${code}, and not a Latin letter`;
  const [, value, unit] = /^([\d.]+)(ms|s|bits?|frames?|scans?)$/.exec(word) ?? [];
  return unit ? `Write ${value!} ${unit}` : "";
}

export class Tokens {
  private readonly all: Token[];
  private at = 0;

  constructor(text: string, file: string) {
    this.all = tokenize(text, file);
  }

  peek(ahead = 0): Token {
    return this.all[Math.min(this.at + ahead, this.all.length - 1)]!;
  }

  take(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.at++;
    return token;
  }

  sees(...texts: string[]): boolean {
    const { kind, text } = this.peek();
    return kind !== "string" && texts.includes(text);
  }

  /** The next token is the first of its line. */
  get startsLine(): boolean {
    return this.all[this.at - 1]?.place.line !== this.peek().place.line;
  }

  accept(...texts: string[]): boolean {
    return this.sees(...texts) && this.take().kind !== "end";
  }

  /** Throws at the next token. */
  expected(what: string, hint = ""): never {
    const { kind, text, place } = this.peek();
    const found = { end: "the end", string: "a quoted text", word: `"${text}"`, sign: `"${text}"` }[kind];
    const why = hint || (kind === "word" ? spellingHint(text) : "");
    throw new ProcedureError(place, `expected ${what}, found ${found}${why && `. ${why}`}`);
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(`"${text}"`);
  }

  string(what: string): string {
    return this.peek().kind === "string" ? this.take().text : this.expected(`${what} in quotation marks`);
  }

  integer(what: string, least: number, most: number): number {
    const { kind, text } = this.peek();
    const value = kind === "word" && /^\d+$/.test(text) ? Number(text) : NaN;
    if (!(value >= least && value <= most)) this.expected(`${what}, from ${least} to ${most}`);
    this.take();
    return value;
  }

  decimal(what: string, least: number, most: number): number {
    const sign = least < 0 && this.accept("-") ? -1 : 1;
    const { kind, text } = this.peek();
    const value = kind === "word" && /^\d+(\.\d+)?$/.test(text) ? sign * Number(text) : NaN;
    if (!(value >= least && value <= most)) this.expected(`${what}, from ${least} to ${most}`);
    this.take();
    return value;
  }

  /** A word that may have hyphens in it, as MTX-CLEAR has. */
  name(what: string): string {
    if (this.peek().kind !== "word") this.expected(what);
    let name = this.take().text;
    while (this.peek().joined && (this.peek().kind === "word" || this.sees("-"))) name += this.take().text;
    return name;
  }
}
