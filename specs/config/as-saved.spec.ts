/** Every key of the latest release, written in other ways that must mean the same. */

import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseDocument, visit } from "yaml";
import { loadConfig } from "../../src/config/index.js";
import { layOut, meaningOf, RELEASES } from "../released/support.js";
import { accepted, configOf, errorsOf, warningsOf } from "./support.js";

const file = layOut(RELEASES.at(-1));
const TEXT = readFileSync(file, "utf8");
const load = (contents) => (writeFileSync(file, contents), meaningOf(accepted(loadConfig(file)).config));
const MEANING = load(TEXT);

/** Paths, and what a peer compares letter for letter. */
const CASE_MATTERS = /^(mncc|speech|records|certificate|key|ca|password|username|authUsername|fromUser)$/;

function withValues(change) {
  const document = parseDocument(TEXT, { schema: "failsafe" });
  visit(document, {
    Scalar(role, node, ancestors) {
      if (role !== "key") change(node, ancestors.findLast(({ key }) => key).key.value);
    },
  });
  return String(document);
}

const withText = (change) =>
  withValues((node, key) => (node.value = CASE_MATTERS.test(key) ? node.value : change(node.value)));
const utf16 = (text) => Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le");

test.each([
  ["in capitals", withText((text) => text.toUpperCase())],
  ["in small letters", withText((text) => text.toLowerCase())],
  ["with each word capitalised", withText((text) => text.replace(/\b\w/g, (first) => first.toUpperCase()))],
  ["with spaces inside the quotes", withText((text) => ` ${text} `)],
  ["with yes and no", withText((text) => ({ true: "Yes", false: "no" })[text] ?? text)],
  ["with on and off", withText((text) => ({ true: "on", false: "OFF" })[text] ?? text)],
  ["all in quotes", withValues((node) => (node.type = "QUOTE_DOUBLE"))],
  ["with no quote that can be left out", withValues((node) => (node.type = "PLAIN"))],
  ["in UTF-16LE with a mark and CRLF", utf16(`\ufeff${TEXT}`)],
  ["in UTF-16BE with no mark and CRLF", utf16(TEXT).swap16()],
])("%s", (_, contents) => {
  expect(String(contents)).not.toBe(TEXT);
  expect(load(contents)).toEqual(MEANING);
});

test.each(["0049301", "+4930", "010", "00", "123456789012345678901"])(
  "%s stays as typed wherever a number may stand",
  (n) => {
    const rewrite = `rewrite: { called: { prefix: ${n} }, calling: { prefix: ${n} } }`;
    const config = configOf(`
trunks:
  ${n}:
    { peer: localhost, username: ${n}, authUsername: ${n}, fromUser: ${n}, password: ${n},
      challenge: { username: ${n}, password: ${n} } }
groups: { ${n}: ${n} }
routes:
  - { called: ${n}, calling: ${n}, to: mobile:${n}, ${rewrite} }
  - { called: 1, to: group:${n} }
numbers: [{ called: ${n}, mobile: ${n}, calling: ${n}, ${rewrite} }]
subscribers: [{ mobile: ${n}, services: async }]`);
    const trunk = { name: n, username: n, authUsername: n, fromUser: n, password: n };
    const numbers = { called: n, calling: n, rewrite: { called: { prefix: n }, calling: { prefix: n } } };
    expect(meaningOf(config)).toMatchObject({
      trunks: [{ ...trunk, challenge: { username: n, password: n } }],
      routes: [{ ...numbers, to: { number: n } }, { to: { members: [{ trunk }] } }],
      numbers: [{ ...numbers, mobile: n }],
      subscribers: [{ mobile: n }],
    });
  },
);

test("a value that starts with # is a comment to YAML, and gets a warning", () => {
  const route = (calling) => `routes:\n  - called: 1\n    calling: ${calling}\n    to: mobile\n`;
  expect(warningsOf(route("#31#*"))).toEqual([
    'iwf.yaml:4: routes[0].calling: "#31#*" is read as a comment; put quotes around it if it is the value',
  ]);
  for (const calling of ['"#31#*"', "# 2 meters", "#any", "1 #2"])
    expect(warningsOf(route(calling))).toEqual([]);
});

test("a tab is reported on its own line", () => {
  expect(errorsOf("rtp:\n  address: ::1\n\tports: 2-9\n")).toEqual([
    "iwf.yaml:4: expected spaces for indentation, found a tab",
  ]);
  expect(errorsOf("trunks:\n  a:\n\t\tpeer: h\n    latch: true\n")).toEqual([
    expect.stringMatching(/:4: .* a tab$/),
  ]);
});

test.each(["@hunter2", "*hunter2", '"hunter2', "a: hunter2", "hunter2\ufffd", '"\\hunter2"', "|hunter2"])(
  "a password that YAML cannot read, as %s, is not repeated",
  (password) => {
    const errors = errorsOf(
      `trunks:\n  a:\n    peer: h\n    username: u\n    password: ${password}\n`,
    ).join();
    expect(errors).toContain("iwf.yaml:6:");
    expect(errors).not.toContain("unter2");
  },
);
