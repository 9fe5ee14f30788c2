import * as E from "fp-ts/lib/Either.js";
import { loadConfig, type Config } from "../config/index.js";

/** Shows the warnings, and throws the errors. */
export function readConfig(file: string): Config {
  const outcome = loadConfig(file);
  if (E.isLeft(outcome)) throw new Error(outcome.left.join("\n"));
  for (const warning of outcome.right.warnings) process.stderr.write(`warning: ${warning}\n`);
  return outcome.right.config;
}

/** `iwf check` */
export function check(file: string): void {
  const { routes, trunks } = readConfig(file);
  const count = (items: readonly unknown[], name: string): string =>
    `${items.length} ${name}${items.length === 1 ? "" : "s"}`;
  process.stdout.write(`${file} is valid: ${count(routes, "route")}, ${count(trunks, "trunk")}.\n`);
}
