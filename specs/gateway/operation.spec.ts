import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { exchange, openBench } from "../support/bench.js";
import { atEnd, iwf, writeConfig } from "../support/iwf.js";
import { V21_FIELDS } from "../support/mncc-octets.js";
import { reservePorts } from "../support/ports.js";
import { openUdp } from "../support/rtp-peer.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";

describe.concurrent("a running gateway", () => {
  test("shows its calls in /metrics and in the call records", async () => {
    const bench = await openBench();
    const { gateway } = bench;
    const metrics = async () => (await gateway.get("/metrics")).text.split("\n");
    expect(await gateway.get("/healthz?probe")).toEqual({ status: 200, text: "ok\n" });
    expect((await gateway.get("/nothing")).status).toBe(404);
    expect((await gateway.get("/metrics", { method: "POST" })).status).toBe(405);

    const ends = await bench.callHost();
    const { up } = await exchange(ends, 0.1);
    ends.host.socket.write("more");
    await until(() => ends.mobile.received.length === up.length + 4);
    expect(await metrics()).toContain("iwf_calls_active 1");
    await ends.call.hangUp();
    await gateway.recordOf(await bench.msc.dial("999"));

    const record = await gateway.recordOf(ends.call);
    expect(record).toMatchObject({
      ...{ version: 1, calling: ends.call.calling, called: "7000", imsi: `00101000000${ends.call.calling}` },
      ...{ to: bench.config.routes[0].to, clearedBy: "mobile", cause: 16 },
      bearer: expect.stringMatching(/9600/),
      mobile: { delivered: 100, undelivered: 0 },
      fixed: { delivered: 96, undelivered: 0 },
    });
    const times = [record.startedAt, record.answeredAt, record.endedAt];
    expect(times.map((time) => new Date(time).toISOString()).sort()).toEqual(times);
    expect(gateway.records()).toHaveLength(2);
    expect(gateway.log().some(({ call }) => call === record.id)).toBe(true);

    const lines = await metrics();
    expect(lines.filter((line) => !/^(# \w+ )?iwf_|^$/.test(line))).toEqual([]);
    expect(lines).toEqual(
      expect.arrayContaining([
        ...[
          "iwf_ready 1",
          "iwf_calls_active 0",
          'iwf_calls_total{cause="16"} 1',
          'iwf_calls_total{cause="3"} 1',
        ],
        'iwf_characters_delivered_total{to="mobile"} 100',
        'iwf_characters_delivered_total{to="fixed"} 96',
      ]),
    );
  });

  test("logs a record that it cannot write, and follows a rotation of the file", async () => {
    const { gateway, msc, config } = await openBench();
    renameSync(config.records, `${config.records}.1`);
    mkdirSync(config.records);
    const unwritten = await msc.dial("998");
    expect((await gateway.logged(/Cannot write a call record/)).record).toContain(`"${unwritten.calling}"`);
    rmSync(config.records, { recursive: true });
    expect(await gateway.recordOf(await msc.dial("999"))).toMatchObject({ called: "999" });
  });

  test.each(["SIGTERM", "SIGINT"])(
    "on %s clears its calls, at the latest after `drain`, writes their records and exits 0",
    async (signal) => {
      const bench = await openBench({ hosts: 2, drain: signal === "SIGTERM" ? 1 : 600 });
      const active = await bench.callHost();
      const { up } = await exchange(active, 0.1);
      const assigning = await bench.msc.dial(bench.nextHost().called, { manual: true });
      await assigning.message("CALL_PROC_REQ");

      bench.gateway.child.kill(signal);
      expect((await bench.gateway.exited).code).toBe(0);
      for (const call of [active.call, assigning]) expect((await call.message("DISC_REQ")).cause).toBe(41);
      await until(() => active.host.closed);
      expect(active.host).toMatchObject({ received: up, error: undefined });
      expect(bench.gateway.records()).toMatchObject(Array(2).fill({ cause: 41, clearedBy: "gateway" }));
      expect(bench.gateway.stdout).toHaveLength(0);
    },
  );

  test("on SIGTERM refuses new calls, lets a running one end exactly, and then exits 0", async () => {
    const bench = await openBench({ hosts: 2, drain: 600 });
    const active = await bench.callHost();
    bench.gateway.child.kill("SIGTERM");
    await bench.gateway.logged(/Draining/);
    expect(await (await bench.msc.dial(bench.nextHost().called)).ended()).toBe(41);
    const { up, down } = await exchange(active, 1);
    await active.call.hangUp();
    expect((await bench.gateway.exited).code).toBe(0);
    expect([active.host.received, active.mobile.received]).toEqual([up, down]);
    expect(bench.gateway.records().map(({ cause }) => cause)).toEqual([41, 16]);
  });

  test("a second signal ends the draining", async () => {
    const bench = await openBench({ hosts: 1, drain: 600 });
    const { call } = await bench.callHost();
    bench.gateway.child.kill("SIGTERM");
    await bench.gateway.logged(/Draining/);
    bench.gateway.child.kill("SIGTERM");
    expect([await call.ended(), (await bench.gateway.exited).code]).toEqual([41, 0]);
  });

  test("on SIGINT does not wait for a trunk that never answers", async () => {
    const trunk = await openUdp();
    atEnd(() => void trunk.close());
    let invited = false;
    trunk.on("message", () => (invited = true));
    const { msc, gateway } = await openBench({
      trunks: { dead: { peer: `udp:127.0.0.1:${trunk.address().port}` } },
      routes: [{ called: "*", to: "trunk:dead" }],
    });
    const call = await msc.dial("555", { bearer: { ...V21_FIELDS, user_rate: 1 } });
    await until(() => invited);
    gateway.child.kill("SIGINT");
    expect(await call.ended()).toBe(41);
    // The INVITE would go on for 32 s.
    await until(() => gateway.code !== undefined, "the gateway to exit", 25_000);
    expect(gateway.code).toBe(0);
  });

  test("keeps no descriptor of a call, at whatever point it ends", async () => {
    const { msc, gateway } = await openBench();
    const descriptors = () => readdirSync(`/proc/${gateway.child.pid}/fd`).length;
    async function place(_, n) {
      const call = await msc.dial("7000");
      if (n % 3 === 1) await call.message("RTP_CONNECT");
      if (n % 3 === 2) await until(() => call.blocks > 15);
      await call.hangUp();
      await gateway.recordOf(call);
    }
    await place(undefined, 2);
    const before = descriptors();
    await Promise.all(Array.from({ length: 30 }, place));
    await until(
      () => descriptors() <= before,
      () => `${before} descriptors, not ${descriptors()}`,
    );
    expect((await gateway.get("/metrics")).text).toMatch(/^iwf_calls_active 0$/m);
  });

  test("goes on when the reader of its log has gone", async () => {
    const bench = await openBench();
    bench.gateway.child.stderr.destroy();
    const ends = await bench.callHost();
    const { up } = await exchange(ends, 0.1);
    expect(ends.host.received).toEqual(up);
  });
});

describe.concurrent("a gateway that cannot start says why in one sentence, and exits 1", () => {
  async function takenUdpPort(wanted) {
    const socket = await openUdp(wanted);
    atEnd(() => void socket.close());
    return socket.address().port;
  }
  async function expectSentence(config, sentence) {
    const { file } = await writeConfig({ routes: [{ called: "1", to: "tcp:127.0.0.1:1" }], ...config });
    const { code, stderr } = await iwf("run", "-c", file);
    expect({ code, lines: stderr.split("\n") }).toEqual({
      code: 1,
      lines: [expect.stringMatching(sentence), ""],
    });
  }

  test("the admin port is taken", async () => {
    const listen = `127.0.0.1:${(await openHost()).port}`;
    await expectSentence({ admin: { listen } }, `^Cannot open the admin port ${listen} \\(EADDRINUSE\\)\\.$`);
  });

  test("the SIP port is taken", async () => {
    const listen = `udp:127.0.0.1:${await takenUdpPort()}`;
    await expectSentence({ sip: { listen } }, `^Cannot .*${listen}.*(EADDRINUSE|in use).*\\.$`);
  });

  test("every RTP port is taken", async () => {
    const { first, release } = await reservePorts();
    atEnd(release);
    for (const port of [first, first + 2]) await takenUdpPort(port);
    const ports = `${first}-${first + 3}`;
    await expectSentence({ rtp: { ports } }, `^No RTP port is free in ${ports}\\.$`);
  });

  test("the folder of the records is missing", async () => {
    await expectSentence({ records: "missing/calls.jsonl" }, /^Cannot write call records to .*\(ENOENT\)\.$/);
  });
});
