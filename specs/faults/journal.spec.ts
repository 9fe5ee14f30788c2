import * as fs from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { expect, test } from "vitest";
import { Journal } from "../../src/gateway/journal.js";
import { recover } from "../../src/gateway/recovery.js";
import { scratchFolder } from "../support/iwf.js";
import { until } from "../support/until.js";

const record = (id, reason = "") => ({ id, startedAt: 1, answeredAt: null, endedAt: 2, reason });
const filesIn = (folder) => fs.readdirSync(folder).map((name) => fs.statSync(join(folder, name)));

async function openJournal() {
  const folder = scratchFolder();
  const journal = new Journal(join(folder, "calls"), [], [], pino({ level: "silent" }));
  await until(() => 512 * filesIn(folder)[0]?.blocks >= 8 << 20, "8 MB to be set aside");
  return { folder, journal };
}

test("the room that the journal has set aside can be freed, and what it holds stays", async () => {
  const { folder, journal } = await openJournal();
  journal.put(record("a"));
  await journal.freeReserve();
  expect(512 * filesIn(folder)[0].blocks).toBeLessThan(1 << 20);
  await journal.close();
  const { records, files } = await recover(join(folder, "calls"));
  await files[0].handle.close();
  expect(records).toEqual([record("a")]);
});

test("when no new file can be made, the journal goes on in the old one, past the size for a new one", async () => {
  const { folder, journal } = await openJournal();
  const moved = join(scratchFolder(), "moved");
  fs.renameSync(folder, moved);
  journal.put(record("long", "x".repeat(1 << 20)));
  await until(() => filesIn(moved)[0].size > 1 << 20);
  journal.put(record("later"));
  journal.settle("long");
  await journal.close();
  const { records, files } = await recover(join(moved, "calls"));
  await files[0].handle.close();
  expect([journal.problem, records]).toEqual([undefined, [record("later")]]);
});
