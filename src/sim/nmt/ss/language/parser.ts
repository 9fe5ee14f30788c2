/** Parses a file of procedures: its headings, and the commands of Doc 900-5, 2.1.1.1, between the steps. */

import { ExpressionParser, VARIABLE, number, parseUnit } from "./expressions.js";
import { commandHint } from "./hints.js";
import { parseFrameDefinition, parseValue, type Frames } from "./items.js";
import { standardFrame } from "./layouts.js";
import { StepParser, parseMark } from "./steps.js";
import { OBJECTS, type Operation, type Procedure, type ProcedureFile, type Statement } from "./syntax.js";
import type { UserFrame } from "./syntax.js";
import { ProcedureError, Tokens, type Place } from "./tokens.js";
import { ACTIONS, RESPONSES, parameterName, signalName } from "./vocabulary.js";

const DEEPEST_NESTING = 16;
const HEADINGS = ["TEST", "DEFP", "OMIT"];
const OPERATIONS = ["DIAL", "KEY", "MS", "RF", "FADING", "COUNTRY"];
const STEP_STARTS = ["T", "G", "W", "I", "V"];
const OTHERS = ["EX", "WT", "C", "CHECK", "LET", "MASK", "FR", "OBJECT", "SYSTEM"];
const COMMANDS = [...HEADINGS, ...OPERATIONS, ...STEP_STARTS, ...OTHERS];

function parseOperation(tokens: Tokens): Operation {
  const name = tokens.take().text as Operation["name"];
  const text = (pattern: RegExp, what: string): string =>
    tokens.peek().kind !== "end" && pattern.test(tokens.peek().text)
      ? tokens.take().text
      : tokens.expected(what);
  switch (name) {
    case "DIAL":
      return { name, text: text(/^[\d*#A-D]{0,32}$/, "up to 32 digits, quoted if * or # is among them") };
    case "KEY":
      return {
        name,
        text: text(/^([\d*#A-D]|MFT|R|PRIORITY)$/, 'a key: a digit, "*", "#", MFT, R or PRIORITY'),
      };
    case "MS":
      return { name, text: text(/^\d{7}$/, "a mobile's number of seven digits") };
    case "COUNTRY":
      if (tokens.accept("Y1")) return { name, value: "Y1" };
      return { name, value: tokens.integer("Y1, or the country's value of it", 0, 15) };
    case "RF":
      if (tokens.sees("ON", "OFF")) return { name, value: tokens.take().text as "ON" | "OFF" };
      return { name, value: tokens.decimal("ON, OFF or a level in dBµV", -20, 100) };
    case "FADING":
      if (tokens.sees("ON", "OFF")) return { name, value: tokens.take().text as "ON" | "OFF" };
      return { name, value: tokens.integer("ON, OFF or a speed in km/h", 1, 250) };
  }
}

class Parser {
  private readonly frames: Map<string, UserFrame>;
  private depth = 0;

  constructor(
    private readonly tokens: Tokens,
    known: Frames,
  ) {
    this.frames = new Map(known);
  }

  file(name: string): ProcedureFile {
    const { tokens } = this;
    const file: ProcedureFile = { procedures: [], frames: this.frames, omitted: [] };
    const leading = this.procedure({ name, place: tokens.peek().place, title: "", unnamed: true });
    if (leading.body.length > 0) file.procedures.push(leading);
    while (tokens.peek().kind !== "end") {
      if (!tokens.sees(...HEADINGS)) tokens.expected("TEST, DEFP or OMIT");
      const { text: heading, place } = tokens.take();
      const name = tokens.name("a name");
      if (heading === "OMIT") {
        file.omitted.push({ name, reason: tokens.string("the reason") });
        continue;
      }
      if (file.procedures.some((other) => other.name === name))
        throw new ProcedureError(place, `this file already has a procedure named ${name}`);
      const title = heading === "TEST" && { title: tokens.string("the test's title") };
      const procedure = this.procedure({ name, place, ...title });
      if (procedure.body.length === 0) tokens.expected(`the commands of ${name}`);
      file.procedures.push(procedure);
    }
    return file;
  }

  private procedure(heading: Omit<Procedure, "body">): Procedure {
    const { tokens } = this;
    if (tokens.accept("OBJECT")) {
      const { place } = tokens.peek();
      const name = tokens.name("a test object");
      const object = OBJECTS.find((known) => known === name);
      if (!object) throw new ProcedureError(place, `expected one of ${OBJECTS.join(", ")}, found "${name}"`);
      return this.procedure({ ...heading, object });
    }
    if (tokens.accept("SYSTEM")) {
      if (!tokens.sees("450", "900")) tokens.expected("450 or 900");
      return this.procedure({ ...heading, system: Number(tokens.take().text) as 450 | 900 });
    }
    if (tokens.accept("PRIORITY")) return this.procedure({ ...heading, priority: true });
    if (tokens.accept("STATIONS"))
      return this.procedure({ ...heading, stations: tokens.integer("a number of base stations", 1, 9) });
    return { ...heading, body: this.body([]) };
  }

  private body(ends: readonly string[]): Statement[] {
    const { tokens } = this;
    if (++this.depth > DEEPEST_NESTING) tokens.expected(`at most ${DEEPEST_NESTING} levels of nesting`);
    const body: Statement[] = [];
    while (tokens.peek().kind !== "end" && !tokens.sees(...HEADINGS, ...ends)) {
      if (tokens.accept("FR")) this.defineFrame();
      else body.push(this.statement(ends.includes("I")));
    }
    this.depth--;
    return body;
  }

  private defineFrame(): void {
    const { tokens } = this;
    const { kind, text, place } = tokens.peek();
    if (kind !== "word") tokens.expected("a name for the frame");
    const taken = standardFrame(text) ?? signalName(text, { ...ACTIONS, ...RESPONSES });
    if (taken !== undefined || this.frames.has(text) || text === "DIGITS")
      throw new ProcedureError(place, `the name ${text} is taken`);
    tokens.take();
    this.frames.set(text, parseFrameDefinition(tokens));
  }

  private statement(inBranch: boolean): Statement {
    const { tokens, frames } = this;
    const { kind, text, place } = tokens.peek();
    if (tokens.sees("T", "W") && tokens.peek(1).text === "DIGITS") {
      tokens.take();
      tokens.take();
      return { kind: "digits", place, send: text === "T" };
    }
    if (tokens.sees(...STEP_STARTS))
      return new StepParser(tokens, frames, inBranch, () => this.body(["I", "*", ")"])).parse();
    if (tokens.sees(...OPERATIONS)) return { kind: "operation", place, operation: parseOperation(tokens) };
    if (tokens.accept("EX")) return { kind: "execute", place, name: tokens.name("a procedure's name") };
    if (tokens.accept("C")) return { kind: "mark", place, mark: parseMark(tokens) };
    if (tokens.accept("CHECK")) return new ExpressionParser(tokens, frames).check(place);
    if (tokens.accept("(")) return this.group(place);
    if (tokens.accept("WT")) {
      const left = number(tokens.decimal("a delay in seconds", 0, 3600));
      return { kind: "wait", place, duration: { kind: "*", left, right: parseUnit(tokens) ?? number(1000) } };
    }
    if (tokens.accept("LET")) {
      if (!VARIABLE.test(tokens.peek().text)) tokens.expected("a name of three or more small letters");
      const name = tokens.take().text;
      tokens.expect("=");
      return { kind: "let", place, name, value: new ExpressionParser(tokens, frames).sum() };
    }
    if (tokens.accept("MASK")) {
      const number = tokens.integer("a mask's number", 0, 10);
      const digits = tokens.peek().text.replace(/\s/g, "");
      if (!/^[\da-f]{16}$/i.test(digits)) tokens.expected("16 hex digits, whose ones are compared");
      tokens.take();
      return { kind: "mask", place, number, digits };
    }
    const name = kind === "word" ? parameterName(text) : undefined;
    return name === undefined
      ? tokens.expected("a command", commandHint(text, COMMANDS))
      : this.setting(name);
  }

  private setting(name: string): Statement {
    const { tokens } = this;
    const { place } = tokens.take();
    const special = ["+", "-", ...(name === "T1" || name === "T2" ? ["?", "TC"] : [])];
    const value = tokens.sees(...special) ? (tokens.take().text as "+") : parseValue(tokens, name);
    return { kind: "set", place, name, value };
  }

  /** As 3.5.1.1AS writes it: (T 3b P 1 T 7 P 1) 1 time + T R P 6. */
  private group(place: Place): Statement {
    const { tokens } = this;
    const body = this.body([")"]);
    if (!tokens.accept(")")) tokens.expected(`")" to close the group of line ${place.line}`);
    const isCounted = /^\d/.test(tokens.peek().text);
    const times = isCounted ? tokens.integer("a number of times", 1, 1000) : 1;
    if (isCounted && !tokens.accept("times", "time")) tokens.expected('"times"');
    tokens.accept("+");
    return { kind: "repeat", place, times, body };
  }
}

/** Commands before the first heading are a test called `name`. Throws a `ProcedureError`. */
export function parseProcedures(
  text: string,
  file: string,
  name = file,
  frames: Frames = new Map(),
): ProcedureFile {
  return new Parser(new Tokens(text, file), frames).file(name);
}
