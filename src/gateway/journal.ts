/**
 * Keeps on disk what each call's record would be if the gateway died now, until the real one is written.
 * A line is a record, which replaces any earlier one of its call, or the quoted id of a call that is settled.
 */

import { randomBytes } from "node:crypto";
import { open, rm, statfs, type FileHandle } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { codeOf } from "../admin/records.js";
import type { CallRecord } from "../core/call/record.js";
import { lastError, libc } from "../signalling/libc.js";

/** Lines go together in a busy gateway. A call that starts this soon before a crash may leave no trace. */
const PAUSE_MS = 10;
/** How often the file is synced, and its time shows that the gateway still runs. */
const BEAT_MS = 1000;
/** Beyond this, and twice its size when new, it is written afresh. */
const COMPACT_OCTETS = 1 << 20;
const RESERVE_OCTETS = 8 << 20;
const LOCK_EX_NB = 2 | 4;
const FALLOC_FL_KEEP_SIZE = 1;

export interface JournalFile {
  readonly path: string;
  readonly handle: FileHandle;
}

/** Hidden, so that a pattern for rotating the records does not take it. */
export const journalPrefix = (records: string): string => `.${basename(records)}.journal-`;

/** Whether no running gateway holds the file. Several may share their records, and the kernel frees a dead one's lock. */
export function lock({ fd }: FileHandle): boolean {
  return libc.flock(fd, LOCK_EX_NB) === 0 || lastError() !== "EAGAIN";
}

async function discard({ path, handle }: JournalFile): Promise<void> {
  await rm(path, { force: true }).catch(() => undefined);
  await handle.close().catch(() => undefined);
}

/** Sets room aside behind the file's end, so that it still grows when the disk is full. Not every file system can. */
async function reserve({ path, handle }: JournalFile, size: number): Promise<void> {
  const free = await statfs(path).then(
    ({ bavail, bsize }) => bavail * bsize,
    () => 0,
  );
  libc.fallocate(handle.fd, FALLOC_FL_KEEP_SIZE, size, Math.min(RESERVE_OCTETS, Math.floor(free / 2)));
}

export class Journal {
  /** Why it cannot be written now, as a sentence. */
  problem: string | undefined;

  private readonly entries = new Map<string, string>();
  /** By call, so that they are bounded however slow the disk is. */
  private readonly unwritten = new Map<string, string>();
  private file: JournalFile | undefined;
  /** The file and `unwritten` together lack something, so only a new file will do. */
  private stale = true;
  private room = 0;
  private unsynced = false;
  private beating = false;
  private writing: Promise<void> | undefined;
  private readonly timer = setInterval(() => void this.beat(), BEAT_MS).unref();

  /** The `superseded` files are removed once their `records` are safe in a new one. */
  constructor(
    private readonly recordsPath: string,
    records: readonly CallRecord[],
    private readonly superseded: JournalFile[],
    private readonly log: Logger,
  ) {
    for (const record of records) this.entries.set(record.id, `${JSON.stringify(record)}\n`);
    this.writing = this.flush();
  }

  put(record: CallRecord): void {
    const line = `${JSON.stringify(record)}\n`;
    if (this.entries.get(record.id) === line) return;
    this.entries.set(record.id, line);
    this.queue(record.id, line);
  }

  settle(id: string): void {
    if (this.entries.delete(id)) this.queue(id, `${JSON.stringify(id)}\n`);
  }

  /** At a stop on a full disk, the records that wait can then have that room. */
  async freeReserve(): Promise<void> {
    await this.writing;
    const handle = this.file?.handle;
    await handle
      ?.stat()
      .then(({ size }) => handle.truncate(size))
      .catch(() => undefined);
  }

  /** The file stays only if it has records for the next start. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.writing;
    if (this.entries.size > 0) await this.flush();
    const files = [...this.superseded, ...(this.file ? [this.file] : [])];
    await Promise.all(files.map((file) => (this.entries.size > 0 ? file.handle.close() : discard(file))));
  }

  private queue(id: string, line: string): void {
    // After a failure, the next beat writes everything afresh.
    if (this.problem !== undefined || this.unwritten.size > COMPACT_OCTETS / 64) this.stale = true;
    else this.unwritten.set(id, line);
    if (this.problem === undefined) this.writing ??= this.flush();
  }

  private async flush(): Promise<void> {
    try {
      do {
        await (this.file && !this.stale ? this.append(this.file) : this.renew());
        if (this.problem !== undefined) this.log.info("The journal of running calls is written again.");
        this.problem = undefined;
        await sleep(PAUSE_MS);
      } while (this.unwritten.size > 0 || this.stale);
    } catch (error) {
      const problem = `Cannot write the journal of running calls in ${dirname(this.recordsPath)} (${codeOf(error)}).`;
      if (problem !== this.problem) this.log.error(`${problem} A crash would leave them without records.`);
      this.problem = problem;
      this.stale = true;
    }
    this.writing = undefined;
  }

  private async append({ handle }: JournalFile): Promise<void> {
    const text = [...this.unwritten.values()].join("");
    this.unwritten.clear();
    this.room -= text.length;
    await handle.appendFile(text);
    this.unsynced = true;
    // A full disk has no room for a new file. This one is still right, so it goes on for a while.
    if (this.room <= 0) await this.rewrite().catch(() => (this.room = COMPACT_OCTETS / 16));
  }

  private async renew(): Promise<void> {
    this.unwritten.clear();
    this.stale = false;
    await this.rewrite();
  }

  private async rewrite(): Promise<void> {
    // The names sort by age.
    const name = `${journalPrefix(this.recordsPath)}${Date.now()}-${randomBytes(4).toString("hex")}`;
    const path = join(dirname(this.recordsPath), name);
    const file = { path, handle: await open(path, "ax", 0o600) };
    // Never empty, so that a full disk shows.
    const text = `\n${[...this.entries.values()].join("")}`;
    try {
      if (!lock(file.handle)) throw new Error("another gateway has taken it");
      await file.handle.appendFile(text);
      if (this.entries.size > 0) await file.handle.datasync();
    } catch (error) {
      await discard(file);
      throw error;
    }
    if (this.file) this.superseded.push(this.file);
    this.file = file;
    this.room = Math.max(COMPACT_OCTETS, text.length);
    await Promise.all(this.superseded.splice(0).map(discard));
    await reserve(file, text.length);
  }

  private async beat(): Promise<void> {
    if (this.problem !== undefined) {
      // The old file is out of date, and a new time would say that its calls still run.
      this.writing ??= this.flush();
      return;
    }
    if (this.beating || !this.file || (this.entries.size === 0 && !this.unsynced)) return;
    const { handle } = this.file;
    const { unsynced } = this;
    [this.beating, this.unsynced] = [true, false];
    try {
      await handle.utimes(new Date(), new Date());
      if (unsynced) await handle.datasync();
    } catch {
      // The file has been replaced meanwhile, or the next write will tell.
    }
    this.beating = false;
  }
}
