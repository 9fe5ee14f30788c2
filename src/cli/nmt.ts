/** `iwf nmt`: the NMT system simulator's commands. What they do is loaded when one runs. */

import { InvalidArgumentError, Option, type Command } from "commander";

export interface LineOptions {
  readonly config?: string;
  readonly line?: readonly string[];
  readonly system?: "450" | "900";
  readonly mobile?: string;
  readonly password?: string;
}

export interface NmtRunOptions extends LineOptions {
  readonly execute?: string;
  readonly object?: "MS" | "MTX";
  readonly set?: string;
  readonly number?: string;
  readonly priority?: string;
  readonly scan?: number;
  readonly slack: number;
  readonly testHead?: boolean;
  readonly limit: number;
  readonly seed: number;
  readonly operator?: string;
  readonly verbose?: boolean;
  readonly json?: boolean;
  readonly wav?: string;
}

export interface NmtDialOptions extends LineOptions {
  readonly answer?: boolean;
  readonly bits: "7" | "8";
}

const matching = (pattern: RegExp, expected: string) => (text: string) => {
  if (!pattern.test(text)) throw new InvalidArgumentError(`Expected ${expected}.`);
  return text;
};

const between = (least: number, most: number) => (text: string) => {
  const value = /^\d+(\.\d+)?$/.test(text) ? Number(text) : NaN;
  if (!(value >= least && value <= most))
    throw new InvalidArgumentError(`Expected a number from ${least} to ${most}.`);
  return value;
};

const mobileNumber = matching(/^\d{7}$/, "seven digits");
const dialledNumber = matching(/^[\d*#A-D]{1,32}$/, "up to 32 of the keys 0 to 9, *, # and A to D");

function withLines(command: Command): Command {
  const line = new Option(
    "--line <channel=local,remote>",
    "an RTP line, as 88=127.0.0.1:31000,127.0.0.1:30000[,PCMU]; repeat it, the calling channel first",
  );
  return command
    .option("-c, --config <file>", "take the lines and the subscriber from this gateway's configuration")
    .addOption(
      line.argParser((text, all: string[] | undefined) => [...(all ?? []), text]).conflicts("config"),
    )
    .addOption(
      new Option("--system <MHz>", "the system (default: the configuration's, or 900)").choices([
        "450",
        "900",
      ]),
    )
    .option("--mobile <number>", "the mobile's number, Z X1..X6", mobileNumber)
    .option("--password <digits>", "the mobile's password", matching(/^\d{3}$/, "three digits"));
}

export function addNmtCommand(program: Command): void {
  const nmt = program
    .command("nmt")
    .description("test an NMT mobile or exchange with the system simulator of Doc 900-5");

  withLines(nmt.command("run", { isDefault: true }))
    .description("run tests; with no lines, against a simulated mobile on simulated time")
    .argument(
      "[tests...]",
      "shipped tests such as 3.4.2, groups such as 3.6 or mtx, or files; all by default",
    )
    .option("-e, --execute <procedure>", 'run this text, such as "T 1a W SI1 T 2a P 1 W 10a"')
    .addOption(
      new Option("--object <kind>", "what is tested (default: MTX with -c, or else MS)").choices([
        "MS",
        "MTX",
      ]),
    )
    .option("--set <parameters>", 'the parameters at the start of each test, such as "T1 88 Y1 6"')
    .option("--number <digits>", "the number that is dialled to an exchange", dialledNumber)
    .option("--priority <number>", "a subscriber of the exchange who has priority", mobileNumber)
    .option(
      "--scan <seconds>",
      "on lines: the time that the mobile takes to scan the band",
      between(0.1, 100),
    )
    .option("--slack <ms>", "on lines: what their delay may add to an interval", between(0, 5000), 150)
    .option("--test-head", "on lines: 300 Hz is played into the mobile, so its microphone can be checked")
    .option("--limit <seconds>", "fail a test that lasts longer", between(1, 14_400), 3600)
    .option("--seed <number>", "for random frames, noise and fading", between(0, 2 ** 32), 1)
    .option("--operator <name>", "for the report")
    .option("-v, --verbose", "write the whole report of each test, even if there are several")
    .option("--json", "write one JSON object for each test")
    .option("--wav <folder>", "write each test's audio there, a file for each channel")
    .action(async (tests: string[], options: NmtRunOptions) =>
      (await import("./nmt-run.js")).runTests(tests, options),
    );

  withLines(nmt.command("dial"))
    .description(
      "be a simulated mobile and its base station on the lines, with a data call on standard input and output",
    )
    .argument("[number]", "the number to call; none with --answer", dialledNumber)
    .option("--answer", "wait for a call to the mobile, and answer it")
    .addOption(new Option("--bits <size>", "the DMS character size").choices(["7", "8"]).default("8"))
    .action(async (number: string | undefined, options: NmtDialOptions, command: Command) => {
      if (options.config === undefined && !options.line)
        command.error("error: the lines are missing. Give -c or --line");
      if ((number === undefined) !== (options.answer === true))
        command.error("error: give either a number or --answer");
      return (await import("./nmt-dial.js")).dialNmt(number, options);
    });

  nmt
    .command("list")
    .description("list the shipped tests, and those of Doc 900-5 that are left out")
    .action(async () => (await import("./nmt-run.js")).listTests());
}
