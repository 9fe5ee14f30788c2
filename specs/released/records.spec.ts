import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { placeCalls } from "./calls.js";
import { fieldsOf, RELEASES, stored, storedJson } from "./support.js";

let gateway;
beforeAll(async () => {
  ({ gateway } = await placeCalls());
});

describe.each(RELEASES)("of release %s", (release) => {
  const lines = readFileSync(stored(release, "records.jsonl"), "utf8").trimEnd().split("\n");
  const records = lines.map((line) => JSON.parse(line));

  test.each(records)("the record of a call to $called has every field, with its type", (old) => {
    const record = gateway.records().find(({ called }) => called === old.called);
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
