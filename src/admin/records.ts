/** The file of call records: one JSON line a call. */

import { appendFile, open, type FileHandle } from "node:fs/promises";
import type { Logger } from "pino";
import type { CallRecord } from "../core/call/record.js";

/** Records that may wait for the disk. Any more are only in the log. */
const MAX_WAITING = 10_000;
/** Each write is synced, so in a busy gateway records go together. */
const PAUSE_MS = 50;
const RETRY_MS = 1000;
const DISK_FULL = ["ENOSPC", "EDQUOT"];

export interface RecordsState {
  /** Why records cannot be written now, as a sentence. */
  readonly problem: string | undefined;
  readonly waiting: number;
  readonly lost: number;
}

interface Line {
  readonly id: string;
  readonly text: string;
  logged?: boolean;
}

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? String(error);

function lineOf(record: CallRecord): Line {
  const time = (ms: number | null): string | null => (ms === null ? null : new Date(ms).toISOString());
  const { id, startedAt, answeredAt, endedAt } = record;
  const times = { startedAt: time(startedAt), answeredAt: time(answeredAt), endedAt: time(endedAt) };
  return { id, text: `${JSON.stringify({ ...record, ...times })}\n` };
}

export class RecordFile {
  /** Hears of each record that no longer waits. */
  onSettled: (id: string) => void = () => undefined;

  private readonly waiting: Line[] = [];
  private writing: Promise<void> | undefined;
  private wake: (() => void) | undefined;
  private failure: string | undefined;
  private lost = 0;
  /** The file ends in a part of a line, which could not be taken back. */
  private torn = false;
  private closed = false;

  private constructor(
    readonly path: string,
    private readonly log: Logger,
  ) {}

  /** A full disk does not stop the start. Any other fault rejects with a sentence. */
  static async open(path: string, log: Logger): Promise<RecordFile> {
    await appendFile(path, "").catch((error: unknown) => {
      if (!DISK_FULL.includes(codeOf(error)))
        throw new Error(`Cannot write call records to ${path} (${codeOf(error)}).`);
    });
    return new RecordFile(path, log);
  }

  get state(): RecordsState {
    const { path, failure, waiting, lost } = this;
    const problem = failure && `Cannot write call records to ${path} (${failure}).`;
    return { problem, waiting: waiting.length, lost };
  }

  write(record: CallRecord): void {
    const line = lineOf(record);
    if (this.waiting.length >= MAX_WAITING) {
      this.failure ??= "the disk is too slow";
      this.report(line, `It is only in this line, since ${MAX_WAITING} others are waiting.`);
      this.lost++;
      this.onSettled(line.id);
      return;
    }
    this.waiting.push(line);
    this.writing ??= this.flush();
  }

  /** Tries once more to write what is waiting. */
  async close(): Promise<void> {
    this.closed = true;
    this.wake?.();
    await this.writing;
    const { problem, waiting } = this.state;
    if (waiting > 0)
      this.log.error(
        `${problem} The gateway stops with ${waiting} unwritten. Each is in this log, in the field "record".`,
      );
  }

  private async flush(): Promise<void> {
    while (this.waiting.length > 0) {
      const last = this.closed;
      const failure = await this.append().then(() => undefined, codeOf);
      if (this.failure !== undefined && failure === undefined)
        this.log.info(`Call records are written to ${this.path} again.`);
      this.failure = failure;
      if (failure !== undefined) for (const line of this.waiting) this.report(line, "It waits.");
      if (failure !== undefined && last) break;
      if (!this.closed) await this.pause(failure === undefined ? PAUSE_MS : RETRY_MS);
    }
    this.writing = undefined;
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  // The file is opened for each write, so it can be rotated without telling us.
  private async append(): Promise<void> {
    const file = await open(this.path, "a");
    try {
      if (this.torn && (await file.stat()).size > 0) await file.write("\n");
      this.torn = false;
      await this.appendTo(file, [...this.waiting]);
    } finally {
      await file.close();
    }
  }

  private async appendTo(file: FileHandle, lines: readonly Line[]): Promise<void> {
    const octets = Buffer.from(lines.map(({ text }) => text).join(""));
    let [written, whole] = [0, 0];
    try {
      try {
        while (written < octets.length) written += (await file.write(octets, written)).bytesWritten;
      } finally {
        // A network's disk says only now that it is full. A pipe cannot be synced at all.
        await file.datasync().catch((error: unknown) => {
          if (codeOf(error) !== "EINVAL") throw error;
        });
        whole = octets.subarray(0, written).lastIndexOf("\n") + 1;
      }
    } finally {
      if (whole < written) await this.takeBack(file, written - whole);
      let count = 0;
      for (let at = 0; at < whole; count++) at += Buffer.byteLength(lines[count]!.text);
      for (const { id } of this.waiting.splice(0, count)) this.onSettled(id);
    }
  }

  /** A reader must never meet half a record. */
  private async takeBack(file: FileHandle, octets: number): Promise<void> {
    try {
      await file.truncate(Math.max(0, (await file.stat()).size - octets));
    } catch {
      this.torn = true;
    }
  }

  private report(line: Line, fate: string): void {
    if (line.logged) return;
    line.logged = true;
    const sentence = `Cannot write a call record to ${this.path} (${this.failure}). ${fate}`;
    this.log.error({ call: line.id, record: line.text.trim() }, sentence);
  }
}
