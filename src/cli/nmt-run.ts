/** `iwf nmt run` and `iwf nmt list`. Reports go to standard output, and what the operator must do to standard error. */

import { decodeNumber } from "../../codecs/nmt/values.js";
import { compileDsp, createDsp, type Dsp } from "../../dsp/index.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { Tap } from "../sim/nmt/ss/bench.js";
import { tcpSubscriber } from "../sim/nmt/ss/fixed-subscriber.js";
import type { Procedure } from "../sim/nmt/ss/language/syntax.js";
import { Library } from "../sim/nmt/ss/library.js";
import { Recorder } from "../sim/nmt/ss/recorder.js";
import { briefReport, fullReport, jsonReport } from "../sim/nmt/ss/report.js";
import { RtpLines } from "../sim/nmt/ss/rtp-lines.js";
import { runSimulated } from "../sim/nmt/ss/simulated-test.js";
import type { RunSettings, TestResult } from "../sim/nmt/ss/test-run.js";
import { reachable, readSite, type Site } from "./nmt-lines.js";
import { chooseTests, prioritySite, startingParameters } from "./nmt-setup.js";
import type { NmtRunOptions } from "./nmt.js";
import { interrupted } from "./signals.js";

const EXIT = { passed: 0, failed: 1, mistake: 2, interrupted: 130 };
const DEFAULT_NUMBER = "0123456789";

const say = (text: string): boolean => process.stderr.write(`${text}\n`);

interface Runner {
  readonly object: string;
  run(test: Procedure, settings: RunSettings, signal: AbortSignal): Promise<TestResult>;
  close(): void;
}

function simulatedRunner(dsp: Dsp, object: "MS" | "MTX", mobile: string | undefined, tap?: Tap): Runner {
  if (object === "MTX") throw new Error("An exchange is tested on lines. Give -c or --line.");
  if (mobile === undefined) throw new Error("Z and X1 to X6 of the simulated mobile must be from 1 to 10.");
  return {
    object: "the simulated mobile",
    run: (test, settings, signal) => runSimulated(dsp, test, settings, { signal, tap }),
    close: () => undefined,
  };
}

async function lineRunner(
  dsp: Dsp,
  object: "MS" | "MTX",
  site: Site,
  { slack: slackMs, testHead }: NmtRunOptions,
  tap?: Tap,
): Promise<Runner> {
  const { system, config, subscriber } = site;
  // The language knows a line only by its channel.
  const used = site.lines.filter(
    (line, at) => site.lines.findIndex(({ channel }) => channel === line.channel) === at,
  );
  for (const { channel, station } of site.lines.filter((line) => !used.includes(line)))
    say(`warning: channel ${channel} of ${station} is left out, since another station has that channel.`);
  const port = config?.numbers.find(
    ({ mobile, called, listen }) => listen && (mobile ?? called) === subscriber.number,
  )?.listen;
  const fixed = object === "MTX" && port ? tcpSubscriber(reachable(port)) : undefined;
  const lines = await RtpLines.open(dsp, used);
  const lineSettings = {
    system,
    plays: object === "MTX" ? "MS" : "MTX",
    slackMs,
    testHead,
    fixed,
    tap,
  } as const;
  return {
    object: `${object === "MTX" ? "the exchange" : "the mobile"} on channels ${used.map(({ channel }) => channel).join(", ")}`,
    async run(test, settings, signal) {
      const result = await lines.run(test, settings, lineSettings, signal, (entry) => {
        if (entry.kind === "manual") say(`${test.name}: operator: ${entry.text}`);
      });
      for (const { channel, local } of result.verdict === "failed" ? lines.silent : [])
        say(`No RTP has come for channel ${channel} on ${hostAndPort(local.address, local.port)}.`);
      return result;
    },
    close: () => lines.close(),
  };
}

async function runAll(names: readonly string[], options: NmtRunOptions): Promise<number> {
  const library = new Library();
  const { tests, object } = chooseTests(names, options, library);
  const site = readSite(options, object === "MTX" ? "MS" : "MTX");
  const parameters = startingParameters(site, object, options.set);
  const priority = prioritySite(site, options.priority);
  const routed = site.config?.routes.find(({ called }) => /^\d+$/.test(called))?.called;
  const settings: RunSettings = {
    ...{ library, parameters, dialled: options.number ?? routed ?? DEFAULT_NUMBER },
    withPriority: priority && startingParameters(priority, object, options.set),
    variables: new Map(options.scan === undefined ? [] : [["scan", 1000 * options.scan]]),
    ...{ seed: options.seed, limitMs: 1000 * options.limit },
  };
  const dsp = createDsp(await compileDsp());
  const recorder = options.wav === undefined ? undefined : new Recorder(options.wav);
  const runner =
    site.lines.length === 0
      ? simulatedRunner(dsp, object, decodeNumber(parameters.mobile), recorder?.tap)
      : await lineRunner(dsp, object, site, options, recorder?.tap);
  const context = { object: runner.object, operator: options.operator ?? process.env.USER ?? "unknown" };
  const isWhole = tests.length === 1 || options.verbose === true;
  const stop = new AbortController();
  void interrupted().then(() => stop.abort());

  const verdicts: TestResult["verdict"][] = [];
  try {
    for (const test of tests) {
      const result = await runner.run(test, settings, stop.signal);
      recorder?.save(test.name);
      if (isWhole && !options.json && verdicts.length > 0) process.stdout.write("\n");
      process.stdout.write((options.json ? jsonReport : isWhole ? fullReport : briefReport)(result, context));
      verdicts.push(result.verdict);
      if (stop.signal.aborted) return EXIT.interrupted;
    }
  } finally {
    runner.close();
  }
  const count = (verdict: string): number => verdicts.filter((each) => each === verdict).length;
  if (tests.length > 1 && !options.json)
    process.stdout.write(
      `\n${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped.\n`,
    );
  return count("failed") > 0 || count("passed") === 0 ? EXIT.failed : EXIT.passed;
}

export async function runTests(names: readonly string[], options: NmtRunOptions): Promise<void> {
  try {
    process.exitCode = await runAll(names, options);
  } catch (error) {
    say(error instanceof Error ? error.message : String(error));
    process.exitCode = EXIT.mistake;
  }
}

export function listTests(): void {
  const { shipped, omitted } = new Library();
  const row = (name: string, text: string): string => `  ${name.padEnd(15)} ${text}\n`;
  const rows = (ofExchange: boolean): string[] =>
    shipped
      .filter(({ object }) => (object === "MTX") === ofExchange)
      .map(({ name, title = "", system }) => row(name, system ? `${title} (NMT-${system} only)` : title));
  const left = omitted.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const lines = [
    ...["Tests of a mobile\n", ...rows(false), "\nTests of an exchange\n", ...rows(true)],
    ...["\nTests of Doc 900-5 that are left out\n", ...left.map(({ name, reason }) => row(name, reason))],
  ];
  process.stdout.write(lines.join(""));
}
