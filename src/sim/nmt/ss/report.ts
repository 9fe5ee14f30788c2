/** The test report (Doc 900-5, 2.1.2.1), as text and as JSON. */

import { decodeNumber } from "../../../../codecs/nmt/values.js";
import type { CheckResult } from "./checks.js";
import { showPlace } from "./language/tokens.js";
import { DATA_COUNTS, RESPONSES } from "./language/vocabulary.js";
import type { Entry } from "./log.js";
import { ANY_CHANNEL } from "./parameters.js";
import { labelOf } from "./patterns.js";
import type { TestResult } from "./test-run.js";

/** A longer run of equal received frames gets one row. */
const MOST_LISTED = 8;
/** Data that pauses for longer gets a new row. */
const DATA_PAUSE_MS = 500;

export interface Context {
  readonly object: string;
  readonly operator: string;
}

const tenths = (ms: number): number => Math.round(ms * 10) / 10;
const inOrder = ({ log }: TestResult): Entry[] => log.entries.toSorted((a, b) => tenths(a.at) - tenths(b.at));

function follows(last: Entry, entry: Entry): boolean {
  if (last.kind === "data" && entry.kind === "data") return entry.at - last.at < DATA_PAUSE_MS;
  if (last.kind === "sent" && entry.kind === "sent")
    return last.symbol === entry.symbol && last.digits === entry.digits && entry.at - last.end < 1;
  if (last.kind !== "received" || entry.kind !== "received") return false;
  return last.digits === entry.digits && last.corrected === entry.corrected && entry.at - last.end < 1;
}

/** Gathers what is repeated without a break. */
function runsOf(entries: readonly Entry[]): Entry[][] {
  const runs: Entry[][] = [];
  const open = new Map<string, Entry[]>();
  for (const entry of entries) {
    const key =
      entry.kind === "data" ? entry.name : `${entry.kind} ${"channel" in entry ? entry.channel : ""}`;
    const run = open.get(key);
    if (run && follows(run.at(-1)!, entry)) run.push(entry);
    else open.set(key, runs[runs.push([entry]) - 1]!);
  }
  return runs
    .flatMap((run) =>
      run[0]!.kind === "received" && run.length <= MOST_LISTED ? run.map((entry) => [entry]) : [run],
    )
    .sort((a, b) => tenths(a[0]!.at) - tenths(b[0]!.at));
}

function describe(run: readonly Entry[]): string {
  const entry = run[0]!;
  const times = run.length > 1 ? ` x ${run.length}` : "";
  switch (entry.kind) {
    case "sent":
      return `${entry.transmitter ? `T${entry.transmitter}` : "BS"} > ${entry.symbol}${times}`;
    case "received": {
      const digits = entry.shortened ? entry.digits.slice(0, 12) : entry.digits;
      const label = `${labelOf(entry.symbol, entry.digits)}${times}`;
      return `   < ${label.padEnd(12)} ${digits.padEnd(16)}  ${entry.corrected} corrected`;
    }
    case "signal":
      return `   < ${entry.name.padEnd(12)} ${RESPONSES[entry.name.slice(0, 2)]!} ${entry.name.endsWith("1") ? "on" : "off"}`;
    case "data": {
      const count = run.reduce((sum, each) => sum + (each.kind === "data" ? each.count : 0), 0);
      return `   < ${entry.name.padEnd(12)} ${count} ${DATA_COUNTS[entry.name]!}, until ${run.at(-1)!.at.toFixed(0)}`;
    }
    case "fault":
      return `FAULT ${entry.text}`;
    case "point": {
      const { text, interval } = entry;
      if (interval === undefined) return text;
      return `${text.padEnd(17)} ${text} - C${Number(text.slice(1)) - 1} = ${interval.toFixed(1)} ms`;
    }
    default:
      return { action: "   > ", manual: "Operator: ", procedure: "EX " }[entry.kind] + entry.text;
  }
}

function table(result: TestResult): string[] {
  const row = (at: string, step: string, channel: string, text: string): string =>
    `${at.padStart(10)} ${step.padStart(9)} ${channel.padStart(7)}  ${text}`;
  let last = 0;
  const rows = runsOf(inOrder(result)).map((run) => {
    const entry = run[0]!;
    const step = Math.max(0, entry.at - last);
    last = entry.at;
    const channel = "channel" in entry ? String(entry.channel) : "";
    return row(entry.at.toFixed(1), `+${step.toFixed(1)}`, channel, describe(run));
  });
  return [row("ms", "since", "channel", "> from the simulator, < from the test object"), ...rows];
}

function mainParameters({ parameters, system }: TestResult): Record<string, string | number | null> {
  const channel = (name: string): number | null =>
    parameters.get(name) === ANY_CHANNEL ? null : parameters.get(name);
  return {
    system,
    mobile: decodeNumber(parameters.mobile) ?? parameters.mobile,
    trafficArea: parameters.field(["Y1", "Y2"]),
    T1: channel("T1"),
    T2: channel("T2"),
    P1: parameters.get("P1"),
    P2: parameters.get("P2"),
  };
}

const MARKS = { passed: "ok  ", failed: "FAIL", unchecked: "--  " };

function checkLine({ verdict, text, detail, place }: CheckResult): string {
  return `  ${MARKS[verdict]} ${text}: ${detail}${verdict === "failed" ? ` (${showPlace(place)})` : ""}`;
}

function verdictLine({ verdict, reason, responses, checks, log }: TestResult): string {
  if (reason !== undefined) return `${verdict}. ${reason}`;
  const count = (wanted: string): number => checks.filter((check) => check.verdict === wanted).length;
  const some = (number: number, one: string, many = `${one}s`): string[] =>
    number === 0 ? [] : [`${number} ${number === 1 ? one : many}`];
  const figures = [
    ...some(responses, "response"),
    ...some(count("passed"), "check met", "checks met"),
    ...some(count("failed"), "check failed", "checks failed"),
    ...some(count("unchecked"), "check left out", "checks left out"),
    ...some(log.faults.length, "fault"),
  ];
  return `${verdict}: ${figures.join(", ") || "it expects nothing"}`;
}

const faultLines = ({ log }: TestResult): string[] =>
  log.faults.map(({ text, place, at }) => `  FAIL ${text}, at ${at.toFixed(0)} ms (${showPlace(place)})`);

export function fullReport(result: TestResult, { object, operator }: Context): string {
  const { procedure, startedAt, checks } = result;
  const parameters = Object.entries(mainParameters(result)).map(([name, value]) => `${name} ${value ?? "?"}`);
  const heading = [
    `Test        ${procedure.name}  ${procedure.title ?? ""}`.trimEnd(),
    `Started     ${startedAt.toISOString()}`,
    `Object      ${object}`,
    `Operator    ${operator}`,
    `Parameters  ${parameters.join(", ")}`,
  ];
  const body = result.log.entries.length > 0 ? [table(result)] : [];
  const verdict = [
    ...checks.map(checkLine),
    ...faultLines(result),
    `${procedure.name} ${verdictLine(result)}`,
  ];
  return `${[heading, ...body, verdict].map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

/** One line, and one more for each thing that went wrong. */
export function briefReport(result: TestResult): string {
  const failed = result.checks.filter(({ verdict }) => verdict === "failed").map(checkLine);
  return `${[`${result.procedure.name.padEnd(12)} ${verdictLine(result)}`, ...failed, ...faultLines(result)].join("\n")}\n`;
}

export function jsonReport(result: TestResult, context: Context): string {
  const { procedure, verdict, reason, startedAt, durationMs, responses, checks } = result;
  const report = {
    test: procedure.name,
    title: procedure.title ?? "",
    verdict,
    reason,
    started: startedAt.toISOString(),
    durationMs: tenths(durationMs),
    ...context,
    parameters: mainParameters(result),
    responses,
    checks,
    events: inOrder(result),
  };
  const plain = (key: string, value: unknown): unknown => {
    if (key === "place") return showPlace(value as CheckResult["place"]);
    if (key === "at" || key === "end") return tenths(value as number);
    return key === "position" || key === "late" ? undefined : value;
  };
  return `${JSON.stringify(report, plain)}\n`;
}
