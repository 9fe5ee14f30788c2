/** One run of one test on a bench, from its parameters to its result. */

import type { NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Bench } from "./bench.js";
import { Unknown, type CheckResult } from "./checks.js";
import { Interpreter } from "./interpreter.js";
import type { Procedure, Statement } from "./language/syntax.js";
import type { Library } from "./library.js";
import type { Log } from "./log.js";
import type { Parameters } from "./parameters.js";
import { TestState } from "./test-state.js";

export interface RunSettings {
  readonly library: Library;
  readonly parameters: Parameters;
  /** Those with the identity of a subscriber who has priority, if there is one. */
  readonly withPriority?: Parameters | undefined;
  /** The number that the mobile dials unless the procedure gives one. */
  readonly dialled: string;
  /** Those of LET, which last from test to test. */
  readonly variables: Map<string, number | Unknown>;
  readonly seed: number;
  /** Ends a test that would wait for ever. */
  readonly limitMs: number;
}

export interface TestResult {
  readonly procedure: Procedure;
  readonly verdict: "passed" | "failed" | "skipped" | "interrupted";
  /** Why it was skipped. */
  readonly reason?: string;
  readonly startedAt: Date;
  readonly durationMs: number;
  readonly system: NmtSystem;
  /** As they were at the start. */
  readonly parameters: Parameters;
  readonly log: Log;
  /** How many of the awaited responses came. */
  readonly responses: number;
  readonly checks: readonly CheckResult[];
}

const actionsOf = (statement: Statement): string[] =>
  statement.kind === "operation"
    ? [statement.operation.name]
    : statement.kind === "step"
      ? (statement.transmission?.actions.map((name) => name.slice(0, 2)) ?? [])
      : [];

function obstacleTo(
  procedure: Procedure,
  bench: Bench,
  { library, variables, withPriority }: RunSettings,
): string | undefined {
  const statements = library.statementsOf(procedure);
  const lacking = [...new Set(statements.flatMap(actionsOf))].filter(
    (name) => bench.ability(name) === "impossible",
  );
  const waitsInScans = (statement: Statement): boolean =>
    statement.kind === "wait" &&
    "right" in statement.duration &&
    statement.duration.right.kind === "variable";
  if (procedure.system && procedure.system !== bench.system) return `It is for NMT-${procedure.system}.`;
  if ((procedure.stations ?? 0) > bench.stations)
    return `It needs lines to ${procedure.stations!} base stations.`;
  if (procedure.priority && !withPriority) return "It needs a subscriber with priority.";
  if (lacking.length > 0) return `It uses ${lacking.join(" and ")}, which cannot be done here.`;
  if (variables.get("scan") instanceof Unknown && statements.some(waitsInScans))
    return "It needs the scan time.";
  return undefined;
}

export class TestRun {
  private readonly state: TestState;
  private readonly interpreter: Interpreter;
  private readonly startedAt = new Date();
  private readonly obstacle: string | undefined;
  private readonly parameters: Parameters;
  private overran = false;

  /** Throws a `ProcedureError`, as `advance` and `result` do. */
  constructor(
    private readonly procedure: Procedure,
    private readonly bench: Bench,
    private readonly log: Log,
    private readonly settings: RunSettings,
  ) {
    const { library, variables, seed, dialled } = settings;
    this.parameters = (procedure.priority && settings.withPriority) ?? settings.parameters;
    variables.set("system", bench.system);
    if (!variables.has("scan")) variables.set("scan", new Unknown("unchecked", "the scan time is not known"));
    this.obstacle = obstacleTo(procedure, bench, settings);
    this.state = new TestState(bench, log, this.parameters.with(), library.frames, variables, seed);
    this.interpreter = new Interpreter(this.state, procedure, (name) => library.find(name)!, dialled);
  }

  get done(): boolean {
    return this.obstacle !== undefined || this.overran || this.interpreter.done;
  }

  /** Does all that is due before `time`. */
  advance(time: number): void {
    if (this.done) return;
    const { limitMs } = this.settings;
    this.overran = time > limitMs;
    if (this.overran)
      this.state.fault(this.procedure.place, `The test reached its limit of ${limitMs / 1000} s`);
    else this.interpreter.advance(time);
  }

  result(): TestResult {
    const { procedure, startedAt, log, obstacle, state, parameters } = this;
    const checks = this.interpreter.results();
    const common = {
      procedure,
      startedAt,
      log,
      checks,
      parameters,
      system: this.bench.system,
      durationMs: state.now,
      responses: state.met,
    };
    if (obstacle !== undefined) return { ...common, verdict: "skipped", reason: obstacle };
    if (!this.done) return { ...common, verdict: "interrupted" };
    if (log.faults.length > 0 || checks.some(({ verdict }) => verdict === "failed"))
      return { ...common, verdict: "failed" };
    const expects = checks.length + state.assumed > 0;
    if (expects && state.met === 0 && checks.every(({ verdict }) => verdict === "unchecked"))
      return { ...common, verdict: "skipped", reason: "Nothing that it checks can be observed here." };
    return { ...common, verdict: "passed" };
  }
}
