/** The commands that talk to a running gateway. Each is loaded when it runs. */

import { InvalidArgumentError, Option, type Command } from "commander";

export interface ApiOptions {
  readonly url?: string;
  readonly config?: string;
  readonly tokenFile?: string;
  readonly json?: boolean;
}

export interface CallsOptions extends ApiOptions {
  readonly live?: boolean;
  readonly failed?: boolean;
  readonly number?: string;
  readonly limit?: number;
  readonly messages?: boolean;
}

export function withApiOptions(command: Command): Command {
  return command
    .option("--url <url>", "the admin port (default: from -c, or $IWF_URL, or http://127.0.0.1:8080)")
    .option("-c, --config <file>", "take the admin port and its token from the gateway's configuration")
    .option("--token-file <file>", "a file with the admin token (default: from -c, or $IWF_TOKEN)");
}

function limitOption(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Expected a number from 1 up.");
  return Number(text);
}

export function addApiCommands(program: Command): void {
  const add = (name: string, description: string): Command =>
    withApiOptions(program.command(name).description(description)).option("--json", "write the API's JSON");

  add("status", "show a running gateway's state; exit 1 unless it takes calls").action(
    async (options: ApiOptions) => (await import("./status.js")).status(options),
  );

  add("calls", "list a running gateway's live and recent calls, or explain one")
    .argument("[id]", "a call's identifier, or at least its first 6 characters")
    .addOption(new Option("--live", "only calls in progress").conflicts("failed"))
    .option("--failed", "only calls that failed")
    .option("--number <digits>", "only calls with this in either number")
    .option("--limit <count>", "the most calls to list (default: 500)", limitOption)
    .option("--messages", "with an identifier: show each signalling message in full")
    .action(async (id: string | undefined, options: CallsOptions) =>
      (await import("./calls.js")).calls(id, options),
    );

  add("hangup", "clear a call of a running gateway")
    .alias("hang-up")
    .argument("<id>", "the call's identifier, or at least its first 6 characters")
    .action(async (id: string, options: ApiOptions) => (await import("./calls.js")).hangUp(id, options));
}
