/** `iwf decode`: runs the live receivers over a recording. */

import { readFile } from "node:fs/promises";
import { decodeCsd } from "./csd.js";
import { decodeModem } from "./modem.js";
import { decodeNmt } from "./nmt.js";
import type { DecodeOptions } from "./options.js";
import type { Findings } from "./output.js";
import { SIGNALS } from "./signals.js";

const READ_ERRORS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "this is a folder",
  EACCES: "permission to read it is denied",
  ERR_FS_FILE_TOO_LARGE: "the file is larger than 2 GiB",
};

async function find(file: string, options: DecodeOptions): Promise<Findings> {
  const bytes = await readFile(file);
  if (bytes.length === 0) throw new Error("the file is empty");
  if (options.signal === "csd") return decodeCsd(bytes, options);
  const signal = SIGNALS[options.signal];
  return "system" in signal
    ? decodeNmt(signal.system, file, bytes, options)
    : decodeModem(signal, file, bytes, options);
}

export async function decode(file: string, options: DecodeOptions): Promise<void> {
  const { data, frames, notes, parityErrors, listing } = await find(file, options).catch((error: unknown) => {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Error(`${file}: ${READ_ERRORS[code] ?? message}`);
  });
  if (parityErrors > 0) notes.push(`${parityErrors} characters have the wrong parity: see --format`);
  if (!listing) notes.push(`${data.length} characters`);
  process.stderr.write(notes.map((note) => `${note}\n`).join(""));
  if (!options.frames) process.stdout.write(listing?.join("") ?? Uint8Array.from(data));
  else for (const frame of frames) process.stdout.write(`${JSON.stringify(frame)}\n`);
}
