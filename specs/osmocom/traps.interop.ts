import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { exchange, openBench } from "../support/bench.js";
import { scratchFolder } from "../support/iwf.js";
import { readMncc } from "../support/mncc-octets.js";
import { framesIn } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { openUdp } from "../support/rtp-peer.js";
import { sharedData } from "../support/shared.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";
import { adapted, replay } from "./replay.js";
import { knownUplink, messageOf, scenario, uplinkOf } from "./scenarios.js";

vi.setConfig({ maxConcurrency: 30 });

let bench, isdn, connector;
beforeAll(async () => {
  [isdn, connector] = [await openPhone(), await openUdp()];
  bench = await openBench({
    hosts: 24,
    mobile: {
      mncc: `${scratchFolder()}/mncc`,
      peers: { connector: { peer: `udp:127.0.0.1:${connector.address().port}` } },
    },
    trunks: { isdn: { peer: isdn.peer, codecs: ["CLEARMODE"] } },
    routes: [{ called: "5*", to: "trunk:isdn" }],
  });
  return () => void connector.close();
});

/** Sends the recorded SETUP_IND, and lets the tests' own MSC and mobile play the rest. */
async function setUp(name, { called, ...options } = {}) {
  const host = bench.nextHost();
  const call = await bench.msc.open(options);
  bench.msc.send(
    adapted(messageOf(scenario(`traps/${name}`), "SETUP_IND", true), call, called ?? host.called),
  );
  return { call, host };
}

describe.concurrent("the traps of a call from a mobile", () => {
  test.each([
    ["speech-call-answered-with-clearmode", /speech/],
    ["mo-bc-speech-then-fax", /speech/],
    ["mo-bc-fax-then-speech", /Fax/],
    ["mo-bc-v120", /V\.120/],
    ["mo-bc-v23-gets-2400", /1200\/75/],
  ])("%s is refused with a cause coded as the MSC accepted it in mo-reject", async (name, reason) => {
    const { call } = await setUp(name);
    await call.ended();
    expect((await bench.gateway.recordOf(call)).reason).toMatch(reason);
    const accepted = messageOf(scenario("traps/mo-reject"), "REJ_REQ", false).octets;
    expect(call.types).toEqual(["DISC_REQ"]);
    expect(call.messages[0].octets.subarray(8)).toEqual(accepted.subarray(8));
  });

  test.each(["mo-nt-preferred-app-picks-nt", "mo-nt-preferred-app-picks-t"])(
    "%s is answered with transparent, as the app that got it right did",
    async (name) => {
      const { call, host } = await setUp(name);
      const right = readMncc(
        messageOf(scenario("traps/mo-nt-preferred-app-picks-t"), "CALL_PROC_REQ", false).octets,
      );
      expect((await call.message("CALL_PROC_REQ")).bearer).toEqual({ ...right.bearer, radio: 1 });
      const ends = { mobile: call.mobile, host: await host.connection() };
      expect((await exchange(ends, 0.1)).up).toEqual(ends.host.received);
    },
  );

  test.each(["mo-bc-14400", "mo-bc-autobaud"])(
    "%s is served on the 12 kbit/s channel that it gets",
    async (name) => {
      const { call } = await setUp(name, { mobile: new NaiveRlpMobile() });
      await until(() => call.mobile.up);
      await call.hangUp();
      expect((await bench.gateway.recordOf(call)).mobile.leg.radioRate).toBe(12);
    },
  );

  test("mo-app-lowers-rate, mo-modify: the gateway never asks for another rate, and rejects MODIFY", async () => {
    const { call, host } = await setUp("mo-app-lowers-rate");
    await call.message("SETUP_RSP");
    call.send("MODIFY_IND", { bearer: { transfer: 0, speech_ver: -1 } });
    expect(await call.message("MODIFY_REJ")).toMatchObject({ cause: 58, bearer: { user_rate: 5 } });
    expect([(await call.message("CALL_PROC_REQ")).bearer, call.types.includes("0x11a")]).toEqual([
      undefined,
      false,
    ]);
    const ends = { mobile: call.mobile, host: await host.connection() };
    expect((await exchange(ends, 0.1)).up).toEqual(ends.host.received);
  });

  test("mo-alert-before-rtp-create, mo-no-rtp-create: nothing goes on before the MSC's RTP_CREATE", async () => {
    const { call, host } = await setUp("mo-alert-before-rtp-create", { manual: true });
    await call.message("CALL_PROC_REQ");
    await sleep(700);
    expect([call.types, host.connections]).toEqual([["RTP_CREATE", "CALL_PROC_REQ"], []]);
    bench.msc.send(adapted(messageOf(scenario("traps/mo-no-rtp-create"), "RTP_CREATE", true), call));
    await call.message("SETUP_RSP");
    expect(call.types.slice(2)).toEqual(["RTP_CONNECT", "ALERT_REQ", "SETUP_RSP"]);
  });

  test("mo-legacy-rtp-connect, mo-payload-type-97: RTP_CONNECT has address and SDP, in the MSC's payload type", async () => {
    const { call } = await setUp("mo-payload-type-97", { payloadType: 97 });
    const { address, port, payloadType, sdp } = await call.message("RTP_CONNECT");
    expect([address, payloadType]).toEqual(["127.0.0.1", 97]);
    expect(sdp).toContain(`m=audio ${port} RTP/AVP 97\r\na=rtpmap:97 CLEARMODE/8000`);
  });

  test("mo-no-downlink, mo-downlink-40ms, mo-downlink-unaligned, mo-downlink-other-port, mo-downlink-bursts: the downlink suits the BTS", async () => {
    const { call } = await setUp("mo-no-downlink", { network: () => [] });
    await until(() => call.downlink.length >= 50);
    const [first] = call.downlink;
    call.downlink.forEach(({ port, payload, timestamp }, i) => {
      expect([port, framesIn(payload, 9600)?.length]).toEqual([call.remotePort, 4]);
      expect(timestamp).toBe((first.timestamp + 160 * i) % 2 ** 32);
    });
  });

  test("mo-llc-hlc: both elements go on to the ISDN", async () => {
    const far = await isdn.expect("500");
    await setUp("mo-llc-hlc", { called: "500" });
    const { llc, hlc } = messageOf(scenario("traps/mo-llc-hlc"), "SETUP_IND", true).decoded;
    const [llcHex, hlcHex] = [llc, hlc].map(({ len, compat }) => compat.slice(0, 2 * len));
    expect((await far.message("INVITE")).get("X-ISDN-Bearer")).toBe(
      `8890214840bb;llc=${llcHex};hlc=${hlcHex}`,
    );
  });

  test.each([
    ["mo-bc-v23-gets-2400", "mo-no-downlink", /9600.*2400/],
    ["mo-nt-preferred-app-picks-nt", "mo-bc-autobaud", /non-transparent.* transparent/],
  ])("the stream of %s under the bearer of %s is cleared with a reason", async (name, other, reason) => {
    const recording = scenario(`traps/${name}`);
    const { octets } = messageOf(scenario(`traps/${other}`), "SETUP_IND", true);
    const mncc = recording.mncc.map((message) =>
      message.type === "SETUP_IND" ? { ...message, octets } : message,
    );
    const call = await bench.msc.open({ manual: true });
    await replay(bench.msc, { ...recording, mncc }, call, bench.nextHost().called);
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      cause: 88,
      reason: expect.stringMatching(reason),
    });
  });

  test("osmo-sip-connector's INVITE and stream, with no bearer, give a host its data", async () => {
    const recording = scenario("sip/mo-udi-t-9600");
    const [host, rtp] = [bench.nextHost(), await openUdp()];
    const [invite, , , , ack] = readFileSync(sharedData("osmocom/sip/mo-udi-t-9600.sip.txt"), "latin1")
      .split(/^===== .*\n/m)
      .slice(1)
      .map((text) => text.replaceAll("5551234", host.called).replace(/\r?\n/g, "\r\n"));
    const send = (text) => connector.send(text, bench.gateway.sipPort(), "127.0.0.1");
    const responses = [];
    connector.on("message", (datagram) => responses.push(String(datagram)));
    const sdp = invite.split("\r\n\r\n")[1].replace("4046", rtp.address().port) + "\r\n";
    send(invite.replace(/Content-Length: [^]*/, `Content-Length: ${sdp.length}\r\n\r\n${sdp}`));
    const ok = await until(() => responses.find((text) => text.startsWith("SIP/2.0 200")));
    send(ack.replace(/^To: .*/m, /^To: .*/m.exec(ok)[0]));

    const packets = uplinkOf(recording);
    const zero = performance.now() - 1000 * packets[0].t;
    for (const { t, payload } of packets) {
      await sleep(Math.max(0, zero + 1000 * t - performance.now()));
      rtp.send(payload, Number(/m=audio (\d+)/.exec(ok)[1]), "127.0.0.1");
    }
    const known = knownUplink(recording);
    const connection = await host.connection();
    await until(() => connection.received.length >= known.length);
    expect(connection.received.subarray(0, known.length).toString("hex")).toBe(known.toString("hex"));
    rtp.close();
  });
});
