/** Reads a configuration file as text, in whichever Unicode form an editor saved it. */

import { closeSync, openSync, readSync } from "node:fs";
import * as E from "fp-ts/lib/Either.js";

const LARGEST_FILE = 1 << 20;

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EISDIR: "a folder",
  EACCES: "one that this user may not read",
};

/** Reads rather than asks for the size, since a pipe has none. */
function readAtMost(file: string, limit: number): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const bytes = Buffer.alloc(limit);
    let length = 0;
    while (length < limit) {
      const count = readSync(descriptor, bytes, length, limit - length, null);
      if (count === 0) break;
      length += count;
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero half of the first character, which is ASCII. */
function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const isLittleEndian = (first === 0xff && second === 0xfe) || second === 0;
  if (bytes.length % 2 === 1 || !(isBigEndian || isLittleEndian)) return bytes.toString("utf8");
  return (isBigEndian ? bytes.swap16() : bytes).toString("utf16le");
}

/** Bytes that are not UTF-8 become U+FFFD, which does no harm in a comment. */
export function readTextFile(file: string): E.Either<string, string> {
  let bytes: Buffer;
  try {
    bytes = readAtMost(file, LARGEST_FILE + 1);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    return E.left(`expected a configuration file, found ${READ_FAILURES[code] ?? `an error (${message})`}`);
  }
  if (bytes.length > LARGEST_FILE) {
    return E.left(`expected a file of at most 1 MiB (${LARGEST_FILE} bytes), found a larger one`);
  }
  const text = decodeText(bytes);
  return text.includes("\0")
    ? E.left("expected YAML text in UTF-8 or UTF-16, found binary data")
    : E.right(text);
}
