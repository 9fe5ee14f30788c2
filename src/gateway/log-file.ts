/** Lets standard error be rotated when it has been sent to a file. */

import { closeSync, constants, fstatSync, openSync, readlinkSync, statSync, type Stats } from "node:fs";
import { lastError, libc } from "../signalling/libc.js";

const F_GETFL = 3;
const F_SETFL = 4;

const same = (a: Stats, b: Stats | undefined): boolean => a.dev === b?.dev && a.ino === b.ino;

/** Gives the function that opens the file's path again after a rename. That returns a sentence if it fails. */
export function followLogFile(): () => string | undefined {
  let path: string;
  try {
    if (!fstatSync(2).isFile()) return () => undefined;
    // After `2>file`, and the file's truncation, the next line would otherwise land behind a run of zeros.
    libc.fcntl(2, F_SETFL, libc.fcntl(2, F_GETFL, 0) | constants.O_APPEND);
    path = readlinkSync("/proc/self/fd/2");
    if (!same(fstatSync(2), statSync(path))) return () => undefined;
  } catch {
    // Without /proc, or with a file that has no name, there is no path to follow.
    return () => undefined;
  }
  return () => {
    try {
      const old = fstatSync(2);
      if (same(old, statSync(path, { throwIfNoEntry: false }))) return undefined;
      const fresh = openSync(path, "a", old.mode & 0o777);
      if (same(old, fstatSync(1))) libc.dup2(fresh, 1);
      const failure = libc.dup2(fresh, 2) < 0 ? lastError() : undefined;
      closeSync(fresh);
      return failure && `Cannot open the log ${path} again (${failure}).`;
    } catch (error) {
      return `Cannot open the log ${path} again (${String((error as NodeJS.ErrnoException).code)}).`;
    }
  };
}
