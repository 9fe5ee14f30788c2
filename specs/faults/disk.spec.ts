import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { openBench } from "../support/bench.js";
import { atEnd, MANIFEST, ROOT, runGateway, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import { expectOneRecordEach, expectUnharmed, hostCall, limitFiles, statusOf } from "./support.js";

const read = (path) => (fs.existsSync(path) ? fs.readFileSync(path, "utf8") : "");
/** Throws on any whole line that is not JSON. */
const linesOf = (path) =>
  read(path)
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const journalsOf = ({ records }) =>
  fs
    .readdirSync(dirname(records))
    .filter((name) => name.includes("journal"))
    .map((name) => join(dirname(records), name));

async function refusedCall(msc) {
  const call = await msc.dial("999");
  await call.ended();
  return call;
}

/** `iwf run 2>FILE` */
async function openWithLogFile() {
  const host = await openHost();
  const written = await writeConfig({ routes: [{ called: "7000", to: host.to }] });
  const logFile = join(dirname(written.file), "iwf.log");
  const descriptor = fs.openSync(logFile, "w");
  const msc = new MscPeer(written.mncc);
  const child = spawn(process.execPath, [join(ROOT, MANIFEST.bin.iwf), "run", "-c", written.file], {
    stdio: ["ignore", "ignore", descriptor],
  });
  fs.closeSync(descriptor);
  const exited = once(child, "exit");
  atEnd(() => (child.kill("SIGKILL"), exited));
  await until(
    () => read(logFile).includes("Attached"),
    () => read(logFile),
  );
  const url = /http:[^"]+/.exec(read(logFile))[0];
  async function callHost(options) {
    const index = host.connections.length;
    const call = await msc.dial("7000", options);
    return { call, mobile: call.mobile, host: await host.connection(index) };
  }
  const get = async (path) => ({ text: await (await fetch(url + path)).text() });
  return { msc, child, logFile, callHost, get, records: written.config.records };
}

describe.concurrent("the call records", () => {
  test("after kill -9 and a torn last line, every call has one record, and so after a second crash", async () => {
    const bench = await openBench({ hosts: 3 });
    const { gateway, msc, config } = bench;
    const over = await hostCall(bench);
    await expectUnharmed(gateway, over);
    const active = await hostCall(bench);
    const assigning = await msc.dial(bench.nextHost().called, { manual: true });
    await until(() => journalsOf(config).some((file) => read(file).includes(`"${assigning.calling}"`)));
    expect(fs.statSync(journalsOf(config)[0]).mode & 0o777).toBe(0o600);
    const aliveAt = Date.now() + 50;
    await until(() => fs.statSync(journalsOf(config)[0]).mtimeMs > aliveAt);
    gateway.child.kill("SIGKILL");
    await gateway.exited;
    const killedAt = Date.now();
    active.stop();

    // As if it had died before it could note that the first record was written, and in the middle of two lines.
    const [journal] = journalsOf(config);
    const { mtime } = fs.statSync(journal);
    fs.writeFileSync(journal, `${read(journal).replace(/^"\w+"\n/gm, "")}{"version":1,"id":"0`);
    fs.utimesSync(journal, mtime, mtime);
    fs.appendFileSync(config.records, '{"version":1,"id":"12');
    const second = await runGateway(bench);
    const record = await second.recordOf(active.call);
    expect(record).toMatchObject({
      ...{ version: 1, recovered: true, cause: 41, clearedBy: "gateway", to: config.routes[1].to },
      ...{ answeredAt: expect.stringMatching(/Z$/), mobile: null, fixed: null },
    });
    expect(Date.parse(record.endedAt)).toBeGreaterThanOrEqual(aliveAt);
    expect(Date.parse(record.endedAt)).toBeLessThanOrEqual(killedAt);
    expect(Object.keys(record)).toEqual([...Object.keys(second.records()[0]), "recovered"]);
    expect(await second.recordOf(assigning)).toMatchObject({ recovered: true, answeredAt: null });

    second.child.kill("SIGKILL");
    await second.exited;
    await expectOneRecordEach(await runGateway(bench), [over.call, active.call, assigning]);
    expect([linesOf(config.records).length, journalsOf(config)]).toEqual([3, []]);
  });

  test("a second gateway on the same file leaves the first one's running call alone", async () => {
    const bench = await openBench();
    const running = await hostCall(bench);
    await expectOneRecordEach(await runGateway(await writeConfig({ records: bench.config.records })), []);
    await expectUnharmed(bench.gateway, running);
    await expectOneRecordEach(bench.gateway, [running.call]);
  });

  test("those that still wait at a stop are written at the next start, with their figures", async () => {
    const bench = await openBench();
    const { gateway, config } = bench;
    fs.rmSync(config.records);
    fs.mkdirSync(config.records);
    const { call, expectExact } = await hostCall(bench);
    await expectExact();
    await call.hangUp();
    const logged = JSON.parse((await gateway.logged(/Cannot write a call record/)).record);
    gateway.child.kill("SIGTERM");
    expect((await gateway.exited).code).toBe(0);
    await gateway.logged(/EISDIR.*stops with 1 unwritten/);
    fs.rmdirSync(config.records);
    expect(await (await runGateway(bench)).recordOf(call)).toEqual(logged);
  });
});

describe.concurrent("a gateway that logs to a file", () => {
  test("a full disk is reported and stops no call, and records and log are whole when space returns", async () => {
    const bench = await openWithLogFile();
    const { msc, child, records, logFile, get } = bench;
    const calls = [await refusedCall(msc)];
    await until(() => linesOf(records).length === 1);
    const running = await hostCall(bench);
    // In the middle of the next record.
    const { size } = fs.statSync(records);
    limitFiles(child, size + 100);

    const during = await hostCall(bench);
    for (let i = 0; i < 3; i++) calls.push(await refusedCall(msc));
    const status = () => statusOf(bench);
    await until(async () => (await status()).records?.waiting === 3, "three records to wait");
    await until(async () => /Cannot write call records.*EFBIG/.test((await status()).warnings));
    expect((await status()).warnings).toContain("Cannot write the log (EFBIG).");
    expect((await get("/metrics")).text.split("\n")).toEqual(
      expect.arrayContaining(["iwf_ready 1", "iwf_records_waiting 3"]),
    );
    const [journal] = journalsOf({ records });
    const { mtimeMs } = fs.statSync(journal);
    await sleep(1500);
    expect(fs.statSync(journal).mtimeMs, "a journal that is out of date is left alone").toBe(mtimeMs);
    await during.expectExact();
    await until(() => fs.statSync(records).size === size, "half a record to be taken back");

    limitFiles(child);
    await until(() => linesOf(records).length === 4 && read(logFile).includes("0 lines were lost"));
    expect(linesOf(records).map(({ calling }) => calling)).toEqual(calls.map(({ calling }) => calling));
    expect(linesOf(logFile).filter(({ msg }) => msg.startsWith("ended with cause 3"))).toHaveLength(4);
    await until(async () => (await status()).warnings.length === 0);
    await running.expectExact();
  });

  test("log and records are rotated by rename and SIGHUP, and by copy and truncate", async () => {
    const bench = await openWithLogFile();
    const { msc, child, records, logFile } = bench;
    const running = await hostCall(bench);
    async function expectOnlyTheNextCall() {
      const { calling } = await refusedCall(msc);
      const { id } = await until(() => linesOf(records)[0]);
      expect(linesOf(records)).toMatchObject([{ calling }]);
      const ends = () => linesOf(logFile).filter(({ msg }) => msg.startsWith("ended"));
      expect(ends()).toMatchObject([{ call: id }]);
    }
    await expectOnlyTheNextCall();
    for (const file of [records, logFile]) fs.truncateSync(file);
    await expectOnlyTheNextCall();
    for (const file of [records, logFile]) fs.renameSync(file, `${file}.1`);
    child.kill("SIGHUP");
    await until(() => read(logFile).includes("reloaded"));
    await expectOnlyTheNextCall();
    await running.expectExact();
  });
});

test.concurrent(
  "a reader of the log that has stopped reading holds up no call, and then gets every line",
  async () => {
    const bench = await openBench();
    const { gateway, msc } = bench;
    gateway.child.stderr.pause();
    // Each is logged, and together they are several times what the pipe holds.
    for (let i = 0; i < 4000; i++) {
      msc.send(Buffer.alloc(3, 0xee));
      if (i % 100 === 0) await gateway.get("/healthz");
    }
    await expectUnharmed(gateway, await hostCall(bench));
    expect(gateway.stderr).not.toContain("ended with cause 16");
    gateway.child.stderr.resume();
    await until(() => gateway.stderr.includes("ended with cause 16"));
    expect(gateway.log().filter(({ msg }) => msg.startsWith("Ignored an MNCC"))).toHaveLength(4000);
  },
);
