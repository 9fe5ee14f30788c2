import * as E from "fp-ts/lib/Either.js";
import { parseConfig } from "../../src/config/index.js";

export const MOBILE = "mobile: { mncc: /run/mncc }\n";

export function accepted(outcome) {
  if (E.isLeft(outcome)) throw new Error(`Refused:\n${outcome.left.join("\n")}`);
  return outcome.right;
}

export function refused(outcome) {
  if (E.isRight(outcome)) throw new Error(`Accepted: ${JSON.stringify(outcome.right)}`);
  return outcome.left;
}

/** The text starts on line 2, after the one key that is required. */
export const configOf = (text) => accepted(parseConfig(MOBILE + text, "/etc/iwf/iwf.yaml")).config;
export const warningsOf = (text) => accepted(parseConfig(MOBILE + text, "iwf.yaml")).warnings;
export const errorsOf = (text) => refused(parseConfig(MOBILE + text, "iwf.yaml"));
