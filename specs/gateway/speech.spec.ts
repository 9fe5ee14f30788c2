import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { SeqpacketSocket } from "../../src/signalling/mncc/seqpacket.js";
import { exchange, openBench } from "../support/bench.js";
import { atEnd, scratchFolder } from "../support/iwf.js";
import { helloOctets, mnccOctets, readMncc } from "../support/mncc-octets.js";
import { MscPeer } from "../support/msc-peer.js";
import { randomOctets } from "../support/random.js";
import { describeMedia, openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";

const SPEECH = { transfer: 0, speech_ver: 0 };
const GSM_SDP = describeMedia(4010, ["GSM"]);

describe("with an MNCC socket of the gateway's own", () => {
  async function open() {
    const folder = scratchFolder();
    const speech = join(folder, "speech");
    const bench = await openBench({ mobile: { mncc: join(folder, "mncc"), speech } });
    const attach = () => {
      const connector = { socket: SeqpacketSocket.connect(speech), heard: [], closed: false };
      connector.socket.onMessage = (datagram) => connector.heard.push(Buffer.from(datagram));
      connector.socket.onClose = () => (connector.closed = true);
      atEnd(() => connector.socket.close());
      return connector;
    };
    const attached = async () => {
      const connector = attach();
      await until(() => connector.heard.length > 0);
      expect(connector.heard.splice(0)).toEqual([helloOctets()]);
      return connector;
    };
    return { bench, speech, attach, attached };
  }

  /** A message of this type and call, with any octets at all in the fields that the gateway does not know. */
  function arbitrary(type, callref, length, seed) {
    const octets = Buffer.from(randomOctets(length, seed));
    octets.writeUInt32LE(type, 0);
    octets.writeUInt32LE(callref, 4);
    return octets;
  }

  test("every message of a speech call crosses unchanged, both ways, while a data call runs", async () => {
    const { bench, attached } = await open();
    const connector = await attached();
    const ends = await bench.callHost();
    const running = exchange(ends, 1);

    const [mo, mt] = [0x80001000, 5001];
    const setup = mnccOctets("SETUP_IND", mo, {
      bearer: SPEECH,
      called: "555",
      calling: "1001",
      sdp: GSM_SDP,
    });
    setup.fill(0x5a, 516, 640);
    // SETUP_REQ, RTP_CREATE, CALL_PROC_REQ, BRIDGE, HOLD_CNF, a traffic frame, REL_REQ.
    const down = [
      [0x101, mt, 1896],
      [0x204, mo, 1168],
      [0x108, mo, 1896],
      [0x200, mo, 12],
      [0x120, mo, 1896],
      [0x300, mt, 41],
      [0x110, mo, 1896],
    ].map((message, i) => arbitrary(...message, i));
    // RTP_CREATE, CALL_CONF_IND, HOLD_IND, START_DTMF_IND, DISC_IND, REL_CNF, REL_IND.
    const up = [
      [0x204, mo],
      [0x107, mt],
      [0x11f, mo],
      [0x115, mo],
      [0x10f, mo],
      [0x112, mo],
      [0x111, mt],
    ].map((message, i) => arbitrary(...message, 1896, 10 + i));
    const atMsc = () => bench.msc.messages.filter(({ callref }) => [mo, mt].includes(callref));

    bench.msc.send(setup);
    await until(() => connector.heard.length === 1);
    for (const message of down) connector.socket.send(message);
    await until(() => atMsc().length === down.length);
    for (const message of up) bench.msc.send(message);

    const data = await running;
    await ends.call.hangUp();
    await bench.gateway.recordOf(ends.call);
    expect(connector.heard).toEqual([setup, ...up]);
    expect(atMsc().map(({ octets }) => octets)).toEqual(down);
    expect([ends.host.received, ends.mobile.received]).toEqual([data.up, data.down]);
    expect(bench.gateway.records()).toHaveLength(1);
  });

  test("the connector cannot touch a data call, and its loss clears only its own calls", async () => {
    const { bench, attach, attached } = await open();
    const connector = await attached();
    const second = attach();
    await until(() => second.closed);
    const ends = await bench.callHost();
    const speaking = await bench.msc.dial("555", { bearer: SPEECH });
    await until(() => connector.heard.length === 1);

    connector.socket.send(mnccOctets("DISC_REQ", ends.call.callref, { cause: 16 }));
    await until(() => connector.heard.length === 2);
    expect(readMncc(connector.heard[1])).toMatchObject({ type: "REL_IND", cause: 81 });
    connector.socket.close();
    expect(await speaking.ended()).toBe(41);

    const unserved = await bench.msc.dial("555", { bearer: SPEECH });
    expect(await unserved.ended()).toBe(38);
    expect((await bench.gateway.recordOf(unserved)).reason).toMatch(/nothing is attached to .*speech/);
    const { up } = await exchange(ends, 0.1);
    expect(ends.host.received).toEqual(up);
    await attached();
  });

  test("a call whose mobile has hung up is released when the connector goes, since the MSC drops a DISC_REQ", async () => {
    const { bench, attached } = await open();
    const connector = await attached();
    const call = await bench.msc.dial("555", { bearer: SPEECH, manual: true });
    call.send("DISC_IND", { cause: 16 });
    await until(() => connector.heard.length === 2);
    connector.socket.close();
    await until(() => call.types.length > 0);
    expect(call.types).toEqual(["REL_REQ"]);
  });

  test("the connector loses the MSC with the gateway, gets its hello when it is back, and the socket goes at exit", async () => {
    const { bench, speech, attach, attached } = await open();
    const first = await attached();
    bench.msc.close();
    await until(() => first.closed);

    const second = attach();
    const hello = helloOctets({ size: 1900 });
    new MscPeer(bench.mncc, { size: 1900 });
    await until(() => second.heard.length > 0);
    expect(second.heard).toEqual([hello]);
    bench.gateway.child.kill("SIGTERM");
    expect([(await bench.gateway.exited).code, existsSync(speech)]).toEqual([0, false]);
  });
});

describe.concurrent("09.07 9.1: without one, speech goes to a trunk with its SDP passed through", () => {
  let bench, trunk;
  beforeAll(async () => {
    trunk = await openPhone();
    bench = await openBench({
      trunks: { pstn: { peer: trunk.peer } },
      routes: [{ called: "*", to: "trunk:pstn" }],
      numbers: [
        { called: "4930100", mobile: "2001", bearer: "speech" },
        { called: "4930101", mobile: "2002", bearer: "speech" },
      ],
    });
    trunk.gatewayPort = bench.gateway.sipPort();
  });

  async function dial(called, setup = {}) {
    const far = await trunk.expect(called);
    const call = await bench.msc.dial(called, {
      manual: true,
      bearer: SPEECH,
      setup: { sdp: GSM_SDP, ...setup },
    });
    await call.message("CALL_PROC_REQ");
    call.send("RTP_CREATE", { port: 4010, payloadType: 3, sdp: GSM_SDP });
    expect((await far.message("INVITE")).body).toBe(GSM_SDP);
    return { call, far };
  }

  test.each([
    ["555", {}],
    ["112", { emergency: true, bearer: undefined }],
  ])("a call to %s connects, follows a re-INVITE and clears", async (called, setup) => {
    const { call, far } = await dial(called, setup);
    const answer = describeMedia(6000, ["GSM"]);
    far.respond(180);
    far.respond(200, { body: answer });
    await call.message("SETUP_RSP");
    call.send("SETUP_COMPL_IND");
    await far.message("ACK");
    expect((await far.invite(["GSM"])).body).toBe(GSM_SDP);
    await until(() => call.types.length === 6);
    await far.hangUp();

    expect((await call.message("DISC_REQ")).cause).toBe(16);
    expect(call.messages).toMatchObject([
      ...["RTP_CREATE", "CALL_PROC_REQ", "ALERT_REQ"].map((type) => ({ type })),
      { type: "RTP_CONNECT", sdp: answer, port: 6000, payloadType: 3 },
      { type: "SETUP_RSP" },
      { type: "RTP_CONNECT", port: far.port },
      { type: "DISC_REQ" },
    ]);
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      bearer: "speech",
      clearedBy: "fixed",
      mobile: null,
    });
  });

  test.each([
    ["556", "CLEARMODE"],
    ["557", "PCMA"],
  ])(
    "an answer with no codec in common, which would crash OsmoMSC, never reaches it (%s)",
    async (called, codec) => {
      const { call, far } = await dial(called);
      far.respond(200, { body: describeMedia(6000, [codec]) });
      expect([(await call.message("DISC_REQ")).cause, (await far.message("BYE")).cause]).toEqual([88, 88]);
      expect(call.types).toEqual(["RTP_CREATE", "CALL_PROC_REQ", "DISC_REQ"]);
    },
  );

  test.each([
    ["558", 183, describeMedia(6000, ["GSM"]), 8],
    ["559", 180, undefined, undefined],
  ])(
    "9.1.1: ALERTING says whether the trunk's tones are in band (%s)",
    async (called, status, body, said) => {
      const { call, far } = await dial(called);
      far.respond(status, { body });
      const { octets } = await call.message("ALERT_REQ");
      expect(octets.readUInt32LE(8) & 0x80 ? octets.readInt32LE(376) : undefined).toBe(said);
    },
  );

  test("a trunk's call to a speech number reaches the mobile likewise", async () => {
    const call = await bench.msc.expect("2001", { manual: true });
    const far = await trunk.call("4930100");
    const response = far.invite(["GSM", "PCMA"]);
    const offer = describeMedia(far.port, ["GSM", "PCMA"]);
    expect(await call.message("SETUP_REQ")).toMatchObject({ sdp: offer, bearer: { transfer: 0 } });
    call.send("CALL_CONF_IND", { bearer: SPEECH });
    call.send("RTP_CREATE", { port: 4010, payloadType: 3, sdp: GSM_SDP });
    expect((await call.message("RTP_CONNECT")).sdp).toBe(offer);
    call.send("SETUP_CNF");
    expect(await response).toMatchObject({ kind: "200", body: GSM_SDP });
    call.send("DISC_IND", { cause: 16 });
    expect((await far.message("BYE")).cause).toBe(16);
  });

  test("a caller's re-INVITE that drops the MSC's codec, which would crash OsmoMSC, never reaches it", async () => {
    const call = await bench.msc.expect("2002", { manual: true });
    const far = await trunk.call("4930101");
    const response = far.invite(["PCMA", "GSM"]);
    await call.message("SETUP_REQ");
    call.send("CALL_CONF_IND");
    call.send("RTP_CREATE", { port: 4010, payloadType: 3, sdp: GSM_SDP });
    expect((await call.message("RTP_CONNECT")).payloadType).toBe(3);
    call.send("SETUP_CNF");
    await response;
    await far.invite(["PCMA"]);
    await until(() => call.types.length === 5);
    expect(call.messages.at(-1)).toMatchObject({ type: "DISC_REQ", cause: 88 });
    expect((await far.message("BYE")).cause).toBe(88);
  });
});

test("an emergency call needs no subscription", async () => {
  const trunk = await openPhone();
  const { msc } = await openBench({
    hosts: 0,
    trunks: { pstn: { peer: trunk.peer } },
    routes: [{ called: "112", to: "trunk:pstn" }],
    subscribers: [{ mobile: "*", services: ["async"] }],
  });
  expect(await (await msc.dial("112", { bearer: SPEECH })).ended()).toBe(57);

  const far = await trunk.expect("112");
  const call = await msc.dial("112", { manual: true, setup: { emergency: true, bearer: undefined } });
  await until(() => call.types.length > 0);
  expect(call.types[0]).toBe("RTP_CREATE");
  call.send("RTP_CREATE", { port: 4010, payloadType: 3, sdp: GSM_SDP });
  expect((await far.message("INVITE")).body).toBe(GSM_SDP);
});
