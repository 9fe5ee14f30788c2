import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { sharedData } from "../support/shared.js";

/** Gives the program's output. Throws when it is missing or fails. */
export const run = (program, args, input = "") =>
  execFileSync(program, args, { input, maxBuffer: 1 << 28, stdio: "pipe" });

export function scratchFile(name) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-recordings-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

export function sharedFiles(folder, extension) {
  const names = readdirSync(sharedData(folder), { recursive: true }).filter((name) =>
    name.endsWith(extension),
  );
  if (names.length === 0) throw new Error(`No ${extension} files in ${sharedData(folder)}`);
  return names.map((name) => sharedData(join(folder, name)));
}
