/** The procedures that are shipped and those in the user's files, by name. */

import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, extname, join } from "node:path";
import * as E from "fp-ts/lib/Either.js";
import { readTextFile } from "../../../config/text-file.js";
import { parseProcedures } from "./language/parser.js";
import type { Procedure, ProcedureFile, Statement, UserFrame } from "./language/syntax.js";
import { ProcedureError } from "./language/tokens.js";

/** Procedures that execute procedures. */
const DEEPEST_CALL = 16;
const NEEDS = ["object", "system", "stations", "priority"];

const shippedFolder = (): string =>
  join(dirname(createRequire(import.meta.url).resolve("#package")), "procedures");

export class Library {
  frames: ReadonlyMap<string, UserFrame> = new Map();
  readonly omitted: ProcedureFile["omitted"] = [];
  /** The shipped tests, in the document's order. */
  readonly shipped: Procedure[] = [];

  private readonly procedures = new Map<string, Procedure>();

  constructor() {
    const folder = shippedFolder();
    const inOrder = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });
    const names = readdirSync(folder).filter((name) => name.endsWith(".nmt"));
    for (const name of names.sort(inOrder))
      this.shipped.push(...this.addFile(join(folder, name), `procedures/${name}`));
  }

  /** Gives the file's tests. A procedure replaces an earlier file's of the same name. */
  addFile(path: string, shownAs = path): Procedure[] {
    const text = readTextFile(path);
    if (E.isLeft(text))
      throw new Error(`${shownAs}: ${text.left.replace(/configuration|YAML/, "procedure")}`);
    return this.addText(text.right, shownAs, basename(path, extname(path)));
  }

  addText(text: string, file: string, name: string): Procedure[] {
    const { procedures, frames, omitted } = parseProcedures(text, file, name, this.frames);
    this.frames = frames;
    this.omitted.push(...omitted);
    // Commands with no heading are not for EX, so a file named 3.4.2.nmt may execute the shipped 3.4.2.
    for (const procedure of procedures)
      if (!procedure.unnamed) this.procedures.set(procedure.name, procedure);
    return procedures.filter(({ title }) => title !== undefined);
  }

  find(name: string): Procedure | undefined {
    return this.procedures.get(name);
  }

  /** Unless its heading says otherwise, a test is for what the procedures that it executes are for. Throws as `statementsOf`. */
  completed(test: Procedure): Procedure {
    const needs = this.statementsOf(test).flatMap((statement) =>
      statement.kind === "execute" ? Object.entries(this.find(statement.name)!) : [],
    );
    return { ...Object.fromEntries(needs.filter(([key]) => NEEDS.includes(key)).reverse()), ...test };
  }

  /** Every statement that a procedure may come to. Throws if it executes one that is unknown, or itself. */
  statementsOf(procedure: Procedure): Statement[] {
    const all: Statement[] = [];
    const visited = new Set<string>();
    const visit = (body: readonly Statement[], callers: readonly Procedure[]): void => {
      for (const statement of body) {
        all.push(statement);
        if (statement.kind === "repeat") visit(statement.body, callers);
        if (statement.kind === "step")
          for (const inner of [...statement.branches.map((branch) => branch.body), statement.otherwise ?? []])
            visit(inner, callers);
        if (statement.kind !== "execute") continue;
        const { name, place } = statement;
        const callee = this.find(name);
        if (!callee) throw new ProcedureError(place, `there is no procedure named ${name}`);
        if (callers.includes(callee)) throw new ProcedureError(place, `${name} would execute itself`);
        if (callers.length > DEEPEST_CALL)
          throw new ProcedureError(place, `EX may be nested at most ${DEEPEST_CALL} deep`);
        if (!visited.has(name)) visit(callee.body, [...callers, callee]);
        visited.add(name);
      }
    };
    visit(procedure.body, [procedure]);
    return all;
  }
}
