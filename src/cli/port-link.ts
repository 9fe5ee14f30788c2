/** A fixed name for a pty, whose own path changes from run to run. */

import { existsSync, lstatSync, readlinkSync, symlinkSync, unlinkSync } from "node:fs";

function targetOf(link: string): string | undefined {
  return lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(link) : undefined;
}

/** Makes the link, and removes it when the process exits. */
export function linkPort(port: string, link: string): void {
  try {
    const old = targetOf(link);
    // The kernel reuses the numbers, so the link of a killed run often names the pty just opened.
    if (old !== undefined && (old === port || !existsSync(link))) unlinkSync(link);
    symlinkSync(port, link);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      code === "EEXIST"
        ? `${link} exists, and is not a stale symbolic link.`
        : `Cannot make the link ${link} (${String(code)}).`,
      { cause: error },
    );
  }
  process.once("exit", () => {
    if (targetOf(link) === port) unlinkSync(link);
  });
}
