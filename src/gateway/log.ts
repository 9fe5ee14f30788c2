/** The log goes to standard error: as sentences on a terminal, and as JSON lines anywhere else. */

import { pino, type DestinationStream, type Level, type Logger } from "pino";

export interface LogLine {
  readonly level: Level;
  readonly time: string;
  readonly call?: string;
  readonly msg: string;
  readonly err?: { readonly stack: string };
}

/** Hands each line to `show`, or writes it as JSON. */
export function createLog(level: Level, show?: (line: LogLine) => void): Logger {
  const options = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  const present = show ?? (process.stderr.isTTY ? showOnTerminal : undefined);
  if (!present) return pino(options, standardError());
  return pino(options, { write: (json) => present(JSON.parse(json) as LogLine) });
}

/** A line that cannot be written, as on a full disk, is lost. It must not throw into the caller. */
function standardError(): DestinationStream {
  // A destination keeps all that it failed to write, so it is replaced.
  const open = (): DestinationStream =>
    pino.destination({ fd: 2, sync: true }).on("error", () => (stream = open()));
  let stream = open();
  return { write: (line) => stream.write(line) };
}

function showOnTerminal({ level, time, call, msg, err }: LogLine): void {
  const line = [time, level.padEnd(5), call, msg, err?.stack].filter(Boolean).join(" ");
  process.stderr.write(`${line}\n`);
}
