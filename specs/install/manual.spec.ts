import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CAUSE } from "../../codecs/cause.js";
import { causeOfResponse } from "../../codecs/sip/q850.js";
import { ROOT } from "../support/iwf.js";

test("troubleshooting has a row for each cause that the gateway can give, and for no other", () => {
  const page = readFileSync(join(ROOT, "docs/troubleshooting.md"), "utf8");
  const rows = page.split("\n## Cause values\n")[1].match(/(?<=^\| )\d+(?= \| \w)/gm);
  const ofStatuses = Array.from({ length: 400 }, (_, i) =>
    causeOfResponse({ status: 300 + i, headers: new Map(), body: new Uint8Array() }),
  );
  const causes = new Set([...Object.values(CAUSE), ...ofStatuses]);
  expect(rows.map(Number)).toEqual([...causes].sort((a, b) => a - b));
});
