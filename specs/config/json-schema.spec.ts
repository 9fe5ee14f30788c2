import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { Ajv } from "ajv";
import * as E from "fp-ts/lib/Either.js";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../src/config/index.js";
import { jsonSchema } from "../../src/config/json-schema.js";
import { configKeys, decodeSchema } from "../../src/config/schema.js";
import { readYaml } from "../../src/config/yaml.js";
import { layOut, RELEASES } from "../released/support.js";
import { asAnEditorReads, EXAMPLES } from "./examples.js";
import { errorsOf, MOBILE, refused } from "./support.js";

const schema = jsonSchema();
const validate = new Ajv({ strict: true }).compile(schema);
const faultsIn = (text) => (validate(asAnEditorReads(text)) ? [] : validate.errors);

function* keysOf(shape, path = "") {
  for (const inner of [shape.anyOf, shape.items].flat()) if (inner) yield* keysOf(inner, path);
  if (shape.additionalProperties) yield* keysOf(shape.additionalProperties, `${path}NAME.`);
  for (const [key, inner] of Object.entries(shape.properties ?? {})) {
    yield [path + key, inner.description];
    yield* keysOf(inner, `${path}${key}.`);
  }
}

describe("descriptions", () => {
  const described = new Map(keysOf(schema));

  test("every key has a row in a `| Key | Default | Value |` table of the manual", () => {
    expect([...described].filter(([, text]) => !text).map(([path]) => path)).toEqual([]);
  });

  test.each([
    ["log.level", /^debug, info, warn or error\. Default: info\.$/],
    ["routes.called", /^A pattern for the whole called number.* It is required\.$/],
    ["numbers.format", /^Data bits/],
    ["routes.rewrite.called.strip", /strip so many characters/],
    ["mobile.peers.NAME.proxy", /^An outbound proxy/],
    ["trunks.NAME.peer", /^The SIP address that/],
  ])("%s has its own", (path, text) => expect(described.get(path)).toMatch(text));
});

test("examples are found in every kind of place", () => {
  for (const place of ["README.md:", "docs/scale-out.md:", "examples/", "specs/released/"])
    expect(EXAMPLES.map(({ name }) => name)).toContainEqual(expect.stringContaining(place));
});

test.each(EXAMPLES)("the schema takes $name", ({ text }) => expect(faultsIn(text)).toEqual([]));

function* placesIn(value, path = []) {
  if (typeof value !== "object") return yield path;
  for (const [key, inner] of Object.entries(value ?? {})) yield* placesIn(inner, [...path, key]);
}

const put = (tree, [key, ...rest], value) =>
  key === undefined
    ? value
    : Object.assign(Array.isArray(tree) ? [] : {}, tree, { [key]: put(tree[key], rest, value) });

test("whatever value iwf check takes for a key, the schema takes too", () => {
  const file = layOut(RELEASES.at(-1));
  const read = (text) => [readYaml(text).right.value, asAnEditorReads(text)];
  const spelt = (text) => read(`key: ${text}`).map(({ key }) => key);
  const [ours, theirs] = read(readFileSync(file, "utf8"));
  const odd = ["", "0", "0049301", "+4930", "'12'", "Yes", "OFF", "None", "[]", "::1"].map(spelt);
  // Reading the certificates for each value would take most of the time.
  const quick = put(put(ours, ["sip", "tls"], null), ["sip", "listen", "2"], "udp:localhost");
  // Only keys shape the decoder, and they stay the same.
  const decoder = configKeys(quick, dirname(file));
  let refusals = 0;
  for (const path of placesIn(quick)) {
    const value = path.reduce((tree, key) => tree[key], quick);
    const own = [`"${value.toUpperCase()}"`, `" ${value} "`, `["${value}"]`].map(spelt);
    for (const [ourValue, theirValue] of [...own, ...odd]) {
      if (validate(put(theirs, path, theirValue))) continue;
      const outcome = decoder.decode(put(quick, path, ourValue));
      expect(E.isLeft(outcome), `${path.join(".")}: ${ourValue}`).toBe(true);
      refusals++;
    }
  }
  expect(E.isRight(decodeSchema(quick, dirname(file)))).toBe(true);
  expect(refusals).toBeGreaterThan(500);
});

test.each([
  "rtp: { prots: 20000-29999 }",
  "route: []",
  "rtp: { ports: 20000 }",
  "rtp: { address: gateway.example.net }",
  "rtp: 127.0.0.1",
  "sip: { listen: ws:127.0.0.1:5060 }",
  "admin: { listen: localhost }",
  "log: { level: verbose }",
  "drain: 60s",
  "drain: -1",
  "rlp: { window: 62 }",
  "rlp: { t1: 785 }",
  "modems: { compression: maybe }",
  "modems: { guardTone: 1000 }",
  "trunks: [{ peer: sip.example.net }]",
  "trunks: { pstn: { codecs: PCMA } }",
  "trunks: { pstn: { peer: sip.example.net, codecs: [G729] } }",
  "trunks: { pstn: { peer: sip.example.net, codecs: [] } }",
  "trunks: { pstn: { peer: sip.example.net, sessionTimer: 30 } }",
  "routes: { called: 1, to: mobile }",
  "routes: [{ called: 1 }]",
  "routes: [{ called: 49x, to: mobile }]",
  "routes: [{ called: 1, to: pstn }]",
  "routes: [{ called: 1, to: tcp:host }]",
  "routes: [{ called: 1, to: mobile, format: 9N1 }]",
  "routes: [{ called: 1, to: mobile, userRate: 19200 }]",
  "numbers: [{ called: 1, bearer: 71,0,1 }]",
  "numbers: [{ called: 1, bearer: V.32 }]",
  "numbers: [{ called: 1, listen: 4001 }]",
  "subscribers: [{ mobile: 1001, services: data }]",
])("the schema refuses %s, as iwf check does", (text) => {
  expect(errorsOf(text)).not.toEqual([]);
  expect(faultsIn(MOBILE + text)).not.toEqual([]);
});

test.each(["routes: []", "mobile: { speech: /run/speech }"])(
  "both refuse %s, which has no way to a mobile",
  (text) => {
    expect(refused(parseConfig(text, "iwf.yaml"))).toEqual([expect.stringContaining("mobile.mncc")]);
    expect(faultsIn(text)).not.toEqual([]);
  },
);
