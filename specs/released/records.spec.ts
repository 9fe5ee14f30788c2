import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { writeScratch } from "../support/iwf.js";
import { placeCalls } from "./calls.js";
import { fieldsOf, RELEASES, stored, storedJson } from "./support.js";

const textOf = (release) => readFileSync(stored(release, "records.jsonl"), "utf8");
const OLD = RELEASES.map(textOf).join("");
const file = writeScratch("calls.jsonl", OLD);

let gateway;
beforeAll(async () => {
  ({ gateway } = await placeCalls({ records: file }));
});

// At its start, the gateway reads the file and cuts off what it takes for a torn record.
test("a gateway that starts on the releases' records keeps them whole, and adds its own", () => {
  const text = readFileSync(file, "utf8");
  expect(text.slice(0, OLD.length)).toBe(OLD);
  expect(text.slice(OLD.length)).toMatch(/^(\{.*\}\n){5}$/);
});

describe.each(RELEASES)("of release %s", (release) => {
  const lines = textOf(release).trimEnd().split("\n");
  const records = lines.map((line) => JSON.parse(line));

  test.each(records)("the record of a call to $called has every field, with its type", (old) => {
    const record = gateway.records().findLast(({ called }) => called === old.called);
    expect(record.id).not.toBe(old.id);
    expect(fieldsOf(record)).toEqual(expect.arrayContaining(fieldsOf(old)));
    const { version, bearer, from, clearedBy, cause } = old;
    expect(record).toMatchObject({ version, bearer, from, clearedBy, cause });
  });

  test("the admin port has its routes and metrics", async () => {
    expect((await gateway.get("/healthz")).status).toBe(200);
    const { text } = await gateway.get("/metrics");
    for (const metric of storedJson(release, "surface.json").metrics)
      expect(text).toContain(`# TYPE ${metric}\n`);
  });
});
