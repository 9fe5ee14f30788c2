/** Turns YAML text into a plain value, and remembers the line of each key. */

import * as E from "fp-ts/lib/Either.js";
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLMap } from "yaml";
import { formatPath, quote, type KeyPath, type Problem } from "./problem.js";
import { explainYamlError, SECRET_KEY, TAB_FOUND, unquotedStar } from "./yaml-errors.js";

interface Source {
  readonly value: unknown;
  /** Faults that leave the value readable, so that the schema's can be reported with them. */
  readonly problems: readonly Problem[];
  readonly warnings: readonly Problem[];
  /** The line of a key or, when the file does not have it, of the nearest key around it. */
  readonly lineOf: (path: KeyPath) => number;
}

/** Ample for a destination shared by every route, and too few for aliases nested to exhaust memory. */
const MOST_ALIAS_USES = 10_000;

/** What follows the # of a number such as #31#, which leaves its key silently empty. */
const DIALLED = /^[\d*?][\d*?#]*\s*$/;

const shown = (path: KeyPath, value: string): string =>
  SECRET_KEY.test(String(path.at(-1))) ? "a secret" : quote(value);

/** One pass over the parsed nodes, for what is lost when they become a plain value. */
class Survey {
  readonly lines = new Map<string, number>();
  readonly problems: Problem[] = [];
  readonly warnings: Problem[] = [];
  readonly danglingAliases: Problem[] = [];
  private readonly anchors = new Set<string>();

  constructor(private readonly counter: LineCounter) {}

  visit(node: unknown, path: KeyPath): void {
    if (!isNode(node)) return;
    const line = this.lineOf(node);
    if (node.anchor !== undefined) this.anchors.add(node.anchor);
    if (isMap(node)) {
      this.visitMap(node, path);
    } else if (isSeq(node)) {
      node.items.forEach((item, i) => {
        this.lines.set(formatPath([...path, i]), this.lineOf(item));
        this.visit(item, [...path, i]);
      });
    } else if (isAlias(node) && !this.anchors.has(node.source)) {
      this.danglingAliases.push({ path, line, message: unquotedStar(shown(path, `*${node.source}`)) });
    } else if (isScalar(node) && String(node.value).includes("\ufffd")) {
      const message = `expected text in UTF-8 or UTF-16, found ${shown(path, String(node.value))} in another encoding`;
      this.problems.push({ path, line, message });
    } else if (isScalar(node) && node.source === "" && DIALLED.test(node.comment ?? "")) {
      const message = `${shown(path, `#${node.comment!.trim()}`)} is read as a comment; put quotes around it if it is the value`;
      this.warnings.push({ path, line, message });
    }
  }

  private visitMap(map: YAMLMap, path: KeyPath): void {
    const seen = new Map<string, number>();
    for (const { key, value } of map.items) {
      const name = isScalar(key) ? (key.source ?? "") : String(key);
      const child = [...path, name];
      const line = this.lineOf(key);
      const earlier = seen.get(name);
      if (earlier === undefined) {
        seen.set(name, line);
      } else {
        const message = `expected each key once, found ${quote(name)} again (first on line ${earlier})`;
        this.problems.push({ path: child, line, message });
      }
      this.lines.set(formatPath(child), line);
      this.visit(key, child);
      this.visit(value, child);
    }
  }

  private lineOf(node: unknown): number {
    return this.counter.linePos(isNode(node) ? (node.range?.[0] ?? 0) : 0).line || 1;
  }
}

function read(text: string): E.Either<Problem[], Source> {
  const counter = new LineCounter();
  // The failsafe schema leaves every value as text, so 0049301 and +4930 stay as they were typed.
  const document = parseDocument(text, {
    schema: "failsafe",
    customTags: ["null"],
    merge: true,
    uniqueKeys: false,
    lineCounter: counter,
    prettyErrors: false,
    logLevel: "error",
  });

  if (document.errors.length > 0) {
    const lines = text.trimEnd().split("\n");
    // A tab sets off errors on other lines than its own, so it is reported alone.
    const tabs = lines.flatMap((text, i) => (/^ *\t\s*[^\s#]/.test(text) ? [i + 1] : []));
    if (tabs.length > 0) return E.left(tabs.map((line) => ({ path: [], line, message: TAB_FOUND })));
    // One slip sets off several errors on its line, and the first is the nearest to the cause.
    const byLine = new Map<number, Problem>();
    for (const error of document.errors) {
      const line = Math.min(counter.linePos(error.pos[0]).line || 1, lines.length);
      if (!byLine.has(line))
        byLine.set(line, { path: [], line, message: explainYamlError(error, lines[line - 1]!) });
    }
    return E.left([...byLine.values()]);
  }

  const survey = new Survey(counter);
  survey.visit(document.contents, []);
  if (survey.danglingAliases.length > 0) return E.left([...survey.danglingAliases, ...survey.problems]);

  const value: unknown = document.toJS({ maxAliasCount: MOST_ALIAS_USES });
  if (value === null) {
    return E.left([
      { path: [], message: "expected a configuration with at least mobile.mncc, found an empty file" },
    ]);
  }
  const lineOf = (path: KeyPath): number =>
    path.length === 0 ? 1 : (survey.lines.get(formatPath(path)) ?? lineOf(path.slice(0, -1)));
  return E.right({ value, problems: survey.problems, warnings: survey.warnings, lineOf });
}

/** Text pasted from a web page has no-break spaces where YAML wants plain ones, and they look the same. */
function normalise(text: string): string {
  return text
    .replace(/^\ufeff+/, "")
    .replace(/\r\n?/g, "\n")
    .replaceAll("\u00a0", " ");
}

export function readYaml(text: string): E.Either<Problem[], Source> {
  try {
    return read(normalise(text));
  } catch (error) {
    // The library throws for a merge of something that is no mapping, and for runaway aliases.
    return E.left([
      { path: [], message: `expected valid YAML, found a fault (${quote((error as Error).message)})` },
    ]);
  }
}
