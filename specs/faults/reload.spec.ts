import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { startGateway } from "../../dist/src/index.js";
import { openBench, terminalOf } from "../support/bench.js";
import { atEnd, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { openPhone } from "../support/sip-phone.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import {
  expectOneRecordEach,
  expectUnharmed,
  hostCall,
  reload,
  rlp,
  statusOf,
  traffic,
  transparent,
  trunkCall,
} from "./support.js";
import { openTrunk } from "./trunk.js";

function openConnection(port, localAddress = "127.0.0.1") {
  const end = {
    socket: connect({ port, host: "127.0.0.1", localAddress }),
    received: Buffer.alloc(0),
    error: undefined,
  };
  end.socket.on("data", (data) => (end.received = Buffer.concat([end.received, data])));
  end.socket.on("error", ({ code }) => (end.error = code));
  atEnd(() => void end.socket.destroy());
  return end;
}

/** A connection would be a call. */
async function isOpen(port) {
  const server = createServer();
  return once(server.listen(port, "127.0.0.1"), "listening").then(
    () => (server.close(), false),
    () => true,
  );
}

/** The first port of a reserved range is its lock, and the rest are free for TCP. */
const tcpPorts = ({ ports }) => [1, 2, 3].map((i) => ports.first + i);
const numberOn = (called, port, address = "127.0.0.1") => ({
  ...{ called, calling: `9${called}`, bearer: "71,0,1", listen: `tcp:${address}:${port}` },
});

describe.concurrent("SIGHUP during traffic", () => {
  test("a bad file, or one that cannot be applied, leaves the old one wholly in force and says why", async () => {
    const bench = await openBench({ hosts: 3 });
    const { gateway, msc, config } = bench;
    const [old, fresh, taken] = tcpPorts(bench);
    const squatter = createServer().listen(taken, "127.0.0.1");
    atEnd(() => void squatter.close());
    await reload(bench, { ...config, numbers: [numberOn("2000", old)] });
    const running = await Promise.all([hostCall(bench), hostCall(bench, transparent())]);

    const trunk = await openTrunk();
    const next = {
      ...config,
      trunks: { added: { peer: trunk.peer, probe: 1 } },
      routes: [{ called: "999", to: config.routes[0].to }],
    };
    for (const [contents, why] of [
      ["routes: [", /iwf\.yaml:\d+: /],
      ["", /mobile/],
      [{ ...next, routes: [{ called: "999", to: "trunk:missing" }] }, /iwf\.yaml:\d+: .*missing/],
      [
        {
          ...next,
          numbers: [numberOn("2001", fresh), numberOn("2002", old, "127.0.0.2"), numberOn("2003", taken)],
        },
        /Cannot listen for calls to 2003 .*EADDRINUSE/,
      ],
    ]) {
      const said = await reload(bench, contents);
      expect(said).toMatch(/The old configuration stays in force/);
      expect(said).toMatch(why);
      await Promise.all(running.map(({ flowing }) => flowing()));
    }

    expect([await isOpen(old), await isOpen(fresh), trunk.heard]).toEqual([true, false, []]);
    const unrouted = await msc.dial("999");
    expect(await unrouted.ended()).toBe(3);
    running.push(await hostCall(bench));
    for (const each of running) await expectUnharmed(gateway, each);
    await expectOneRecordEach(gateway, [unrouted, ...running.map(({ call }) => call)]);
  });

  test("calls on a removed and on a changed trunk go on and are cleared; registrations and probes follow", async () => {
    const [removed, before, after, kept] = await Promise.all([1, 2, 3, 4].map(openTrunk));
    const keys = ({ peer }, username) => ({
      peer,
      username,
      password: "pw",
      register: true,
      probe: 1,
      codecs: "CLEARMODE",
    });
    const routes = [{ called: "6*", to: "trunk:changed" }];
    const bench = await openBench({
      trunks: { removed: keys(removed, "r"), changed: keys(before, "c"), kept: keys(kept, "k") },
      routes: [{ called: "5*", to: "trunk:removed" }, ...routes],
    });
    const { gateway, msc } = bench;
    const trunks = async () => (await statusOf(gateway)).trunks;
    const registered = async () =>
      (await trunks()).every(({ registration }) => registration.state === "registered");
    await until(registered);
    const [onRemoved, onChanged] = await Promise.all([
      trunkCall(msc, removed.phone, "500"),
      trunkCall(msc, before.phone, "600"),
    ]);

    const changed = { ...keys(after, "c"), maxCalls: 2 };
    const said = await reload(bench, {
      ...bench.config,
      routes,
      trunks: { changed, kept: { ...keys(kept, "k"), maxCalls: 9 } },
    });
    expect(said).not.toMatch(/restart/);
    const later = await trunkCall(msc, after.phone, "601");
    const refused = [await msc.dial("501"), await msc.dial("602")];
    // The call from before the reload counts against the limit.
    expect(await Promise.all(refused.map((call) => call.ended()))).toEqual([3, 34]);
    await until(registered);
    expect(await trunks()).toMatchObject([
      { name: "changed", address: after.peer, calls: 2 },
      { name: "kept", maxCalls: 9 },
    ]);
    const bindings = [removed, before, after, kept].map((trunk) => [...new Set(trunk.bindings)]);
    expect(bindings).toEqual([["r 600", "r 0"], ["c 600", "c 0"], ["c 600"], ["k 600"]]);

    const probes = () =>
      [removed, before, after].map(({ heard }) => heard.filter((line) => line.startsWith("OPTIONS")).length);
    const seen = probes();
    await until(() => probes()[2] >= seen[2] + 2);
    expect(probes().slice(0, 2)).toEqual(seen.slice(0, 2));

    await onRemoved.expectExact();
    await onRemoved.far.hangUp();
    expect(await onRemoved.call.ended()).toBe(16);
    for (const each of [onChanged, later]) {
      await expectUnharmed(gateway, each);
      await each.far.message("BYE");
    }
    await expectOneRecordEach(gateway, [onRemoved.call, onChanged.call, later.call, ...refused]);
  });

  test("TCP ports open and close, subscribers and callers change, and keys that need a restart are named", async () => {
    const bench = await openBench();
    const { gateway, msc, config } = bench;
    const [closing, opening] = tcpPorts(bench);
    const phone = await openPhone();
    phone.gatewayPort = gateway.sipPort();
    expect((await (await phone.call("4000")).invite(["PCMA"])).kind).toBe("403");
    await reload(bench, { ...config, numbers: [numberOn("2000", closing)] });
    async function poll(called, port) {
      const call = await msc.expect(called, rlp());
      const headEnd = openConnection(port);
      const data = traffic(call.mobile, terminalOf(headEnd));
      await data.flowing();
      return { call, ...data };
    }
    const first = await poll("2000", closing);
    const waiting = openConnection(closing);
    await once(waiting.socket, "connect");

    const said = await reload(bench, {
      ...config,
      ...{ media: { workers: 3 }, rtp: { ...config.rtp, address: "127.0.0.2" } },
      trunks: { added: { peer: phone.peer } },
      numbers: [{ ...numberOn("2001", opening), allow: "127.0.0.0/30" }],
      subscribers: [{ mobile: "2001", services: "bs26" }],
      log: { level: "debug" },
    });
    expect(said).toContain("need a restart: rtp.address, media.workers.");
    expect(await isOpen(closing)).toBe(false);
    await until(() => waiting.socket.closed);
    expect((await gateway.recordTo("2000")).reason).toMatch(/closed by a reload/);
    const stranger = openConnection(opening, "127.0.0.9");
    await gateway.logged(/Connections from 127\.0\.0\.9 for 2001 are refused/);
    await until(() => stranger.socket.closed);
    const second = await poll("2001", opening);
    const barred = await msc.dial("7000");
    expect(await barred.ended()).toBe(57);
    const { id } = await gateway.recordOf(barred);
    const logged = () =>
      gateway
        .log()
        .filter(({ call }) => call === id)
        .map(({ msg }) => msg);
    await until(() => ["MNCC sent DISC_REQ", "MNCC received REL_IND"].every((msg) => logged().includes(msg)));
    expect((await (await phone.call("4000")).invite(["PCMA"])).kind).toBe("404");
    for (const { call, expectExact } of [first, second]) {
      await expectExact();
      await call.hangUp();
    }
    await expectOneRecordEach(gateway, [
      barred,
      ...["92000", "92000", "92001", "555"].map((calling) => ({ calling })),
    ]);
  });
});

test.concurrent(
  "the library's reload takes an object, and rejects what the running gateway cannot do",
  async () => {
    const host = await openHost();
    const { config, mncc } = await writeConfig({ sip: {} });
    const msc = new MscPeer(mncc);
    const gateway = await startGateway(config, { logger: pino({ level: "silent" }) });
    atEnd(() => gateway.close());
    await until(async () => (await fetch(`${gateway.adminUrl}/healthz`)).ok);
    await expect(gateway.reload({ ...config, trunks: { a: { peer: "udp:127.0.0.1:9" } } })).rejects.toThrow(
      "Trunk a is on UDP, and opening a UDP port for SIP needs a restart.",
    );
    const routes = [{ called: "1", to: host.to }];
    expect(await gateway.reload({ ...config, routes, records: `${config.records}.new` })).toEqual([
      "records",
    ]);
    await msc.dial("1");
    await host.connection();
    await gateway.close();
    await expect(gateway.reload()).rejects.toThrow("The gateway is shutting down.");
  },
);
