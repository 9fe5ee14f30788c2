import { existsSync } from "node:fs";
import { resolve } from "node:path";

/** The path of a file in the shared recordings. Throws when it is missing, so that no test skips. */
export function sharedData(path) {
  const full = resolve(import.meta.dirname, "../../../shared/data", path);
  if (!existsSync(full)) throw new Error(`The interop tests need ${full}`);
  return full;
}
