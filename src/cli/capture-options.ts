import { InvalidArgumentError, type Command } from "commander";
import { withApiOptions, type ApiOptions } from "./api-client-options.js";

export interface CaptureOptions extends ApiOptions {
  readonly output: string;
  readonly number?: string;
  readonly userData?: boolean;
  readonly seconds?: number;
}

function secondsOption(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("Expected a number above 0.");
  return Number(text);
}

export function addCaptureCommand(program: Command): void {
  withApiOptions(
    program.command("capture").description("capture one call of a running gateway, for Wireshark"),
  )
    .argument("[id]", "a running call's identifier, or at least its first 6 characters")
    .requiredOption("-o, --output <file>", "a new pcapng file, or - for standard output")
    .option("--number <pattern>", "wait for the next call to or from this number instead")
    .option("--user-data", "keep the media's payload, which iwf decode needs")
    .option(
      "--seconds <count>",
      "stop this long after the call is found (default: at the call's end, or on Ctrl-C)",
      secondsOption,
    )
    .action(async (id: string | undefined, options: CaptureOptions, command: Command) => {
      if ((id === undefined) === (options.number === undefined))
        command.error("error: give either a call's identifier or --number");
      return (await import("./capture.js")).capture(id, options);
    });
}
