/** The log goes to standard error: as sentences on a terminal, and as JSON lines anywhere else. */

import { pino, type Level, type Logger } from "pino";
import { printable } from "../admin/view/words.js";
import { LogSink, type LogState } from "./log-sink.js";

export interface LogLine {
  readonly level: Level;
  readonly time: string;
  readonly call?: string;
  readonly msg: string;
  /** A call record that its file has not taken. */
  readonly record?: string;
  readonly err?: { readonly stack?: string };
}

const ours = new WeakSet<Logger>();
/** All logs of the process share it, so that their lines stay whole and in order. */
let standardError: { readonly sink: LogSink; readonly isTerminal: boolean } | undefined;

/** Hands each line to `show`, or writes it as JSON. */
export function createLog(level: Level, show?: (line: LogLine) => void): Logger {
  const options = {
    level,
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  const { sink } = (standardError ??= openStandardError());
  const present =
    show ?? (standardError.isTerminal ? (line: LogLine): void => sink.write(sentenceOf(line)) : undefined);
  const log = pino(
    options,
    present ? { write: (json) => present(shown(JSON.parse(json) as LogLine)) } : sink,
  );
  if (!show) sink.onRecovery = (sentence) => log.error(sentence);
  ours.add(log);
  return log;
}

/** A logger that a program has brought keeps its level. */
export function setLevel(log: Logger, level: Level): void {
  if (ours.has(log)) log.level = level;
}

export function logState(): LogState {
  return standardError?.sink.state ?? { problem: undefined, lost: 0 };
}

function openStandardError(): NonNullable<typeof standardError> {
  const sink = new LogSink(2);
  process.on("exit", () => sink.finish());
  // Touching the stream also makes a pipe non-blocking, so that its reader cannot hold up the calls.
  return { sink, isTerminal: process.stderr.isTTY };
}

/** A caller chooses its number, which must not steer a terminal. */
const shown = (line: LogLine): LogLine => ({ ...line, msg: printable(line.msg) });

function sentenceOf({ level, time, call, msg, record, err }: LogLine): string {
  const stack = err?.stack?.split("\n").map(printable).join("\n");
  return `${[time, level.padEnd(5), call, msg, record && printable(record), stack].filter(Boolean).join(" ")}\n`;
}
