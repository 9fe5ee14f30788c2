/** What the manual says of each key. Its tables are the one place where a key is described. */

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

const DOCS = join(createRequire(import.meta.url).resolve("#package"), "../docs");

/** The tables that give their keys without the path that leads to them, by page and heading. */
const PARENTS: Readonly<Record<string, readonly string[]>> = {
  "configuration.md#Routes": ["routes."],
  "configuration.md#Numbers": ["numbers."],
  "configuration.md#Subscribers": ["subscribers."],
  "trunks.md#Keys": ["trunks.NAME.", "mobile.peers.NAME."],
};

/** These only gather other keys, and have no row. */
const SECTIONS: Readonly<Record<string, string>> = {
  mobile: "The MSCs that calls from mobiles come from, and calls to them go to.",
  sip: "The gateway's own SIP addresses and settings, for all trunks and peers.",
  "sip.tls": "Certificates for SIP over TLS.",
  rtp: "The address and ports for media.",
  admin: "The HTTP server for the operator.",
  media: "The threads that carry the calls' data.",
  log: "The log, which goes to standard error.",
};

function* rowsOf(page: string): Generator<[path: string, markdown: string]> {
  let parents: readonly string[] = [""];
  let inTable = false;
  for (const line of readFileSync(join(DOCS, page), "utf8").split(/\r?\n/)) {
    const heading = /^#+ (.*)/.exec(line)?.[1];
    if (heading !== undefined) parents = PARENTS[`${page}#${heading}`] ?? [""];
    inTable = line.startsWith("| Key | Default |") || (inTable && line.startsWith("|"));
    if (!inTable) continue;
    const [, keys = "", fallback = "", value = ""] = line.split(/(?<!\\)\|/).map((cell) => cell.trim());
    const note = fallback.startsWith("required") ? `It is ${fallback}.` : fallback && `Default: ${fallback}.`;
    const text = `${value} ${note}`.trim().replace(/\[([^\]]+)\]\([^)]+\)/g, "$1");
    for (const [, key = ""] of keys.matchAll(/`([^`]+)`/g))
      for (const parent of parents) yield [parent + key, text];
  }
}

/**
 * Gives the Markdown for a path, which has no list indices, and NAME for a name that the author chooses.
 * A key with no row of its own gets the nearest row above or beside it that names it.
 */
export function readKeyTables(): (path: readonly string[]) => string | undefined {
  const pages = readdirSync(DOCS).filter((name) => name.endsWith(".md"));
  const rows = new Map([...Object.entries(SECTIONS), ...pages.flatMap((page) => [...rowsOf(page)])]);
  const rowOf = (path: string): string | undefined => {
    const own = rows.get(path);
    const inRoute = rows.get(path.replace(/^numbers\./, "routes."));
    return own?.startsWith("As in a route.") ? `${inRoute ?? ""} ${own}` : own;
  };
  return (path) => {
    const above = path.map((_, i) => path.slice(0, -1 - i).join("."));
    const beside = [...rows.keys()].filter((other) => other.replace(/\.?[^.]+$/, "") === above[0]);
    const naming = [...above, ...beside].map(rowOf).find((text) => text?.includes(`\`${path.at(-1)!}\``));
    return rowOf(path.join(".")) ?? naming;
  };
}
