/** Every configuration that the project shows to its users. */

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../support/iwf.js";

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => ending.test(name))
    .map((name) => join(folder, name));
const read = (file) => readFileSync(join(ROOT, file), "utf8");

/** YAML 1.2's core schema with merges, as yaml-language-server has it: 0049301 and 7E1 are numbers. */
export const asAnEditorReads = (text) => parse(text, { merge: true });

function blocksOf(page) {
  const text = read(page);
  return [...text.matchAll(/^( *)```yaml\n([^]*?)^\1```/gm)].map(({ 1: indent, 2: block, index }) => ({
    name: `${page}:${text.slice(0, index).split("\n").length}`,
    text: block.replaceAll(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

/** The manual also shows the files of ser2net and Prometheus. */
const FOREIGN = /^(connection|scrape_configs|groups:\n +- name):/m;

export const EXAMPLES = [
  ...["README.md", ...filesIn("docs", /\.md$/)].flatMap(blocksOf).filter(({ text }) => !FOREIGN.test(text)),
  ...[
    ...filesIn("examples", /\.yaml$/),
    ...filesIn("docker", /(?<!compose)\.yaml$/),
    ...filesIn("systemd", /\.yaml$/),
    ...filesIn("specs/released", /\.yaml$/),
  ].map((name) => ({ name, text: read(name) })),
].map(({ name, text }) => ({
  name,
  // A page may show only the keys that it is about.
  text: /^(mobile|nmt):/m.test(text) ? text : `mobile: { mncc: /run/mncc }\n${text}`,
}));
