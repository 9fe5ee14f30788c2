/** The configuration, from a file, from text or from a program. Each error and warning is one line. */

import { dirname } from "node:path";
import * as E from "fp-ts/lib/Either.js";
import type { Config } from "./config.js";
import { formatProblem, type KeyPath, type Problem } from "./problem.js";
import { decodeSchema } from "./schema.js";
import { readTextFile } from "./text-file.js";
import { warningsAbout } from "./warnings.js";
import { readYaml } from "./yaml.js";

export type { Config };

type Outcome = E.Either<string[], { config: Config; warnings: string[] }>;

function report(fileName: string, problems: readonly Problem[], lineOf: (path: KeyPath) => number): string[] {
  return problems
    .map((problem) => ({ problem, line: problem.line ?? lineOf(problem.path) }))
    .sort((a, b) => a.line - b.line)
    .map(({ problem, line }) => `${fileName}:${line}: ${formatProblem(problem)}`);
}

/** Takes an object shaped like the YAML. Relative paths start from the working directory. */
export function decodeConfig(value: unknown): Outcome {
  const decoded = decodeSchema(value, ".");
  if (E.isLeft(decoded)) return E.left(decoded.left.map(formatProblem));
  return E.right({ config: decoded.right, warnings: warningsAbout(decoded.right).map(formatProblem) });
}

/** `fileName` starts each message, and relative paths start from its folder. */
export function parseConfig(text: string, fileName: string): Outcome {
  const source = readYaml(text);
  if (E.isLeft(source)) return E.left(report(fileName, source.left, () => 1));
  const { value, problems, warnings, lineOf } = source.right;
  const decoded = decodeSchema(value, dirname(fileName));
  if (E.isLeft(decoded)) return E.left(report(fileName, [...problems, ...decoded.left], lineOf));
  if (problems.length > 0) return E.left(report(fileName, problems, lineOf));
  return E.right({
    config: decoded.right,
    warnings: report(fileName, [...warnings, ...warningsAbout(decoded.right)], lineOf),
  });
}

export function loadConfig(file: string): Outcome {
  const text = readTextFile(file);
  return E.isLeft(text) ? E.left([`${file}: ${text.left}`]) : parseConfig(text.right, file);
}
