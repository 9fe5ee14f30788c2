import { readdirSync } from "node:fs";
import { connect } from "node:net";
import { describe, expect, test } from "vitest";
import { openBench, terminalOf } from "../support/bench.js";
import { atEnd, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import { openTrunk } from "./trunk.js";
import { GSM } from "../gateway/mobiles.js";
import {
  expectOneRecordEach,
  expectUnharmed,
  hostCall,
  runWithSaboteur,
  statusOf,
  traffic,
  transparent,
  trunkCall,
} from "./support.js";

const numbers = [{ called: "2000", calling: "42", bearer: "71,0,0", listen: "tcp:127.0.0.1:0" }];

/** A bench of two workers that can be made to fail. Calls are placed one after the other. */
async function openSabotaged(config = {}) {
  const host = await openHost();
  const routes = [{ called: "7000", to: host.to }];
  const written = await writeConfig({ media: { workers: 2 }, routes, ...config });
  const msc = new MscPeer(written.mncc);
  const gateway = await runWithSaboteur(written);
  await gateway.healthy();
  async function callHost(options) {
    const index = host.connections.length;
    const call = await msc.dial("7000", options);
    return { call, mobile: call.mobile, host: await host.connection(index) };
  }
  const workers = async () => (await statusOf(gateway)).workers.running;
  /** Waits for the numbers of calls on the workers, oldest first. */
  const holding = (...calls) =>
    until(async () => (await workers()).map((each) => each.calls).join() === calls.join());
  return { msc, gateway, callHost, holding };
}

describe.concurrent("a fault during traffic", () => {
  test("a worker that throws, and one that exits: only their calls are cleared, and they are replaced", async () => {
    const bench = await openSabotaged();
    const { gateway } = bench;
    const descriptors = () => readdirSync(`/proc/${gateway.child.pid}/fd`).length;
    const spared = await hostCall(bench, transparent());
    const calls = [spared.call];
    const before = descriptors();
    // Threads are numbered as they start, and the first has the call that is spared.
    for (const [id, fault] of [
      [2, "throw"],
      [3, "exit"],
    ]) {
      const hit = await hostCall(bench);
      calls.push(hit.call);
      gateway.sabotage(id, fault);
      expect(await hit.call.ended()).toBe(41);
      hit.stop();
      await until(() => hit.host.closed);
      expect(await gateway.recordOf(hit.call)).toMatchObject({
        ...{ cause: 41, clearedBy: "gateway", reason: "The call's media worker died." },
      });
      await bench.holding(1, 0);
    }
    const later = await hostCall(bench);
    await bench.holding(1, 1);
    await expectUnharmed(gateway, later);
    // The admin port may keep a connection or two of ours.
    await until(
      () => descriptors() <= before + 2,
      () => `${before} descriptors, not ${descriptors()}`,
    );
    await expectUnharmed(gateway, spared);
    await expectOneRecordEach(gateway, [...calls, later.call]);
  });

  test("a worker that hangs is replaced, and a connection that was on its way to it is closed", async () => {
    const bench = await openSabotaged({ numbers });
    const { gateway, msc } = bench;
    const spared = await hostCall(bench);

    const paged = await msc.expect("2000", { manual: true });
    const headEnd = connect(gateway.portOf("2000"), "127.0.0.1")
      .on("error", () => undefined)
      .resume();
    atEnd(() => void headEnd.destroy());
    await paged.message("SETUP_REQ");
    gateway.sabotage(2, "hang");
    await gateway.hung(2);
    const live = async (query) => JSON.parse((await gateway.get(`/api/calls${query}`)).text);
    const [{ id }] = (await live("?number=2000")).calls;
    const asked = live(`/${id}`);
    paged.send("CALL_CONF_IND");
    await paged.message("RTP_CREATE");
    expect((await asked).mobile.figures, "the API does not hang with it").toBeNull();

    expect((await paged.message("DISC_REQ")).cause).toBe(41);
    expect((await gateway.recordTo("2000")).reason).toBe("The call's media worker hung.");
    await until(() => headEnd.closed, "the head-end's connection to close");
    await bench.holding(1, 0);
    const later = await hostCall(bench);
    for (const each of [spared, later]) await expectUnharmed(gateway, each);
    await expectOneRecordEach(gateway, [spared.call, later.call, { calling: "42" }]);
  });

  test("the MSC restarts: its calls are cleared on both sides, and another MSC's go on", async () => {
    const [trunk, other, host] = [await openPhone(), await openPhone(), await openHost()];
    const written = await writeConfig();
    const bench = await openBench({
      hosts: 2,
      numbers,
      mobile: { mncc: written.mncc, peers: { other: { peer: other.peer } } },
      trunks: { isdn: { peer: trunk.peer, codecs: "CLEARMODE" } },
      routes: [
        { called: "5*", to: "trunk:isdn" },
        { called: "6000", to: host.to },
      ],
    });
    const { gateway } = bench;
    other.gatewayPort = gateway.sipPort();
    const spared = await other.call("6000", { terminal: new NaiveMobile() });
    expect((await spared.invite(["CLEARMODE"], [`X-GSM-Bearer: ${GSM.udi9600}`])).kind).toBe("200");
    const data = traffic(spared.terminal, terminalOf(await host.connection()));
    const [toHost, toTrunk] = await Promise.all([hostCall(bench), trunkCall(bench.msc, trunk, "500")]);

    bench.msc.close();
    for (const hit of [toHost, toTrunk]) hit.stop();
    expect((await toTrunk.far.message("BYE")).cause).toBe(38);
    await until(() => toHost.host.closed);
    for (const { call } of [toHost, toTrunk])
      expect(await gateway.recordOf(call)).toMatchObject({ cause: 38, clearedBy: "gateway" });
    connect(gateway.portOf("2000"), "127.0.0.1")
      .on("error", () => undefined)
      .resume();
    expect(await gateway.recordTo("2000")).toMatchObject({ cause: 38, clearedBy: "gateway" });
    const mncc = async () => (await statusOf(gateway)).mscs.find(({ name }) => name === "mncc");
    expect(await mncc()).toMatchObject({ state: "down", calls: 0 });

    bench.msc = new MscPeer(written.mncc);
    await gateway.healthy();
    const later = await hostCall(bench);
    expect(await mncc()).toMatchObject({ state: "up", calls: 1 });
    await expectUnharmed(gateway, later);
    await data.expectExact();
    await spared.hangUp();
    await expectOneRecordEach(gateway, [spared, toHost.call, toTrunk.call, { calling: "42" }, later.call]);
  });

  test("a trunk falls silent: new calls move to the next, and its running call ends with a reason", async () => {
    const [first, second] = [await openTrunk(), await openPhone()];
    const { gateway, msc } = await openBench({
      trunks: {
        first: { peer: first.peer, codecs: "CLEARMODE", probe: 2 },
        second: { peer: second.peer, codecs: "CLEARMODE" },
      },
      groups: { both: [{ trunk: "first" }, { trunk: "second", priority: 2 }] },
      routes: [
        { called: "5*", to: "group:both" },
        { called: "6*", to: "trunk:second" },
      ],
    });
    const states = async () => (await statusOf(gateway)).trunks.map(({ state }) => state).join();
    await until(async () => (await states()) === "up,unknown");
    const [hit, spared] = await Promise.all([
      trunkCall(msc, first.phone, "500"),
      trunkCall(msc, second, "600"),
    ]);

    first.silent = true;
    hit.far.terminal = undefined;
    hit.stop();
    // The first finds out by itself, and the second is spared the wait.
    const waited = await trunkCall(msc, second, "501");
    await until(async () => (await states()) === "down,up");
    const direct = await trunkCall(msc, second, "502");
    expect(first.heard.filter((line) => /^INVITE sip:50[12]/.test(line)).join()).toMatch(
      /^(?!.*:502@).*:501@/,
    );
    for (const each of [waited, direct]) await expectUnharmed(gateway, each);
    expect((await gateway.recordOf(waited.call)).to).toBe("trunk:second");

    first.silent = false;
    await until(async () => (await states()) === "up,up");
    await until(() => hit.call.cause, "the silent call's end", 60_000);
    expect(await gateway.recordOf(hit.call)).toMatchObject({ clearedBy: "gateway", to: "trunk:first" });
    await hit.far.message("BYE");
    await expectUnharmed(gateway, spared);
    await expectOneRecordEach(
      gateway,
      [hit, spared, waited, direct].map(({ call }) => call),
    );
  });
});
