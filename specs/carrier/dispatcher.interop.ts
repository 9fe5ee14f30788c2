/** docker/kamailio/kamailio.cfg, as it is shipped, between SIPp as carrier and MSC and two gateway processes. */

import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { GSM } from "../gateway/mobiles.js";
import { expectDataBothWays, testData } from "../support/bench.js";
import { atEnd, ROOT, runGateway, writeConfig, writeScratch } from "../support/iwf.js";
import { startKamailio } from "../support/kamailio.js";
import { reservePorts } from "../support/ports.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { SIPP_PATIENT, startSipp } from "../support/sipp.js";
import { until } from "../support/until.js";
import { openMedia } from "./media.js";

const [CARRIER, MSC, STRANGER] = ["127.0.0.2", "127.0.0.3", "127.0.0.9"];
const NEVER = 3600;

/** One SIPp takes many calls, so the called number ends in the port that it is to name for RTP. */
const PORT_IN_NUMBER = '<ereg regexp="^INVITE sip:[35]([0-9]+)@" search_in="msg" assign_to="all,port"/>';
const ANSWERS_AND_CLEARS = callee()
  .invited([PORT_IN_NUMBER])
  .answer({ body: sdp({ port: "[$port]" }) })
  .cue()
  .hangUp();

async function openSite({ probeSeconds, node = [{}, {}] }) {
  const ports = await reservePorts();
  atEnd(ports.release);
  const [trunkSide, mobileSide, outside, ...nodePorts] = [1, 2, 3, 4, 5].map((n) => ports.first + n);
  const nodes = await Promise.all(
    nodePorts.map(async (port, i) => {
      const written = await writeConfig({
        mobile: { peers: { msc: { peer: `udp:127.0.0.1:${mobileSide}` } } },
        sip: { listen: `udp:127.0.0.1:${port}` },
        trunks: { pstn: { peer: `udp:127.0.0.1:${trunkSide}`, codecs: ["CLEARMODE"] } },
        routes: [{ called: "5*", to: "trunk:pstn" }],
        numbers: [{ called: "3*", bearer: "71,0,0" }],
        ...node[i],
      });
      return Object.assign(await runGateway(written), { port, written, rtp: written.ports });
    }),
  );
  await Promise.all(nodes.map((each) => each.healthy()));

  const list = [
    ...nodePorts.map((port) => `1 sip:127.0.0.1:${port} 8 0 sockname=trunk`),
    `2 sip:${CARRIER}:${outside} 0 0 sockname=trunk`,
    `3 sip:${MSC}:${outside} 0 0 sockname=mobile`,
  ];
  const launch = () =>
    startKamailio(join(ROOT, "docker/kamailio/kamailio.cfg"), {
      TRUNK_SIDE: `udp:127.0.0.1:${trunkSide}`,
      MOBILE_SIDE: `udp:127.0.0.1:${mobileSide}`,
      LIST_FILE: `"${writeScratch("dispatcher.list", `${list.join("\n")}\n`)}"`,
      PROBE_SECONDS: probeSeconds,
    });
  let kamailio = await launch();
  const restart = async () => (await kamailio.stop(), (kamailio = await launch()));
  const run = (script, options) =>
    startSipp({
      scenario: script.xml,
      timeoutSeconds: 80,
      ...options,
      args: [SIPP_PATIENT, options.args ?? []].flat(),
    });
  const sides = {
    carrier: { address: CARRIER, target: trunkSide, prefix: "5" },
    msc: { address: MSC, target: mobileSide, prefix: "3", headers: [`X-GSM-Bearer: ${GSM.udi9600}`] },
  };
  for (const side of Object.values(sides))
    side.sipp = await run(ANSWERS_AND_CLEARS, { address: side.address, port: outside, calls: 100 });

  /** Sets a data call up from one side to the other. The called side will clear it. */
  async function call(from) {
    const [near, far] = from === "msc" ? [sides.msc, sides.carrier] : [sides.carrier, sides.msc];
    const ends = [await openMedia(near.address), await openMedia(far.address)];
    const called = far.prefix + ends[1].port;
    const sipp = await run(caller().connect({ headers: near.headers }).hungUp(), {
      ...{ address: near.address, target: near.target },
      args: ["-s", called, "-key", "rtp", ends[0].port],
    });
    await sipp.message(200);
    const { port } = await until(() => ends[0].source, "RTP from a node");
    const node = nodes.find(({ rtp }) => port >= rtp.first && port <= rtp.last);
    const terminals = ends.map(({ terminal }) => terminal);
    await expectDataBothWays(...terminals, 100);
    async function end() {
      await far.sipp.cue(await far.sipp.message("INVITE", ({ line }) => line.includes(`:${called}@`)));
      expect(await sipp.done).toMatchObject({ code: 0, successful: 1 });
      const record = await node.recordTo(called);
      expect(record).toMatchObject({ cause: 16, from: from === "msc" ? "msc:msc" : "trunk:pstn" });
      for (const media of ends) media.close();
      return record;
    }
    return { node: nodes.indexOf(node), terminals, end };
  }

  /** Waits until the dispatcher has each node as A (active) or I (inactive). */
  const states = (expected) =>
    until(async () => {
      const text = await kamailio.command("dispatcher.list");
      const state = (port) => new RegExp(`:${port}\\s+FLAGS: (.)`).exec(text)[1];
      return nodePorts.map(state).join("") === expected;
    }, `the states ${expected}`);

  /** Runs a script that must pass, and gives what SIPp received. */
  async function attempt(script, options) {
    const sipp = await run(script, {
      ...sides.carrier,
      args: ["-s", "31", "-key", "rtp", ports.last],
      ...options,
    });
    expect(await sipp.done).toMatchObject({ code: 0, successful: 1 });
    return sipp.received();
  }
  return { nodes, sides, call, states, attempt, restart };
}

async function inTurn(site, sides) {
  const calls = [];
  for (const side of sides) calls.push(await site.call(side));
  return calls;
}

const nodesOf = (calls) => calls.map(({ node }) => node);
const endAll = (calls) => Promise.all(calls.map((call) => call.end()));

describe.concurrent("Kamailio's dispatcher", () => {
  // Alone, because a stall of a second while other nodes start would cost a transparent call some data.
  test.sequential(
    "killing one node leaves the other's calls exact, and new calls go to the survivor",
    async () => {
      // With no probe, a new call has to find out for itself that the node is gone.
      const site = await openSite({ probeSeconds: NEVER });
      const before = await inTurn(site, ["msc", "msc", "carrier", "carrier"]);
      expect(nodesOf(before).sort()).toEqual([0, 0, 1, 1]);
      const surviving = before.filter(({ node }) => node === 1);
      const terminals = surviving.flatMap((call) => call.terminals);
      const sent = terminals.map((terminal, i) => testData(4000, 10 + i));
      // A trunk's stream starts with no frames, which the terminal has noted.
      terminals.forEach((terminal, i) => Object.assign(terminal, { faults: [] }).write(sent[i]));
      await until(() => terminals.every(({ received }) => received.length > 100));

      site.nodes[0].child.kill("SIGKILL");
      expect(terminals.some(({ flushed }) => flushed)).toBe(false);
      const after = await Promise.all(["msc", "carrier"].map(site.call));
      await site.states("IA");
      after.push(...(await inTurn(site, ["msc", "carrier"])));
      expect(nodesOf(after)).toEqual([1, 1, 1, 1]);

      await until(
        () => terminals.every(({ received }) => received.length >= 4100),
        () => `4100 bytes: there are ${terminals.map(({ received }) => received.length)}`,
      );
      terminals.forEach(({ received, faults }, i) =>
        expect([received.subarray(100), faults]).toEqual([sent[i ^ 1], []]),
      );
      for (const record of await endAll(surviving))
        expect([record.mobile, record.fixed]).toMatchObject(
          Array(2).fill({ delivered: 4100, undelivered: 0 }),
        );
      await endAll(after);
      expect(site.nodes[1].records()).toHaveLength(6);
    },
  );

  test("a full node is passed over, and with both full the caller gets 503", async () => {
    const site = await openSite({ probeSeconds: NEVER, node: [{ maxCalls: 1 }, { maxCalls: 3 }] });
    const calls = await inTurn(site, ["msc", "carrier", "msc", "carrier"]);
    expect(nodesOf(calls).sort()).toEqual([0, 1, 1, 1]);
    await site.attempt(caller().invite({ body: sdp() }).refused(503));
    await site.states("AA");
    await calls.find(({ node }) => node === 0).end();
    expect(nodesOf(await inTurn(site, ["carrier"]))).toEqual([0]);
  });

  test("the probe takes a draining node out, whose call goes on, even over a restart of Kamailio", async () => {
    const site = await openSite({ probeSeconds: 1, node: [{ drain: 60 }, {}] });
    const held = (await inTurn(site, ["msc", "carrier"])).find(({ node }) => node === 0);
    site.nodes[0].child.kill("SIGTERM");
    await site.states("IA");
    expect(nodesOf(await inTurn(site, ["msc", "carrier"]))).toEqual([1, 1]);
    await site.restart();
    await expectDataBothWays(...held.terminals);
    await held.end();
    expect([(await site.nodes[0].exited).code, site.nodes[0].records().length]).toEqual([0, 1]);

    await site.states("IA");
    await runGateway(site.nodes[0].written);
    await site.states("AA");
  });

  test("a stranger is refused, and a carrier reaches nothing but the nodes", async () => {
    const { attempt, nodes, sides } = await openSite({ probeSeconds: 1 });
    const refused = caller().invite({ body: sdp() }).refused(403);
    await attempt(refused, { address: STRANGER });
    await attempt(refused, { target: sides.msc.target });
    await attempt(caller().start("OPTIONS").receive(200));
    await attempt(caller().start("REGISTER").receive(405));

    const route = `Route: <sip:127.0.0.1:${sides.carrier.target};lr>`;
    const bye = (where) => caller({ uri: `sip:${where}` }).start("BYE", { headers: [route], toTag: "x" });
    await attempt(bye(`${MSC}:${sides.msc.sipp.port}`).receive(403));
    await attempt(bye(`127.0.0.1:${nodes[0].port}`).receive(481));
    expect([sides.msc.sipp.received(), nodes.flatMap((node) => node.records())]).toEqual([[], []]);
  });
});
