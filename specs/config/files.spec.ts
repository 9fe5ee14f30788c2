import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadConfig } from "../../src/config/index.js";
import { accepted, MOBILE, refused } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "iwf-config-"));
const file = join(folder, "iwf.yaml");
afterAll(() => rmSync(folder, { recursive: true }));

function load(contents) {
  writeFileSync(file, contents);
  return loadConfig(file);
}

const TEXT = "mobile:\n  mncc: /run/mncc\nrecords: gespräche.jsonl\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", TEXT],
  ["UTF-8 with a byte-order mark", `\ufeff${TEXT}`],
  ["UTF-16LE with a mark and CRLF", utf16(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`)],
  ["UTF-16BE with a mark", utf16(`\ufeff${TEXT}`).swap16()],
  ["UTF-16LE", utf16(TEXT)],
  ["UTF-16BE", utf16(TEXT).swap16()],
  ["no-break spaces", TEXT.replaceAll(" ", "\u00a0")],
  ["CR line ends", TEXT.replaceAll("\n", "\r")],
  ["a comment in Latin-1", Buffer.concat([Buffer.from("# Büro\n", "latin1"), Buffer.from(TEXT)])],
])("reads %s", (_, contents) => {
  expect(accepted(load(contents)).config.records).toBe(join(folder, "gespräche.jsonl"));
});

test.each([
  ["an empty file", "", "found an empty file"],
  ["a Markdown fence", `${TEXT}\`\`\`\n`, "Markdown fence"],
  ["only comments", "# nothing yet\n", "found an empty file"],
  ["binary data", Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0]), "found binary data"],
  ["a value in Latin-1", Buffer.from(TEXT, "latin1"), ":3: records: expected text in UTF-8 or UTF-16"],
])("refuses %s", (_, contents, message) => {
  expect(refused(load(contents))).toEqual([expect.stringContaining(message)]);
});

test("the largest file is 1 MiB", () => {
  expect(accepted(load(MOBILE.padEnd(2 ** 20, "#"))).config.mobile.mncc).toBe("/run/mncc");
  expect(refused(load(MOBILE.padEnd(2 ** 20 + 1, "#")))).toEqual([expect.stringContaining("at most 1 MiB")]);
});

test("a missing file and a folder are named as such", () => {
  const missing = join(folder, "missing.yaml");
  expect(refused(loadConfig(missing))).toEqual([
    `${missing}: expected a configuration file, found no such file`,
  ]);
  expect(refused(loadConfig(folder))).toEqual([`${folder}: expected a configuration file, found a folder`]);
});
