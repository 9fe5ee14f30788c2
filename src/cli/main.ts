#!/usr/bin/env node
/** The `iwf` command. Each subcommand is loaded when it runs, so that the quick ones start quickly. */

import { createRequire } from "node:module";
import { Command, Option } from "commander";
import { addApiCommands } from "./api-client-options.js";
import type { BearerOptions } from "./bearer.js";
import { addCaptureCommand } from "./capture-options.js";
import type { DecodeOptions } from "./decode/options.js";
import { SIGNALS } from "./decode/signals.js";
import type { DialOptions } from "./dial-options.js";
import { addNmtCommand } from "./nmt.js";
import { bearerOption, formatOption, portOption } from "./options.js";

const { version } = createRequire(import.meta.url)("#package") as { version: string };
const program = new Command("iwf")
  .description("A GSM interworking function: data calls between mobiles, SIP trunks and TCP hosts.")
  .version(version)
  .showHelpAfterError("Try --help.");

program
  .command("run")
  .description("run the gateway")
  .requiredOption("-c, --config <file>", "the configuration")
  .action(async ({ config }: { config: string }) => (await import("./run.js")).run(config));

program
  .command("check")
  .description("validate a configuration")
  .requiredOption("-c, --config <file>", "the configuration")
  .action(async ({ config }: { config: string }) => (await import("./check.js")).check(config));

program
  .command("schema")
  .description("write the configuration's JSON Schema, for editors")
  .action(async () => (await import("./schema.js")).schema());

addApiCommands(program);
addCaptureCommand(program);
addNmtCommand(program);

program
  .command("demo")
  .description("place calls through a gateway, between a simulated MSC and PSTN on loopback")
  .option("--stay", "go on placing calls until interrupted")
  .action(async ({ stay }: { stay?: boolean }) => (await import("./demo.js")).demo(stay === true));

program
  .command("dial")
  .description("be a simulated mobile, on standard input and output or as a serial port")
  .argument("[number]", "the number to call; none with --answer, and optional with --pty")
  .option(
    "-c, --config <file>",
    "play the MSC for this configuration's gateway; without it, the far end echoes",
  )
  .option("--bearer <speed,name,ce>", "the bearer as AT+CBST values (default: 71,0,1)", bearerOption)
  .option("--format <8N1>", "data bits, parity and stop bits", formatOption)
  .option("--calling <number>", "the mobile's own number", "1001")
  .option("--half-rate", "use a half-rate channel")
  .option("--compress", "ask for V.42bis in a non-transparent call")
  .option("--answer", "wait for a call to the number of --calling, and answer it; needs -c")
  .option("--pty", "be a serial port that takes AT commands, and print its path")
  .option("--link <path>", "with --pty: make a symbolic link to the port")
  .action(async (number: string | undefined, options: DialOptions, command: Command) => {
    if (options.answer && options.config === undefined) command.error("error: option '--answer' needs -c");
    if (options.answer && number !== undefined)
      command.error("error: option '--answer' takes no number to call. The mobile's own is --calling");
    if (options.pty) return (await import("./dial-pty.js")).dialPty(number, options, version);
    if (number === undefined && !options.answer) command.error("error: missing required argument 'number'");
    if (options.link !== undefined) command.error("error: option '--link <path>' needs --pty");
    return (await import("./dial.js")).dial(number, options);
  });

program
  .command("bearer")
  .description("explain a bearer capability, and show its mapping to the ISDN")
  .argument("<value...>", "the element's contents in hex, without tag and length, or AT+CBST values")
  .option("--isdn", "the value is a Q.931 bearer capability, to be mapped to GSM")
  .option("--json", "write one JSON object")
  .action(async (words: string[], options: BearerOptions) =>
    (await import("./bearer.js")).bearer(words.join(" "), options),
  );

program
  .command("decode")
  .description("write the user data in a recording to standard output")
  .argument("<file>", "a WAV, .alaw, .ulaw or pcap file")
  .addOption(
    new Option("--signal <name>", "what the recording holds")
      .choices(["csd", ...Object.keys(SIGNALS)])
      .makeOptionMandatory(),
  )
  .addOption(new Option("--from <sender>", "whose data to decode").choices(["caller", "answerer"]))
  .option("--format <8N1>", "data bits, parity and stop bits", formatOption)
  .option(
    "--bearer <speed,name,ce>",
    "for csd: the bearer as AT+CBST values, if not the one that the frames show",
    bearerOption,
  )
  .option("--port <number>", "the UDP destination port of the RTP stream in a pcap", portOption)
  .option("--frames", "write one JSON object for each frame instead")
  .action(async (file: string, options: DecodeOptions) =>
    (await import("./decode/index.js")).decode(file, options),
  );

// A reader that has had enough, such as `head`, is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") process.exit();
  process.stderr.write(`Cannot write to standard output (${String(error.code)}).\n`);
  process.exit(1);
});

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(`${error instanceof Error ? error.message : String(error)}\n`);
  process.exitCode = 1;
}
