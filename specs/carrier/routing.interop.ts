/** Which SIPp gets a call, under which numbers, and when none does. */

import { describe, expect, test } from "vitest";
import { NaiveMobile } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { until } from "../support/until.js";
import { first, ownLine, share, sharedLine, startNode, testWithTshark, trunkTest } from "./rig.js";

const answers = () => callee().invited().answer().hungUp();
const calls = () => caller().connect().hungUp();
const refuses = (status) => callee().invited().respond(status).receive("ACK");
const isRefused = (status) => caller().invite({ body: sdp() }).refused(status);

describe.concurrent("routes", () => {
  const [byCaller, byElement, byRate, byTransfer, rest] = Array.from({ length: 5 }, () => sharedLine());
  const to = ({ name }) => ({ called: "6*", to: `trunk:${name}` });
  share({
    routes: [
      { ...to(byCaller), calling: "77??" },
      { ...to(byElement), connectionElement: "non-transparent" },
      { ...to(byRate), transfer: "udi", userRate: [2400, 4800] },
      { ...to(byTransfer), transfer: "audio" },
      to(rest),
    ],
  });
  test.for([
    ["the calling number", byCaller, () => ({ calling: "7701" })],
    [
      "the connection element",
      byElement,
      () => ({ mobile: new NaiveRlpMobile(9600), bearer: { transp: 1 } }),
    ],
    ["the user rate", byRate, () => ({ mobile: new NaiveMobile(4800) })],
    ["the transfer capability", byTransfer, () => ({ modem: true })],
    ["nothing but the called number", rest, () => ({ calling: "7801" })],
  ])("%s picks the trunk", async ([, line, options]) => {
    const call = await line.outgoing(refuses(486), { called: `6${line.id}`, ...options() });
    await call.ended({ cause: 17, to: `trunk:${line.name}` });
  });

  const outwards = { called: { strip: 3, prefix: "+49" }, calling: { strip: "all", prefix: "+4930100" } };
  trunkTest("our call's numbers are rewritten", { route: { rewrite: outwards } }, async (line) => {
    const [invite] = await (await line.outgoing(answers(), { called: `5${line.id}30777` })).completes();
    expect(invite.line).toBe(`INVITE sip:+4930777@${line.here};user=phone SIP/2.0`);
    expect(invite.get("From")).toContain("<sip:+4930100@");
  });

  const inwards = { called: { strip: 3, prefix: "2" }, calling: { strip: 1, prefix: "030" } };
  trunkTest("SIPp's call's numbers are rewritten", { number: { rewrite: inwards } }, async (line) => {
    const call = await line.incoming(calls(), { called: `3${line.id}001`, paged: "2001" });
    await call.completes({ to: "mobile:2001" });
    expect(call.call.messages[0].calling).toBe("03055");
  });
});

describe.concurrent("groups", () => {
  let groups = 10;
  /** A test with a group of the shared gateway. A member may have `keys` for its trunk, and a `transport`. */
  function groupTest(title, members, run) {
    const lines = members.map(({ keys, transport }) => sharedLine({ trunk: keys, transport }));
    const called = `7${++groups}`;
    const group = members.map(({ priority, weight }, i) => ({ trunk: lines[i].name, priority, weight }));
    share({ groups: { [`g${groups}`]: group }, routes: [{ called, to: `group:g${groups}` }] });
    test(title, () => run(lines, { called }));
  }
  const [FIRST, SECOND] = [{ priority: 1 }, { priority: 2 }];

  groupTest(
    "calls are shared by weight, and a later priority gets none",
    [{ ...FIRST, weight: 3 }, FIRST, SECOND],
    async (lines, group) => {
      const sipps = await Promise.all(lines.map((line) => line.sipp(refuses(486), { calls: 1000 })));
      for (let round = 0; round < 10; round++)
        await Promise.all(Array.from({ length: 20 }, async () => (await lines[0].dial(group)).ended()));
      const counts = await Promise.all(sipps.map(async (sipp) => (await sipp.stop()).successful));
      const recorded = (line) =>
        line.gateway.records().filter(({ to }) => to === `trunk:${line.name}`).length;
      await until(
        () => String(lines.map(recorded)) === String(counts),
        () => `records for ${counts}: ${lines.map(recorded)}`,
      );
      expect([counts[0] + counts[1], counts[2]]).toEqual([200, 0]);
      // Five standard deviations.
      expect(Math.abs(counts[0] - 150)).toBeLessThan(31);
    },
  );

  for (const status of [408, 500, 503])
    groupTest(`failover on ${status}`, [FIRST, SECOND], async ([a, b], group) => {
      const failing = await a.sipp(refuses(status));
      await (await b.outgoing(answers(), group)).completes({ to: `trunk:${b.name}` });
      await failing.passed();
    });

  groupTest("failover on silence, and a late answer is cleared", [FIRST, SECOND], async ([a, b], group) => {
    const late = await a.sipp(
      callee().invited().cue().respond(200, { late: true, body: sdp() }).receive("ACK").hungUp(),
    );
    const call = await (await b.outgoing(answers(), group)).carriesData();
    await late.cue();
    await late.passed();
    await call.completes({ to: `trunk:${b.name}` });
  });

  groupTest(
    "failover on a closed TCP port",
    [{ ...FIRST, transport: "tcp" }, SECOND],
    async ([, b], group) => {
      await (await b.outgoing(answers(), group)).completes({ to: `trunk:${b.name}` });
    },
  );

  groupTest("no failover when the callee is busy, or has rung", [FIRST, SECOND], async ([a, b], group) => {
    const spare = await b.sipp(answers());
    await (await a.outgoing(refuses(486), group)).ended({ cause: 17 });
    await (
      await a.outgoing(callee().invited().respond(180).respond(503).receive("ACK"), group)
    ).ended({ cause: 41 });
    expect(spare.received()).toEqual([]);
  });

  groupTest(
    "when every trunk fails, the mobile gets the last cause",
    [FIRST, SECOND],
    async ([a, b], group) => {
      const failing = await a.sipp(refuses(503));
      await (await b.outgoing(refuses(502), group)).ended({ cause: 38 });
      await failing.passed();
    },
  );

  groupTest(
    "a full trunk overflows to the next",
    [{ ...FIRST, keys: { maxCalls: 1 } }, SECOND],
    async ([a, b], group) => {
      const held = await (await a.outgoing(answers(), group)).carriesData();
      await (await b.outgoing(answers(), group)).completes({ to: `trunk:${b.name}` });
      await held.completes({ to: `trunk:${a.name}` });
      await (await a.outgoing(answers(), group)).completes({ to: `trunk:${a.name}` });
    },
  );

  test("RFC 3261 11: a trunk that fails its probes is skipped, until it passes one", async () => {
    const [a, b] = [ownLine({ trunk: { probe: 1 } }), ownLine()];
    const probed = (status) => callee().receive("OPTIONS").reply(status, { tag: true });
    const failing = await a.sipp(probed(503), { calls: 1000 });
    const { gateway } = await startNode([a, b], {
      groups: {
        g: [
          { trunk: a.name, ...FIRST },
          { trunk: b.name, ...SECOND },
        ],
      },
      routes: [{ called: "8", to: "group:g" }],
    });
    await gateway.logged(/is down/);
    await (await b.outgoing(answers(), { called: "8" })).completes({ to: `trunk:${b.name}` });
    expect((await failing.stop()).successful).toBeGreaterThanOrEqual(2);
    expect(first(failing.received(), "INVITE")).toBeUndefined();

    await (await a.sipp(probed(200))).passed();
    await gateway.logged(/is up/);
    const either = callee()
      .receive("OPTIONS", { attributes: 'optional="true" next="probe"' })
      .invited()
      .answer()
      .hungUp();
    either
      .add('<nop next="end"/><label id="probe"/>')
      .reply(200, { tag: true })
      .add('<label id="end"/><nop/>');
    const call = await (await a.outgoing(either, { called: "8", sipp: { calls: 1000 } })).carriesData();
    await call.call.hangUp();
    expect(await call.record()).toMatchObject({ to: `trunk:${a.name}`, cause: 16 });
    expect(await call.sipp.stop()).toMatchObject({
      failed: 0,
      messages: expect.stringContaining("BYE sip:"),
    });
  });
});

describe.concurrent("limits", () => {
  const OTHER = "127.7.1.1";
  trunkTest(
    "a trunk's maxCalls counts both directions",
    { trunk: { maxCalls: 1, allow: [OTHER] } },
    async (line) => {
      for (const start of [() => line.outgoing(answers()), () => line.incoming(calls())]) {
        const held = await (await start()).carriesData();
        expect(await (await line.dial()).ended()).toBe(34);
        await (await line.sipp(isRefused(503), { called: `3${line.id}99`, address: OTHER })).passed();
        await held.completes();
      }
    },
  );

  trunkTest("calls beyond a trunk's callRate get 503", { trunk: { callRate: 5 } }, async (line) => {
    const script = caller()
      .invite({ body: sdp() })
      .receive(503, { keeps: { to: "To" }, attributes: 'optional="true" next="ack"' });
    script
      .receive(404, { keeps: { to: "To" } })
      .add('<label id="ack"/>')
      .acknowledge();
    const sipp = await line.sipp(script, {
      called: `9${line.id}`,
      calls: 40,
      args: ["-r", 40, "-rp", 100, "-l", 40],
    });
    const count = (status) => sipp.received().filter(({ kind }) => kind === status).length;
    await sipp.passed();
    expect(count("404")).toBeGreaterThanOrEqual(5);
    expect(count("503")).toBeGreaterThanOrEqual(20);
    await until(
      () => line.gateway.records().filter(({ called }) => called === `9${line.id}`).length === count("404"),
    );
  });

  /** SIPp sends as many UPDATEs as there are `statuses`, and expects those. Then it hangs up. */
  async function updates(line, statuses) {
    const script = caller().connect();
    for (const status of statuses) script.request("UPDATE").receive(status);
    await (await line.incoming(script.hangUp())).ended({ cause: 16, clearedBy: "fixed" });
  }

  trunkTest("a call that has its limit of transactions still takes a BYE", (line) =>
    updates(line, [...Array(63).fill(200), 503]),
  );

  trunkTest("RFC 3261 17.2.2: on TCP a finished transaction does not count", { transport: "tcp" }, (line) =>
    updates(line, Array(80).fill(200)),
  );

  trunkTest("a message of over 16,384 bytes gets 513", async (line) => {
    const headers = Array(20).fill(`X-Padding: ${"x".repeat(900)}`);
    await (await line.sipp(caller().start("OPTIONS", { headers }).receive(513), { called: "1" })).passed();
  });

  test("a full node, and a draining one, give 503 to INVITE and OPTIONS, and finish their calls", async () => {
    const [line, other] = [ownLine(), ownLine()];
    const { gateway } = await startNode([line, other], { maxCalls: 2, drain: 60 });
    const asks = async (script) => (await other.sipp(script, { called: `3${other.id}9` })).passed();
    const options = (status) => asks(caller().start("OPTIONS").receive(status));
    const held = await (await line.outgoing(answers())).carriesData();
    await options(200);
    const second = await (await other.outgoing(answers())).carriesData();
    for (const script of [isRefused(503), caller().start("OPTIONS").receive(503)])
      await (await other.sipp(script, { called: `3${other.id}9`, port: undefined })).passed();
    await second.completes();
    await options(200);

    gateway.child.kill("SIGTERM");
    await until(async () => (await gateway.get("/healthz")).status === 503);
    await options(503);
    await asks(isRefused(503));
    await held.completes();
    expect((await gateway.exited).code).toBe(0);
  });
});

testWithTshark();
