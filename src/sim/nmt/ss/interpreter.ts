/** Runs a procedure on a bench, one slot of its transmitters after another. It has no clock of its own. */

import { decodeTrafficChannel, isChannel } from "../../../../codecs/nmt/values.js";
import { Unknown, evaluate, judge, type CheckResult } from "./checks.js";
import { expectDigits, sendDigits } from "./digits.js";
import type { Operation, Procedure, Statement } from "./language/syntax.js";
import { ProcedureError, type Place } from "./language/tokens.js";
import { BIT_MS, RANGES, TC_DIGITS } from "./language/vocabulary.js";
import { ANY_CHANNEL } from "./parameters.js";
import { RUN_ENDS_MS, instant } from "./responses.js";
import { runStep } from "./run-step.js";
import { EPSILON_MS, type Course, type TestState } from "./test-state.js";

/** 2.1.2.1: a test goes on after a fault where it can. After this many missing responses it cannot. */
const MOST_MISSED = 3;
/** Commands that take no time, such as an empty loop's, in one test. */
const MOST_COMMANDS = 100_000;

export class Interpreter {
  done = false;

  private readonly course: Course;
  private commands = 0;

  /** `find` gives a procedure that EX names. `dialled` is the number until DIAL gives another. */
  constructor(
    private readonly test: TestState,
    private readonly procedure: Procedure,
    private readonly find: (name: string) => Procedure,
    private dialled: string,
  ) {
    this.course = this.whole();
  }

  /** Does all that is due before `time`. Throws a `ProcedureError`. */
  advance(time: number): void {
    const { test } = this;
    while (!this.done) {
      const now = Math.min(...test.transmitters.map(({ nextAt }) => nextAt));
      if (now >= time - EPSILON_MS) return;
      test.now = now;
      this.done = this.course.next().done === true;
      if (!this.done) this.transmit();
    }
  }

  results(): CheckResult[] {
    return this.test.checks.flatMap((check) => check() ?? []);
  }

  private transmit(): void {
    const { bench, log, now: at, parameters, transmitters } = this.test;
    const [one, two] = [parameters.get("T1"), parameters.get("T2")];
    if (one === two && transmitters.every(({ silent }) => !silent))
      throw new ProcedureError(this.procedure.place, `both transmitters are sending on channel ${one}`);
    transmitters.forEach((each, index) => {
      const slot = each.nextAt <= at + EPSILON_MS ? each.next() : undefined;
      const [transmitter, channel] = [index + 1, index === 0 ? one : two];
      if (!slot || channel === ANY_CHANNEL) return;
      const { symbol, digits, length } = slot;
      bench.send(transmitter, at, slot.bits?.());
      log.add({
        kind: "sent",
        at,
        end: at + length * BIT_MS,
        channel,
        transmitter,
        symbol,
        ...(digits && { digits }),
      });
    });
  }

  private *whole(): Course {
    const { test, procedure } = this;
    for (const name of ["T1", "T2"]) this.tune(name, test.parameters.get(name), procedure.place);
    yield* this.run(procedure.body);
    if (test.missed >= MOST_MISSED) test.fault(procedure.place, "The test cannot go on");
    // One frame too many would come after the last step.
    const last = test.now + RUN_ENDS_MS;
    while (test.checks.length > 0 && test.bench.heardUntil < last) yield;
  }

  private *run(body: readonly Statement[]): Course {
    for (const statement of body) {
      if (this.test.missed >= MOST_MISSED) return;
      this.spend(statement.place);
      yield* this.statement(statement);
    }
  }

  private spend(place: Place): void {
    if (++this.commands > MOST_COMMANDS)
      throw new ProcedureError(place, `a test may carry out at most ${MOST_COMMANDS} commands`);
  }

  private *statement(statement: Statement): Course {
    const { test } = this;
    switch (statement.kind) {
      case "step":
        return yield* this.run(yield* runStep(test, statement));
      case "digits":
        return yield* this.run(
          statement.send
            ? sendDigits(this.dialled, statement.place)
            : expectDigits(this.dialled, statement.place, test.stimulusAt),
        );
      case "execute":
        test.log.add({ kind: "procedure", at: test.now, text: statement.name });
        return yield* this.run(this.find(statement.name).body);
      case "repeat":
        for (let n = 0; n < statement.times; n++) {
          this.spend(statement.place);
          yield* this.run(statement.body);
        }
        return;
      case "wait":
        yield* test.until(test.now + evaluate(statement.duration, test.scope()));
        test.stimulusAt = test.now;
        return;
      case "set":
        this.set(statement.name, statement.value, statement.place);
        return;
      case "operation":
        this.operate(statement.operation, statement.place);
        return;
      case "mark":
        test.mark(statement.mark, instant(test.now));
        return;
      case "mask":
        return void test.masks.set(statement.number, statement.digits);
      case "check": {
        const scope = test.scope();
        return void test.checks.push(() => judge(statement, scope, test.bench.slackMs));
      }
      case "let":
        try {
          test.variables.set(statement.name, evaluate(statement.value, test.scope()));
        } catch (error) {
          if (!(error instanceof Unknown)) throw error;
          test.variables.set(statement.name, error);
        }
    }
  }

  private set(name: string, given: number | "+" | "-" | "?" | "TC", place: Place): void {
    const { parameters } = this.test;
    const [least, most] = RANGES.get(name)!;
    let value: number;
    if (given === "+" || given === "-") {
      const span = most - least + 1;
      value = parameters.get(name);
      do value = least + ((value - least + span + (given === "+" ? 1 : -1)) % span);
      while (/^[TR][12]$/.test(name) && !isChannel(parameters.system, value));
    } else if (given === "TC") {
      const field = parameters.field(TC_DIGITS);
      const allocated = decodeTrafficChannel(parameters.system, field);
      if (!allocated) {
        this.abandon(place, `Na Nb Nc is ${field}, which is no channel`);
        return;
      }
      if (allocated.power !== undefined) parameters.set(`P${name[1]!}`, allocated.power);
      value = allocated.number;
    } else value = given === "?" ? ANY_CHANNEL : given;
    if (/^[TR][12]$/.test(name)) this.tune(name, value, place, given === "TC");
    else parameters.set(name, value);
    if (/^[TRP][12]$/.test(name))
      this.test.log.add({
        kind: "action",
        at: this.test.now,
        text: `${name} ${value === ANY_CHANNEL && given === "?" ? "?" : value}`,
      });
  }

  private abandon(place: Place, text: string): void {
    this.test.fault(place, text);
    this.test.missed = MOST_MISSED;
  }

  /** A channel that the test object has `ordered` is its fault if wrong, and not the procedure's. */
  private tune(name: string, channel: number, place: Place, ordered = false): void {
    const { bench, parameters } = this.test;
    if (channel !== ANY_CHANNEL) {
      const reason = isChannel(bench.system, channel)
        ? bench.open(channel)
        : `NMT-${bench.system} has no channel ${channel}`;
      if (reason !== undefined && ordered) {
        this.abandon(place, reason);
        return;
      }
      if (reason !== undefined) throw new ProcedureError(place, reason);
    } else this.test.stimulusAt = this.test.now;
    if (channel !== parameters.get(name)) parameters.set(name, channel);
    if (name.startsWith("T")) bench.tune(Number(name[1]), channel === ANY_CHANNEL ? undefined : channel);
  }

  private operate(given: Operation, place: Place): void {
    const { bench, log, now: at, parameters } = this.test;
    const isOfY1 = given.name === "COUNTRY" && given.value === "Y1";
    const operation = isOfY1 ? { ...given, value: parameters.get("Y1") } : given;
    if (operation.name === "KEY" && operation.text === "PRIORITY" && this.procedure.object !== "PMS")
      throw new ProcedureError(
        place,
        "only a mobile with priority has this key. Begin the test with OBJECT PMS",
      );
    const text = `${operation.name} ${"text" in operation ? operation.text : operation.value}`;
    if (operation.name === "DIAL") this.dialled = operation.text;
    if (operation.name === "MS") parameters.setMobile(operation.text);
    const isLocal = operation.name === "MS" || (operation.name === "DIAL" && bench.plays === "MS");
    const isManual = !isLocal && bench.ability(operation.name) === "manual";
    log.add({ kind: isManual ? "manual" : "action", at, text });
    if (!isLocal && !isManual) bench.operate(parameters.transmitter, operation);
    if (!isLocal) this.test.stimulusAt = at - EPSILON_MS;
  }
}
