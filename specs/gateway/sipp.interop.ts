import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { openBench } from "../support/bench.js";
import { sipIdentity, startLossyProxy } from "../support/lossy-proxy.js";
import { V21_FIELDS } from "../support/mncc-octets.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import {
  SIPP_ANSWER,
  SIPP_PATIENT,
  sippCallee,
  sippReply,
  sippScenario,
  sippSend,
  startSipp,
} from "../support/sipp.js";
import { until } from "../support/until.js";

const passed = (calls) => ({ code: 0, successful: calls, failed: 0 });

async function benchFor({ port }) {
  const bench = await openBench({
    hosts: 0,
    trunks: { sipp: { peer: `udp:127.0.0.1:${port}` } },
    routes: [{ called: "*", to: "trunk:sipp" }],
  });
  const dial = (called = "5551234", setup) =>
    bench.msc.dial(called, { mobile: new NaiveMobile(300), bearer: V21_FIELDS, setup });
  return { ...bench, dial };
}

test("RFC 3261 15.1: SIPp answers, and the mobile hangs up", async () => {
  const sipp = await startSipp({ scenario: "uas" });
  const { dial, gateway } = await benchFor(sipp);
  const call = await dial();
  await gateway.logged(/calling tone/);
  await call.hangUp();
  expect(await gateway.recordOf(call)).toMatchObject({ clearedBy: "mobile", cause: 16 });
  expect(call.types.slice(3)).toEqual(["ALERT_REQ", "SETUP_RSP", "REL_REQ"]);
  expect(await sipp.done).toMatchObject({
    ...passed(1),
    messages: expect.stringContaining("Q.850;cause=16"),
  });
});

test("RFC 3261 15.1: SIPp answers and hangs up", async () => {
  const remember = `<recv request="INVITE" rrs="true"><action>
    <ereg regexp=".*" search_in="hdr" header="From:" assign_to="from"/>
    <ereg regexp=".*" search_in="hdr" header="To:" assign_to="to"/></action></recv>`;
  const bye = sippSend([
    "BYE [next_url] SIP/2.0",
    "Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]",
    "From:[$to];tag=sipp[call_number]",
    "To:[$from]",
    "Call-ID: [call_id]",
    "CSeq: 1 BYE",
  ]);
  const sipp = await startSipp({
    scenario: sippScenario(remember, ...SIPP_ANSWER.slice(1), bye, '<recv response="200"/>'),
  });
  const { dial, gateway } = await benchFor(sipp);
  const call = await dial();
  expect(await call.ended()).toBe(16);
  expect(call.types.slice(3)).toEqual(["ALERT_REQ", "SETUP_RSP", "DISC_REQ"]);
  expect(await gateway.recordOf(call)).toMatchObject({ clearedBy: "fixed" });
  expect(await sipp.done).toMatchObject(passed(1));
});

test("RFC 3261 9.1: the mobile gives up while SIPp rings", async () => {
  const scenario = sippScenario(
    ...SIPP_ANSWER.slice(0, 2),
    '<recv request="CANCEL"/>',
    sippReply("200 OK", { tag: true }),
    sippReply("487 Request Terminated", { tag: true, cseq: "CSeq: 1 INVITE" }),
    '<recv request="ACK"/>',
  );
  const sipp = await startSipp({ scenario });
  const { dial, gateway } = await benchFor(sipp);
  const call = await dial();
  await call.message("ALERT_REQ");
  await call.hangUp();
  expect(await sipp.done).toMatchObject(passed(1));
  expect(await gateway.recordOf(call)).toMatchObject({ clearedBy: "mobile", answeredAt: null });
});

test("RFC 3398 8.2.6.1: SIPp is busy, and the mobile gets cause 17", async () => {
  const busy = sippReply("486 Busy Here", { tag: true });
  const sipp = await startSipp({
    scenario: sippScenario('<recv request="INVITE"/>', busy, '<recv request="ACK"/>'),
  });
  const call = await (await benchFor(sipp)).dial();
  expect(await call.ended()).toBe(17);
  expect(call.types.slice(3)).toEqual(["DISC_REQ"]);
  expect(await sipp.done).toMatchObject(passed(1));
});

test("SIGINT sends SIPp a BYE", async () => {
  const sipp = await startSipp({ scenario: sippCallee(), args: SIPP_PATIENT });
  const { dial, gateway } = await benchFor(sipp);
  await (await dial()).message("SETUP_RSP");
  gateway.child.kill("SIGINT");
  expect(await sipp.done).toMatchObject({
    ...passed(1),
    messages: expect.stringContaining("Q.850;cause=41"),
  });
  expect((await gateway.exited).code).toBe(0);
});

test("RFC 3261 17: 40 calls connect and clear with 10 % of SIP packets lost", async () => {
  const sipp = await startSipp({ scenario: sippCallee(4000), calls: 40, args: SIPP_PATIENT });
  const proxy = await startLossyProxy({ port: sipp.port, loss: 0.1, identity: sipIdentity });
  const { dial, gateway } = await benchFor(proxy);
  const place = async (_, n) => {
    await sleep(50 * n);
    // The numbers choose the losses.
    const call = await dial(String(n), { calling: "1001" });
    await call.message("SETUP_RSP");
    return call.hangUp();
  };
  expect(await Promise.all(Array.from({ length: 40 }, place))).toEqual(Array(40).fill(16));

  expect(await sipp.done).toMatchObject(passed(40));
  await until(() => gateway.records().length === 40);
  expect(gateway.records()).toMatchObject(Array(40).fill({ cause: 16, answeredAt: expect.any(String) }));
  const confirmed = proxy.log
    .filter(({ direction, lost }) => direction === "toClient" && !lost)
    .map(({ data }) => sipIdentity(data))
    .filter((identity) => identity.startsWith("200 2 BYE"));
  expect(new Set(confirmed).size).toBe(40);
  for (const { lost, passed } of Object.values(proxy.counts)) {
    expect(lost / (lost + passed)).toBeGreaterThan(0.05);
    expect(lost / (lost + passed)).toBeLessThan(0.15);
  }
});
