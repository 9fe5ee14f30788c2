/** Parses the requirements that a report is checked against (Doc 900-5, 2.1.2.2). */

import { parseItem, type Frames } from "./items.js";
import type { Check, Expression, Item, MarkPart } from "./syntax.js";
import type { Place, Tokens } from "./tokens.js";
import { BIT_MS, DATA_COUNTS, FRAME_MS, RESPONSES } from "./vocabulary.js";

/** Bounds the depth of the tree, and so the stack. */
const MOST_OPERANDS = 64;
const MARK = /^C([1-9]|1[0-5])(?:\.(end|last|count))?$/;
const UNITS = new Map(
  Object.entries({ ms: 1, s: 1000, bit: BIT_MS, bits: BIT_MS, frame: FRAME_MS, frames: FRAME_MS }),
);

export const VARIABLE = /^[a-z][a-z_]{2,}$/;
export const number = (value: number): Expression => ({ kind: "number", value });

/** Gives the unit that follows a number, in milliseconds. */
export function parseUnit(tokens: Tokens): Expression | undefined {
  const { place } = tokens.peek();
  if (tokens.accept("scan", "scans")) return { kind: "variable", name: "scan", place };
  return tokens.sees(...UNITS.keys()) ? number(UNITS.get(tokens.take().text)!) : undefined;
}

export class ExpressionParser {
  private operands = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly frames: Frames,
  ) {}

  sum(): Expression {
    let left = this.product();
    while (this.tokens.sees("+", "-"))
      left = { kind: this.tokens.take().text as "+" | "-", left, right: this.product() };
    return left;
  }

  /** What follows the word CHECK. */
  check(place: Place): Check {
    const { tokens } = this;
    const text = tokens.string("the requirement");
    const check = { kind: "check", place, text, value: this.sum(), strict: tokens.sees("<", ">") } as const;
    if (tokens.accept("<", "<=")) return { ...check, most: this.sum() };
    if (tokens.accept(">", ">=")) return { ...check, least: this.sum() };
    if (!tokens.accept("=")) tokens.expected("one of = < <= > >=");
    const left = this.sum();
    if (tokens.accept("to")) return { ...check, least: left, most: this.sum() };
    if (!tokens.accept("+-")) return { ...check, least: left, most: left };
    const right = this.sum();
    return { ...check, least: { kind: "-", left, right }, most: { kind: "+", left, right } };
  }

  private product(): Expression {
    const { tokens } = this;
    let left = this.operand();
    while (tokens.sees("/", "MOD") || this.seesTimes())
      left = { kind: tokens.take().text as "*" | "/" | "MOD", left, right: this.operand() };
    return left;
  }

  /** The same sign ends a conditional part, and then a command follows it. */
  private seesTimes(): boolean {
    const { text, place } = this.tokens.peek(1);
    const isOperand = /^[\d(]/.test(text) || MARK.test(text) || VARIABLE.test(text) || text === "COUNT";
    return this.tokens.sees("*") && isOperand && place.line === this.tokens.peek().place.line;
  }

  private operand(): Expression {
    const { tokens } = this;
    if (++this.operands > MOST_OPERANDS) tokens.expected(`at most ${MOST_OPERANDS} terms`);
    if (tokens.accept("-")) return { kind: "-", left: number(0), right: this.operand() };
    if (tokens.accept("COUNT")) return this.count();
    if (tokens.accept("(")) {
      const inner = this.sum();
      tokens.expect(")");
      return inner;
    }
    const { kind, text, place } = tokens.peek();
    const word = kind === "word" ? text : "";
    if (/^\d+(\.\d+)?$/.test(word)) {
      const left = number(Number(tokens.take().text));
      const right = parseUnit(tokens);
      return right ? { kind: "*", left, right } : left;
    }
    const unit = parseUnit(tokens);
    if (unit) return unit;
    if (VARIABLE.test(word)) return { kind: "variable", name: tokens.take().text, place };
    // Example 3 writes C 2 - C 1.
    const isSpaced = word === "C" && MARK.test(`C${tokens.peek(1).text}`);
    const [, mark, part = "start"] =
      MARK.exec(isSpaced ? tokens.take().text + tokens.peek().text : word) ??
      tokens.expected("a number, COUNT, or a point from C1 to C15, perhaps with .end, .last or .count");
    tokens.take();
    return { kind: "mark", mark: Number(mark), part: part as MarkPart };
  }

  private count(): Expression {
    const { tokens } = this;
    tokens.expect("(");
    const { place } = tokens.peek();
    const item: Item = tokens.sees(...Object.keys(DATA_COUNTS))
      ? { kind: "signal", name: tokens.take().text, args: {}, place }
      : parseItem(tokens, this.frames, RESPONSES, true);
    const from = tokens.accept(",") ? this.sum() : undefined;
    const to = from && tokens.accept(",") ? this.sum() : undefined;
    tokens.expect(")");
    return { kind: "count", item, ...(from && { from }), ...(to && { to }) };
  }
}
