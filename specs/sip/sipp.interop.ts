import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { SipEndpoint } from "../../src/signalling/sip/index.js";
import { sipIdentity, startLossyProxy } from "../support/lossy-proxy.js";
import {
  SIPP_ANSWER,
  SIPP_PATIENT,
  sippCallee,
  sippReply,
  sippScenario,
  sippSend,
  startSipp,
} from "../support/sipp.js";
import { MEDIA, NORMAL } from "./peer.js";

const local = (port) => ({ transport: "udp", host: "127.0.0.1", port });
const passed = (calls) => ({ code: 0, successful: calls, failed: 0 });

async function open(onInvite) {
  const endpoint = await SipEndpoint.open({
    listen: [local(0)],
    log: pino({ level: "silent" }),
    admit: () => ({ peer: { name: "sipp", peer: local(5060) }, onInvite }),
  });
  onTestFinished(() => endpoint.close());
  return endpoint;
}

/** Resolves with the call's events when it is cleared, or when we clear it at the event `until`. */
function call(endpoint, port, { until, called = "123" } = {}) {
  const trunk = { name: "sipp", peer: local(port), codecs: ["PCMA", "PCMU"] };
  const request = {
    to: { kind: "trunk", trunk },
    called,
    calling: "1001",
    media: { local: MEDIA, codecs: trunk.codecs },
  };
  const events = [];
  return new Promise((resolve) => {
    const party = endpoint.dial(request, (event) => {
      events.push(event.type === "cleared" ? event.cause.value : event.type);
      if (event.type === until) party.clear(NORMAL);
      if (event.type === until || event.type === "cleared") resolve(events);
    });
  });
}

function answering() {
  const causes = [];
  const onInvite = (incoming) => {
    incoming.ring();
    incoming.answerWith(MEDIA, incoming.offer[0]);
    incoming.answer();
    return (event) => event.type === "cleared" && causes.push(event.cause.value);
  };
  return { causes, onInvite };
}

function expectTenPercentLost({ counts }) {
  for (const { lost, passed } of Object.values(counts)) {
    expect(lost / (lost + passed)).toBeGreaterThan(0.06);
    expect(lost / (lost + passed)).toBeLessThan(0.14);
  }
}

test("SIPp's own callee answers, and we hang up", async () => {
  const sipp = await startSipp({ scenario: "uas" });
  const events = await call(await open(), sipp.port, { until: "answered", called: "*21*+4a#" });
  expect(events).toEqual(["alerting", "media", "answered"]);
  expect(await sipp.done).toMatchObject({
    ...passed(1),
    messages: expect.stringContaining("Q.850;cause=16"),
  });
});

test("SIPp answers and hangs up", async () => {
  const remember = `<recv request="INVITE" rrs="true"><action>
    <ereg regexp=".*" search_in="hdr" header="From:" assign_to="from"/>
    <ereg regexp=".*" search_in="hdr" header="To:" assign_to="to"/></action></recv>`;
  const bye = [
    "BYE [next_url] SIP/2.0",
    "Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]",
    "From:[$to];tag=sipp[call_number]",
    "To:[$from]",
    "Call-ID: [call_id]",
    "CSeq: 1 BYE",
    "Reason: Q.850;cause=31",
  ];
  const steps = [remember, ...SIPP_ANSWER.slice(1), sippSend(bye), '<recv response="200"/>'];
  const sipp = await startSipp({ scenario: sippScenario(...steps) });
  expect(await call(await open(), sipp.port)).toEqual(["alerting", "media", "answered", 31]);
  expect(await sipp.done).toMatchObject(passed(1));
});

test("we cancel while SIPp rings", async () => {
  const scenario = sippScenario(
    ...SIPP_ANSWER.slice(0, 2),
    '<recv request="CANCEL"/>',
    sippReply("200 OK", { tag: true }),
    sippReply("487 Request Terminated", { tag: true, cseq: "CSeq: 1 INVITE" }),
    '<recv request="ACK"/>',
  );
  const sipp = await startSipp({ scenario });
  expect(await call(await open(), sipp.port, { until: "alerting" })).toEqual(["alerting"]);
  expect(await sipp.done).toMatchObject(passed(1));
});

test("SIPp is busy", async () => {
  const steps = [
    '<recv request="INVITE"/>',
    sippReply("486 Busy Here", { tag: true }),
    '<recv request="ACK"/>',
  ];
  const sipp = await startSipp({ scenario: sippScenario(...steps) });
  expect(await call(await open(), sipp.port)).toEqual([17]);
  expect(await sipp.done).toMatchObject(passed(1));
});

test("SIPp's own caller connects and hangs up", async () => {
  const { causes, onInvite } = answering();
  const sipp = await startSipp({
    scenario: "uac",
    calls: 5,
    target: (await open(onInvite)).addresses[0].port,
  });
  expect(await sipp.done).toMatchObject(passed(5));
  expect(causes).toEqual(Array(5).fill(16));
});

test("100 calls to SIPp connect and clear with 10 % lost each way", async () => {
  const sipp = await startSipp({ scenario: sippCallee(8000), calls: 100, args: SIPP_PATIENT });
  const proxy = await startLossyProxy({ port: sipp.port, loss: 0.1, identity: sipIdentity });
  const endpoint = await open();
  const calls = [];
  for (let number = 0; number < 100; number++) {
    calls.push(call(endpoint, proxy.port, { until: "answered", called: String(number) }));
    // A burst would overflow a socket, and add losses that the seed does not choose.
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  expect((await Promise.all(calls)).map((events) => events.at(-1))).toEqual(Array(100).fill("answered"));
  expect(await sipp.done).toMatchObject(passed(100));

  const confirmed = proxy.log
    .filter(({ direction, lost }) => direction === "toClient" && !lost)
    .map(({ data }) => sipIdentity(data))
    .filter((identity) => identity.startsWith("200 2 BYE"));
  expect(new Set(confirmed).size).toBe(100);
  expectTenPercentLost(proxy);
});

test("100 calls from SIPp connect and clear with 10 % lost each way", async () => {
  const request = (method, cseq, to = "") => [
    `${method} sip:1@[remote_ip]:[remote_port] SIP/2.0`,
    "Via: SIP/2.0/UDP [local_ip]:[local_port];rport;branch=[branch]",
    "From: <sip:[call_number]@[local_ip]>;tag=sipp",
    `To: <sip:1@[remote_ip]>${to}`,
    "Call-ID: [call_id]",
    `CSeq: ${cseq} ${method}`,
    "Contact: <sip:[local_ip]:[local_port]>",
  ];
  // Naming the transactions stops SIPp from taking a repeated 200 to its INVITE for the answer to its BYE.
  const scenario = sippScenario(
    sippSend(request("INVITE", 1), { sdp: true, attributes: 'retrans="500" start_txn="invite"' }),
    '<recv response="100" optional="true" response_txn="invite"/>',
    '<recv response="180" optional="true" response_txn="invite"/>',
    '<recv response="200" response_txn="invite"/>',
    sippSend(request("ACK", 1, "[peer_tag_param]"), { attributes: 'ack_txn="invite"' }),
    sippSend(request("BYE", 2, "[peer_tag_param]"), { attributes: 'retrans="500" start_txn="bye"' }),
    '<recv response="200" response_txn="bye"/>',
  );
  const { causes, onInvite } = answering();
  const [{ port }] = (await open(onInvite)).addresses;
  const proxy = await startLossyProxy({ port, loss: 0.1, identity: sipIdentity });
  const args = ["-r", 50, "-l", 100, ...SIPP_PATIENT];
  const sipp = await startSipp({ scenario, calls: 100, target: proxy.port, args });
  expect(await sipp.done).toMatchObject(passed(100));
  expect(causes).toEqual(Array(100).fill(16));
  expectTenPercentLost(proxy);
});
