import { beforeAll, describe, expect, test, vi } from "vitest";
import { expectDataBothWays, terminalOf } from "../support/bench.js";
import { runGateway, writeConfig } from "../support/iwf.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import { ELEMENTS, GSM, NON_TRANSPARENT, TRANSPARENT } from "./mobiles.js";

vi.setConfig({ maxConcurrency: 30 });

const ALTERNATE = `X-GSM-Bearer: ${GSM.speech};second=${GSM.v21};repeat=circular`;

let gateway, msc, trunk, hosts;
beforeAll(async () => {
  [msc, trunk] = [await openPhone(), await openPhone()];
  hosts = await Promise.all(Array.from({ length: 10 }, () => openHost()));
  const written = await writeConfig({
    mobile: { peers: { north: { peer: msc.peer } } },
    trunks: { pstn: { peer: trunk.peer, codecs: ["PCMA", "CLEARMODE"] } },
    routes: [
      ...hosts.map(({ to }, i) => ({ called: `700${i}`, to, bearer: i === 9 ? "68,0,0" : undefined })),
      { called: "5*", to: "trunk:pstn" },
    ],
    numbers: [
      { called: "31*", bearer: "71,0,3" },
      { called: "32*" },
      { called: "33*", bearer: "speech or 1,0,0" },
    ],
  });
  gateway = await runGateway(written);
  msc.gatewayPort = trunk.gatewayPort = gateway.sipPort();
  await gateway.healthy();
});

const hostEnd = async (i) => terminalOf(await hosts[i].connection());

/** A person at a telephone, who says one A-law code. */
const talker = (code) => ({
  heard: new Set(),
  transmit: () => new Uint8Array(160).fill(code),
  receive(block) {
    for (const octet of block) this.heard.add(octet);
  },
});

async function expectSpeech(a, b) {
  [a.terminal, b.terminal] = [talker(0x11), talker(0x22)];
  await until(() => a.terminal.heard.has(0x22) && b.terminal.heard.has(0x11), "speech both ways");
}

describe.concurrent("calls from mobiles behind an MSC on SIP", () => {
  test.each([
    [0, GSM.udi9600, TRANSPARENT, undefined],
    [1, GSM.udi9600Rlp, NON_TRANSPARENT, undefined],
    [2, GSM.udi9600Both, NON_TRANSPARENT, GSM.udi9600Rlp],
  ])(
    "the header gives the bearer, and the response what was left to us (%i)",
    async (i, bearer, { make }, chosen) => {
      const call = await msc.call(`700${i}`, { calling: `100${i}`, terminal: make() });
      expect((await call.invite(["CLEARMODE"], [`X-GSM-Bearer: ${bearer}`])).get("X-GSM-Bearer")).toBe(
        chosen,
      );
      await expectDataBothWays(call.terminal, await hostEnd(i));
      await call.hangUp();
      expect(await gateway.recordOf(call)).toMatchObject({
        from: "msc:north",
        cause: 16,
        clearedBy: "mobile",
      });
    },
  );

  test("without the header, the route's bearer is used", async () => {
    const call = await msc.call("7009", { terminal: new NaiveMobile(2400) });
    await call.invite(["CLEARMODE"]);
    expect(call.messages.map(({ kind }) => kind)).toEqual(["100", "180", "200"]);
    await expectDataBothWays(call.terminal, await hostEnd(9), 100);
  });

  test.each([
    [3, TRANSPARENT, 1200, "1200 bit/s 8N1, transparent"],
    [4, NON_TRANSPARENT, 9600, "9600 bit/s 8N1, non-transparent"],
    [5, NON_TRANSPARENT, 4800, "4800 bit/s 8N1, non-transparent"],
  ])(
    "with neither, a stream that starts at the answer is recognised (%i)",
    async (i, { make }, rate, words) => {
      const call = await msc.call(`700${i}`, { calling: `100${i}`, terminal: make(rate) });
      await call.invite(["CLEARMODE"]);
      await expectDataBothWays(call.terminal, await hostEnd(i), 100);
      await call.hangUp();
      expect((await gateway.recordOf(call)).bearer).toContain(words);
    },
  );

  test("an early stream is recognised before the far end is called, so a refusal still gets through", async () => {
    const far = await trunk.expect("500");
    const call = await msc.call("500", { terminal: new NaiveMobile(4800) });
    const response = call.invite(["CLEARMODE"]);
    call.startRtp(await call.message(183), "CLEARMODE", { connected: false });
    expect((await far.message("INVITE")).get("X-ISDN-Bearer")).toBe("8890214520bb");
    far.respond(486);
    expect(await response).toMatchObject({ kind: "486", cause: 17 });
  });

  test("a stream that shows no channel is cleared with a reason", async () => {
    const call = await msc.call("7006", { calling: "1006", terminal: talker(0x55) });
    await call.invite(["CLEARMODE"]);
    expect((await call.message("BYE")).cause).toBe(102);
    expect([(await gateway.recordOf(call)).reason, hosts[6].connections]).toEqual([
      expect.stringMatching(/its stream showed no data channel/),
      [],
    ]);
  });

  test.each([
    ["fax", "501", ["CLEARMODE"], GSM.fax9600, 65, /Fax/],
    ["data on G.711", "502", ["PCMA"], GSM.udi9600, 65, /needs CLEARMODE/],
    ["a header cut short", "503", ["CLEARMODE"], "a1b", 96, /X-GSM-Bearer header/],
    ["two bearers with no repeat", "504", ["PCMA"], `a0;second=${GSM.v21}`, 96, /repeat/],
    [
      "10.3: speech with digital data",
      "505",
      ["PCMA"],
      `a0;second=${GSM.udi9600};repeat=circular`,
      65,
      /digital/,
    ],
    ["speech and data to a host", "7007", ["PCMA"], `a0;second=${GSM.v21};repeat=circular`, 65, /trunk/],
  ])("%s is refused", async (_, called, codecs, header, cause, reason) => {
    expect((await (await msc.call(called)).invite(codecs, [`X-GSM-Bearer: ${header}`])).cause).toBe(cause);
    expect((await gateway.recordTo(called)).reason).toMatch(reason);
  });

  test("MODIFY of a call with one bearer is refused, and its data goes on", async () => {
    const call = await msc.call("7008", { terminal: new NaiveMobile() });
    const header = [`X-GSM-Bearer: ${GSM.udi9600}`];
    await call.invite(["CLEARMODE"], header);
    const host = await hostEnd(8);
    await expectDataBothWays(call.terminal, host, 50);
    expect(await call.invite(["PCMA"], ["X-GSM-Bearer: a0"])).toMatchObject({ kind: "488", cause: 58 });
    expect(await call.invite(["CLEARMODE"], [`X-GSM-Bearer: ${GSM.udi2400}`])).toMatchObject({ cause: 58 });
    call.terminal.connected = undefined;
    expect((await call.invite(["CLEARMODE"], header)).kind).toBe("200");
    await expectDataBothWays(call.terminal, host, 50);
  });
});

describe.concurrent("calls to mobiles behind an MSC on SIP", () => {
  async function ring(called, mobile, codecs = ["CLEARMODE"]) {
    const call = await msc.expect(called, mobile);
    const far = await trunk.call(called, { terminal: new NaiveMobile() });
    const response = far.invite(codecs);
    return { call, far, response, invite: await call.message("INVITE") };
  }

  test.each(ELEMENTS)('9.2.2 a): a mobile that is offered "both" chooses $name', async ({ transp, make }) => {
    const { call, far, invite } = await ring(`31${transp}`, make());
    expect([invite.get("X-GSM-Bearer"), invite.codecs]).toEqual([GSM.udi9600Both, ["CLEARMODE"]]);
    call.respond(180, { headers: [`X-GSM-Bearer: ${transp ? GSM.udi9600Rlp : GSM.udi9600}`] });
    await far.message(180);
    call.respond(200, { codec: "CLEARMODE" });
    await expectDataBothWays(call.terminal, far.terminal, 200);
  });

  test("9.2.2 b): with single numbering the SETUP has no bearer, and the mobile gives one", async () => {
    const { call, far, invite } = await ring("320", NON_TRANSPARENT.make());
    expect(invite.get("X-GSM-Bearer")).toBeUndefined();
    call.respond(200, { codec: "CLEARMODE", headers: [`X-GSM-Bearer: ${GSM.udi9600Rlp}`] });
    await expectDataBothWays(call.terminal, far.terminal, 200);
  });

  test("9.2.2 b): a mobile that gives none is cleared", async () => {
    const { call, response } = await ring("321");
    call.respond(200, { codec: "CLEARMODE" });
    expect((await call.message("BYE")).cause).toBe((await response).cause);
    expect(await gateway.recordTo("321")).toMatchObject({ answeredAt: null, clearedBy: "gateway" });
  });

  test("9.2.2 b): a mobile may take a call from the PSTN as speech", async () => {
    const { call, far } = await ring("322", undefined, ["PCMA"]);
    call.respond(200, { codec: "PCMA", headers: ["X-GSM-Bearer: a0"] });
    await expectSpeech(call, far);
  });

  test("9.3.1.3: a mobile may swap its two bearers, to start with data", async () => {
    const { call, far, invite } = await ring("330", new NaiveMobile(300), ["PCMA"]);
    expect(`X-GSM-Bearer: ${invite.get("X-GSM-Bearer")}`).toBe(ALTERNATE);
    far.terminal = modemTerminal("caller");
    call.respond(200, {
      codec: "CLEARMODE",
      headers: [`X-GSM-Bearer: ${GSM.v21};second=a0;repeat=circular`],
    });
    await expectDataBothWays(call.terminal, far.terminal, 20);
  });
});

describe.concurrent("09.07 9.3: speech and data in one call", () => {
  async function talk(called, header) {
    const far = await trunk.expect(called);
    const call = await msc.call(called, { calling: `1${called}` });
    const response = call.invite(["PCMA"], [header]);
    const invite = await far.message("INVITE");
    // 10.3.1.2: 3.1 kHz audio for the whole call.
    expect([invite.codecs, invite.get("X-ISDN-Bearer").slice(0, 4)]).toEqual([["PCMA"], "9090"]);
    far.respond(200, { codec: "PCMA" });
    expect((await response).codecs).toEqual(["PCMA"]);
    await expectSpeech(call, far);
    return { call, far };
  }

  async function changeToData({ call, far }, farRole, headers) {
    [call.terminal, far.terminal] = [new NaiveMobile(300), modemTerminal(farRole)];
    const response = await call.invite(["CLEARMODE"], headers);
    expect([response.kind, response.get("X-GSM-Bearer")]).toEqual(["200", GSM.v21]);
    await expectDataBothWays(call.terminal, far.terminal, 20);
  }

  test("9.3.1: it changes to data and back, the trunk sees no signalling of it, and no data is lost", async () => {
    const { call, far } = await talk("510", ALTERNATE);
    await changeToData({ call, far }, "answerer", [`X-GSM-Bearer: ${GSM.v21}`]);
    const [mobile, modem] = [call.terminal, far.terminal];
    mobile.write(Buffer.from("last words"));
    await until(() => mobile.flushed);
    expect((await call.invite(["PCMA"], ["X-GSM-Bearer: a0"])).codecs).toEqual(["PCMA"]);
    await until(() => modem.received.toString("latin1").endsWith("last words"), "the last data");
    await expectSpeech(call, far);

    await call.hangUp();
    await far.message("BYE");
    // By CSeq, so that a retransmission does not count.
    expect([...new Set(far.messages.map(({ get }) => get("CSeq")))]).toEqual(["1 INVITE", "1 ACK", "2 BYE"]);
    expect(await gateway.recordOf(call)).toMatchObject({
      cause: 16,
      fixed: { delivered: 30, undelivered: 0 },
    });
  });

  test("9.2.1.2: with the direction reversed, our modem answers", async () => {
    await changeToData(await talk("511", ALTERNATE), "caller", [`X-GSM-Bearer: ${GSM.v21};reverse`]);
  });

  test("9.3.2: speech followed by data changes by its codec alone, and has no way back", async () => {
    const { call, far } = await talk("512", ALTERNATE.replace("circular", "sequential"));
    await changeToData({ call, far }, "answerer", []);
    expect(await call.invite(["PCMA"])).toMatchObject({ kind: "488", cause: 58 });
    await expectDataBothWays(call.terminal, far.terminal, 10);
  });
});
