/** The automatic control of test results (Doc 900-5, 2.1.2.2). */

import type { Check, Expression, Item } from "./language/syntax.js";
import { ProcedureError, type Place } from "./language/tokens.js";
import type { Point } from "./responses.js";

export interface CheckResult {
  readonly text: string;
  readonly place: Place;
  readonly verdict: "passed" | "failed" | "unchecked";
  /** What was found and what was allowed, or why there is no figure. */
  readonly detail: string;
  readonly value?: number;
}

/** Why a quantity has no value. */
export class Unknown extends Error {
  constructor(
    readonly verdict: "failed" | "unchecked",
    reason: string,
  ) {
    super(reason);
  }
}

/** The names in an expression, as they stood when the procedure reached it. */
export interface Scope {
  readonly now: number;
  readonly points: ReadonlyMap<number, Point | Unknown>;
  readonly variables: ReadonlyMap<string, number | Unknown>;
  /** What begins from the one time to before the other. */
  count(item: Item, from: number, to: number): number;
}

/** Rounding, and the eighth of a millisecond between samples. */
const PRECISION_MS = 0.07;

function known<T>(value: T | Unknown): T {
  if (value instanceof Unknown) throw value;
  return value;
}

/** Throws `Unknown`. */
export function evaluate(expression: Expression, scope: Scope): number {
  switch (expression.kind) {
    case "number":
      return expression.value;
    case "variable": {
      const value = scope.variables.get(expression.name);
      if (value !== undefined) return known(value);
      throw new ProcedureError(expression.place, `${expression.name} has not been given a value with LET`);
    }
    case "mark": {
      const { mark, part } = expression;
      const point = known(scope.points.get(mark) ?? new Unknown("failed", `C${mark} has not been set`));
      return part === "start" || part === "end" ? point[part] : point.run()[part];
    }
    case "count": {
      const { item, from, to } = expression;
      return scope.count(item, from ? evaluate(from, scope) : 0, to ? evaluate(to, scope) : scope.now);
    }
    default: {
      const [left, right] = [evaluate(expression.left, scope), evaluate(expression.right, scope)];
      if (expression.kind === "MOD") return left - right * Math.round(left / right);
      return { "+": left + right, "-": left - right, "*": left * right, "/": left / right }[expression.kind];
    }
  }
}

function has(expression: Expression, test: (part: Expression) => boolean): boolean {
  return (
    test(expression) || ("left" in expression && (has(expression.left, test) || has(expression.right, test)))
  );
}

const round = (value: number): number => Math.round(value * 10) / 10 + 0;

function describeLimits(least: number, most: number, strict: boolean): string {
  if (least === most) return `${round(least)}`;
  if (most === Infinity) return `${strict ? "over" : "at least"} ${round(least)}`;
  if (least === -Infinity) return `${strict ? "under" : "at most"} ${round(most)}`;
  return `${round(least)} to ${round(most)}`;
}

/** `slackMs` widens the limits of an interval. */
export function judge(check: Check, scope: Scope, slackMs: number): CheckResult {
  const { text, place, strict } = check;
  try {
    const isTime = has(check.value, (part) => part.kind === "mark" && part.part !== "count");
    if (slackMs > 0 && has(check.value, (part) => part.kind === "MOD") && isTime)
      throw new Unknown("unchecked", "the lines' delay is not known to a fraction of a frame");
    const slack = isTime ? slackMs : 0;
    const value = evaluate(check.value, scope);
    const least = check.least ? evaluate(check.least, scope) - slack : -Infinity;
    const most = check.most ? evaluate(check.most, scope) + slack : Infinity;
    const margin = isTime ? PRECISION_MS : 0;
    const isMet = strict ? value > least && value < most : value >= least - margin && value <= most + margin;
    const detail = `${round(value)}${isTime ? " ms" : ""}, required ${describeLimits(least, most, strict)}`;
    return {
      text,
      place,
      verdict: isMet && isFinite(value) ? "passed" : "failed",
      detail,
      value: round(value),
    };
  } catch (error) {
    if (error instanceof Unknown) return { text, place, verdict: error.verdict, detail: error.message };
    throw error;
  }
}
