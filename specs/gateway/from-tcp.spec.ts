import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { expectDataBothWays, openBench, terminalOf, testData } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { bearerFields } from "../support/mncc-octets.js";
import { until } from "../support/until.js";
import { ELEMENTS, NON_TRANSPARENT, TRANSPARENT } from "./mobiles.js";

vi.setConfig({ maxConcurrency: 20 });

const BEARERS = {
  100: "71,0,0",
  101: "71,0,1",
  102: "71,0,1",
  103: "71,0,1",
  104: "71,0,3",
  106: "71,0,1",
  115: "a2b88921156386",
};

let bench;
beforeAll(async () => {
  const numbers = Array.from({ length: 16 }, (_, i) => `${100 + i}`).map((called) => ({
    ...{ called, mobile: `2${called}`, calling: "+49301", listen: "tcp:127.0.0.1:0" },
    bearer: BEARERS[called] ?? (["105", "107"].includes(called) ? undefined : "71,0,0"),
  }));
  bench = await openBench({ hosts: 0, numbers });
});

async function poll(called, gateway = bench.gateway) {
  const socket = connect({ host: "127.0.0.1", port: gateway.portOf(called), noDelay: true });
  const connection = { socket, received: Buffer.alloc(0), closed: false };
  socket.on("data", (data) => (connection.received = Buffer.concat([connection.received, data])));
  socket.on("close", () => (connection.closed = true)).on("error", () => undefined);
  atEnd(() => void socket.destroy());
  await once(socket, "connect");
  return connection;
}

describe.concurrent("09.07 9.2.2: a connection to a number's port calls its mobile", () => {
  test.each(ELEMENTS)(
    "a) $name: data passes both ways, and closing clears the call",
    async ({ transp, make }) => {
      const called = `10${transp}`;
      const call = await bench.msc.expect(`2${called}`, { mobile: make(), noise: transp ? 0 : 0.15 });
      const headEnd = await poll(called);
      await expectDataBothWays(call.mobile, terminalOf(headEnd));
      headEnd.socket.end();

      expect(await call.ended()).toBe(16);
      expect(call.types).toEqual(["SETUP_REQ", "RTP_CREATE", "RTP_CONNECT", "SETUP_COMPL_REQ", "DISC_REQ"]);
      expect(call.messages[0]).toMatchObject({
        calling: "49301",
        bearer: { ...bearerFields(), radio: 1, transp },
      });
      expect(call.callref).toBeLessThan(0x80000000);
      expect(await bench.gateway.recordTo(called)).toMatchObject({
        ...{
          calling: "+49301",
          to: `mobile:2${called}`,
          from: expect.stringMatching(/^tcp:127\.0\.0\.1:\d+$/),
        },
        ...{ clearedBy: "fixed", cause: 16, mobile: { delivered: 600 }, fixed: { delivered: 600 } },
      });
    },
  );

  test("what a head-end writes before it closes reaches the mobile, though the call was not up yet", async () => {
    const call = await bench.msc.expect("2102", { mobile: NON_TRANSPARENT.make() });
    const command = testData(5000);
    (await poll("102")).socket.end(command);
    expect(await call.ended()).toBe(16);
    expect(call.mobile.received).toEqual(command);
  });

  test("a second connection waits until the first call is over", async () => {
    const calls = [];
    for (let i = 0; i < 2; i++)
      calls.push(await bench.msc.expect("2103", { mobile: NON_TRANSPARENT.make() }));
    const [first, second] = [await poll("103"), await poll("103")];
    await expectDataBothWays(calls[0].mobile, terminalOf(first), 50);
    expect(calls[1].types).toEqual([]);
    await calls[0].hangUp();
    await until(() => first.closed);
    await expectDataBothWays(calls[1].mobile, terminalOf(second), 50);
  });

  test('"both" goes to OsmoMSC as the preferred one, which it would otherwise make transparent', async () => {
    const call = await bench.msc.expect("2104", { mobile: NON_TRANSPARENT.make() });
    await expectDataBothWays(call.mobile, terminalOf(await poll("104")), 50);
    expect(call.messages[0].bearer.transp).toBe(1);
  });

  test("b) a number with no bearer is offered the usual one, and the mobile's own choice is followed", async () => {
    const call = await bench.msc.expect("2105", {
      mobile: TRANSPARENT.make(2400),
      confirms: bearerFields(2400),
    });
    await expectDataBothWays(call.mobile, terminalOf(await poll("105")), 50);
    expect(call.messages[0].bearer).toMatchObject({ transfer: 1, user_rate: 5, transp: 1 });
  });

  test.each([
    ["106", { ...bearerFields(), async: 0 }, 88],
    ["107", { ...bearerFields(), user_rate: 7 }, 65],
  ])(
    "a CALL CONFIRMED that cannot be served is cleared before any RTP (%s)",
    async (called, confirms, cause) => {
      const call = await bench.msc.expect(`2${called}`, { confirms });
      const headEnd = await poll(called);
      expect(await call.ended()).toBe(cause);
      expect(call.types).toEqual(["SETUP_REQ", "DISC_REQ"]);
      await until(() => headEnd.closed);
    },
  );

  test("a head-end that closes while the mobile rings clears the call", async () => {
    const call = await bench.msc.expect("2108", { answers: false });
    const headEnd = await poll("108");
    await call.message("RTP_CONNECT");
    headEnd.socket.end();
    expect(await call.ended()).toBe(16);
    expect(await bench.gateway.recordTo("108")).toMatchObject({ answeredAt: null, clearedBy: "fixed" });
  });

  test("a mobile that cannot be reached closes the connection, and the record says why", async () => {
    const call = await bench.msc.expect("2109", { manual: true });
    const headEnd = await poll("109");
    await call.message("SETUP_REQ");
    call.send("REL_IND", { cause: 27 });
    await until(() => headEnd.closed);
    expect(await bench.gateway.recordTo("109")).toMatchObject({
      cause: 27,
      reason: "The mobile 2109 is detached, or did not answer the paging.",
    });
  });

  test("a CONNECT with no RTP_CREATE behind it is cleared, not acknowledged", async () => {
    const call = await bench.msc.expect("2110", { manual: true });
    await poll("110");
    await call.message("SETUP_REQ");
    call.send("CALL_CONF_IND");
    call.send("SETUP_CNF");
    expect((await call.message("DISC_REQ")).cause).toBe(47);
    expect(call.types).toEqual(["SETUP_REQ", "RTP_CREATE", "DISC_REQ"]);
  });

  test("the seventeenth connection that waits is turned away", async () => {
    await bench.msc.expect("2111", { answers: false });
    const connections = [];
    for (let i = 0; i < 18; i++) connections.push(await poll("111"));
    await bench.gateway.logged(/for 111 was closed: 16 others are waiting/);
    await until(() => connections[17].closed);
    expect(connections.filter(({ closed }) => closed)).toHaveLength(1);
    expect(await bench.gateway.recordTo("111")).toMatchObject({ cause: 17, clearedBy: "gateway" });
  });

  test("a head-end that closes while the mobile is paged clears the call", async () => {
    const call = await bench.msc.expect("2112", { manual: true });
    const headEnd = await poll("112");
    await call.message("SETUP_REQ");
    headEnd.socket.end();
    expect((await call.message("DISC_REQ")).cause).toBe(16);
    expect(await bench.gateway.recordTo("112")).toMatchObject({ cause: 16, clearedBy: "fixed" });
    await until(() => headEnd.closed);
  });

  test("connections that gave up waiting ring no mobile, and hold no place", async () => {
    const [first, next] = [await bench.msc.expect("2113"), await bench.msc.expect("2113")];
    await poll("113");
    await first.message("SETUP_COMPL_REQ");
    for (let i = 0; i < 20; i++) (await poll("113")).socket[i % 2 ? "end" : "resetAndDestroy"]();
    const patient = await poll("113");
    await first.hangUp();
    await expectDataBothWays(next.mobile, terminalOf(patient), 50);
    expect(bench.gateway.records().filter(({ called }) => called === "113")).toHaveLength(1);
  });

  test("table 6B, note 11: a modem call that is stored with V.110 goes out with no rate adaption", async () => {
    const call = await bench.msc.expect("2115", { manual: true });
    await poll("115");
    expect((await call.message("SETUP_REQ")).bearer).toMatchObject({ transfer: 2, rate_adaption: 0 });
  });
});

describe("a number's port, in a gateway of its own", () => {
  const numbers = [{ called: "100", bearer: "71,0,0", listen: "tcp:127.0.0.1:0" }];

  test("a probe that connects and closes at once rings no mobile", async () => {
    const { gateway, msc } = await openBench({ hosts: 0, numbers });
    // Stopped, so that a stall of this test cannot make a slow probe of it.
    gateway.child.kill("SIGSTOP");
    const probe = await poll("100", gateway);
    await once(probe.socket.end(), "finish");
    gateway.child.kill("SIGCONT");
    await until(() => probe.closed || msc.messages.length > 0);
    expect([msc.messages, gateway.records()]).toEqual([[], []]);
  });

  test("no connection is inherited by a child process, and at SIGINT each has its record", async () => {
    const { gateway, msc } = await openBench({ hosts: 0, numbers });
    const O_CLOEXEC = 0o2000000;
    const info = `/proc/${gateway.child.pid}/fdinfo`;
    const flagsOf = (fd) => parseInt(/flags:\s*(\d+)/.exec(readFileSync(`${info}/${fd}`, "utf8"))[1], 8);
    function inheritable() {
      gateway.child.kill("SIGSTOP");
      const found = readdirSync(info).filter((fd) => !(flagsOf(fd) & O_CLOEXEC));
      gateway.child.kill("SIGCONT");
      return found;
    }
    const before = inheritable();
    const call = await msc.expect("100", { manual: true });
    await Promise.all([poll("100", gateway), poll("100", gateway)]);
    await call.message("SETUP_REQ");
    expect(inheritable()).toEqual(before);

    gateway.child.kill("SIGINT");
    expect((await gateway.exited).code).toBe(0);
    expect(gateway.records().map(({ cause }) => cause)).toEqual([41, 41]);
  });
});
