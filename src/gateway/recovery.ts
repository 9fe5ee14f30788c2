/** What a gateway that died has left beside its call records. */

import { appendFile, open, readdir, truncate } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Logger } from "pino";
import type { CallRecord } from "../core/call/record.js";
import { journalPrefix, lock, type JournalFile } from "./journal.js";

const RECORD_START = '{"version":';
const LONGEST_LINE = 1 << 16;
/** A record that was written, but not yet settled in the journal, is this near the end of the file. */
const SEARCHED_OCTETS = 16 << 20;

export type JournalRecord = CallRecord & { readonly recovered?: true };

function parse(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function isRecord(value: unknown): value is JournalRecord {
  const { id, startedAt, answeredAt, endedAt } = (value ?? {}) as Partial<CallRecord>;
  const isTime = (ms: unknown): boolean => typeof ms === "number" && !Number.isNaN(new Date(ms).getTime());
  return (
    typeof id === "string" && [startedAt, answeredAt ?? 0, endedAt].every(isTime) && answeredAt !== undefined
  );
}

async function tailOf(path: string, octets: number): Promise<{ tail: Buffer; size: number }> {
  const file = await open(path, "r");
  try {
    const { size } = await file.stat();
    const length = Math.min(size, octets);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, size - length);
    return { tail: buffer.subarray(0, bytesRead), size };
  } finally {
    await file.close();
  }
}

/** Half a record is cut off, since the journal has it whole. Anything else only gets its line's end. */
export async function mendLastLine(path: string, log: Logger): Promise<void> {
  const { tail, size } = await tailOf(path, LONGEST_LINE);
  const rest = tail.subarray(tail.lastIndexOf("\n") + 1);
  if (rest.length === 0) return;
  // After a power cut a file may end in zeros.
  const torn = rest.toString().replaceAll("\0", "");
  const ours = RECORD_START.startsWith(torn.slice(0, RECORD_START.length)) && rest.length < LONGEST_LINE;
  if (!ours || parse(rest.toString()) !== undefined) return appendFile(path, "\n");
  log.warn({ torn }, `The last line of ${path} was torn, and is removed.`);
  await truncate(path, size - rest.length).catch(() => appendFile(path, "\n"));
}

/** The journals that no running gateway holds, now locked, and those of their records that `path` lacks. */
export async function recover(path: string): Promise<{ files: JournalFile[]; records: JournalRecord[] }> {
  const names = await readdir(dirname(path)).catch(() => []);
  const files: JournalFile[] = [];
  const records = new Map<string, JournalRecord>();
  for (const name of names.filter((each) => each.startsWith(journalPrefix(path))).sort()) {
    const file = join(dirname(path), name);
    const handle = await open(file, "r+").catch(() => undefined);
    if (!handle) continue;
    const status = lock(handle) ? await handle.stat() : undefined;
    // Without a link, its gateway has replaced it since it was opened here.
    if (!status?.isFile() || status.nlink === 0) {
      await handle.close();
      continue;
    }
    files.push({ path: file, handle });
    for (const entry of (await handle.readFile("utf8")).split("\n").map(parse)) {
      if (typeof entry === "string") records.delete(entry);
      if (!isRecord(entry)) continue;
      // Only a call that was running has no end of its own yet.
      const lastAlive = Math.max(entry.answeredAt ?? entry.startedAt, Math.round(status.mtimeMs));
      records.set(entry.id, entry.endedAt === 0 ? { ...entry, endedAt: lastAlive } : entry);
    }
  }
  if (records.size > 0) {
    const written = await tailOf(path, SEARCHED_OCTETS).catch(() => undefined);
    for (const [, id] of written?.tail.toString().matchAll(/"id":"(\w+)".*\}$/gm) ?? []) records.delete(id!);
  }
  return { files, records: [...records.values()] };
}
