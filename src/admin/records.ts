/** The file of call records: one JSON line a call. */

import { appendFile } from "node:fs/promises";
import type { Logger } from "pino";
import type { CallRecord } from "../core/call/record.js";

/** Records that may wait for a slow disk. Any more go to the log. */
const MAX_WAITING = 10_000;

function lineOf(record: CallRecord): string {
  const time = (ms: number | null): string | null => (ms === null ? null : new Date(ms).toISOString());
  const { startedAt, answeredAt, endedAt } = record;
  return (
    JSON.stringify({
      ...record,
      startedAt: time(startedAt),
      answeredAt: time(answeredAt),
      endedAt: time(endedAt),
    }) + "\n"
  );
}

export class RecordFile {
  private waiting: string[] = [];
  private writing: Promise<void> | undefined;

  private constructor(
    private readonly path: string,
    private readonly log: Logger,
  ) {}

  static async open(path: string, log: Logger): Promise<RecordFile> {
    await appendFile(path, "").catch((error: unknown) => {
      throw new Error(
        `Cannot write call records to ${path} (${String((error as NodeJS.ErrnoException).code)}).`,
      );
    });
    return new RecordFile(path, log);
  }

  write(record: CallRecord): void {
    if (this.waiting.length < MAX_WAITING) this.waiting.push(lineOf(record));
    else this.giveUp([lineOf(record)], "the disk is too slow");
    this.writing ??= this.flush();
  }

  async close(): Promise<void> {
    await this.writing;
  }

  // The file is opened for each write, so it can be rotated without telling us.
  private async flush(): Promise<void> {
    while (this.waiting.length > 0) {
      const lines = this.waiting;
      this.waiting = [];
      await appendFile(this.path, lines.join("")).catch((error: unknown) =>
        this.giveUp(lines, String((error as NodeJS.ErrnoException).code)),
      );
    }
    this.writing = undefined;
  }

  private giveUp(lines: readonly string[], why: string): void {
    for (const line of lines)
      this.log.error({ record: line.trim() }, `Cannot write a call record to ${this.path} (${why}).`);
  }
}
