import { beforeAll, describe, expect, test, vi } from "vitest";
import { expectDataBothWays, openBench } from "../support/bench.js";
import { bearerFields, V21_FIELDS } from "../support/mncc-octets.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { ELEMENTS, NON_TRANSPARENT, TRANSPARENT } from "./mobiles.js";

vi.setConfig({ maxConcurrency: 20 });

let bench, isdn, pbx, analogue;
beforeAll(async () => {
  [isdn, pbx, analogue] = [await openPhone(), await openPhone(), await openPhone()];
  bench = await openBench({
    hosts: 0,
    trunks: {
      isdn: { peer: isdn.peer, codecs: ["PCMA", "CLEARMODE"] },
      pbx: { peer: pbx.peer, codecs: ["CLEARMODE", "PCMA"], withoutClearmode: "modem" },
      analogue: { peer: analogue.peer, codecs: ["PCMA"], withoutClearmode: "modem" },
    },
    routes: [
      { called: "5*", to: "trunk:isdn" },
      { called: "6*", to: "trunk:pbx" },
      { called: "7*", to: "trunk:analogue" },
      { called: "8*", to: "mobile" },
    ],
    numbers: [
      { called: "30??0", bearer: "71,0,0" },
      { called: "30??1", bearer: "71,0,1" },
      { called: "3100", mobile: "2100", bearer: "1,0,0" },
      { called: "3200", mobile: "2200", bearer: "71,0,0" },
      { called: "3201", mobile: "2201", bearer: "71,0,1" },
      { called: "33*" },
    ],
  });
  for (const phone of [isdn, pbx, analogue]) phone.gatewayPort = bench.gateway.sipPort();
});

describe.concurrent("09.07 10.2.1: from a mobile to the ISDN", () => {
  test.each(ELEMENTS)("$name data passes both ways over CLEARMODE", async ({ transp, make }) => {
    const far = await isdn.expect(`50${transp}`, new NaiveMobile());
    const call = await bench.msc.dial(`50${transp}`, { mobile: make(), bearer: { transp } });
    const invite = await far.message("INVITE");
    expect(invite.codecs).toEqual(["CLEARMODE"]);
    // Octet 5b asks for flow control both ways only in a non-transparent call (table 6A).
    expect(invite.get("X-ISDN-Bearer")).toBe(transp ? "8890214846bb" : "8890214840bb");
    far.respond(200, { codec: "CLEARMODE" });
    await expectDataBothWays(call.mobile, far.terminal);
    await far.hangUp();
    expect(await call.ended()).toBe(16);
  });

  test("10.2.1.1: a trunk's refusal of CLEARMODE reaches the mobile", async () => {
    const far = await isdn.expect("502");
    const call = await bench.msc.dial("502");
    await far.message("INVITE");
    far.respond(488, { headers: ['Warning: 305 pbx "Incompatible media format"'] });
    expect(await call.ended()).toBe(65);
  });

  test.each([
    ["is offered both, and answers with G.711", () => pbx, "600", ["CLEARMODE", "PCMA"], /^8890/],
    ["has only G.711", () => analogue, "700", ["PCMA"], /^9090/],
  ])("a modem is used, if so configured, with a trunk that %s", async (_, trunk, called, codecs, bearer) => {
    const far = await trunk().expect(called, modemTerminal("answerer"));
    const call = await bench.msc.dial(called, { mobile: new NaiveMobile(300) });
    const invite = await far.message("INVITE");
    expect([invite.codecs, invite.get("X-ISDN-Bearer")]).toEqual([codecs, expect.stringMatching(bearer)]);
    far.respond(200, { codec: "PCMA" });
    await expectDataBothWays(call.mobile, far.terminal, 20);
  });
});

describe.concurrent("09.07 10.2.2: from a trunk to a mobile", () => {
  async function callMobile(
    called,
    { codecs = ["CLEARMODE"], headers, terminal, number = called, ...options },
  ) {
    const call = await bench.msc.expect(number, options);
    const far = await isdn.call(called, { terminal });
    return { call, far, response: await far.invite(codecs, headers) };
  }

  test.each(ELEMENTS)("case 4: CLEARMODE alone gets the number's bearer, $name", async ({ transp, make }) => {
    const { call, far, response } = await callMobile(`3000${transp}`, {
      ...{ mobile: make(), terminal: new NaiveMobile(), codecs: ["PCMA", "CLEARMODE"] },
    });
    expect([response.kind, response.codecs]).toEqual(["200", ["CLEARMODE"]]);
    expect(far.messages.map(({ kind }) => kind)).toEqual(["100", "180", "200"]);
    expect(call.messages[0]).toMatchObject({ calling: "555", bearer: { transfer: 1, user_rate: 5, transp } });
    await expectDataBothWays(call.mobile, far.terminal);
    await call.hangUp();
    expect((await far.message("BYE")).cause).toBe(16);
    expect(await bench.gateway.recordTo(`3000${transp}`)).toMatchObject({
      from: "trunk:isdn",
      clearedBy: "mobile",
    });
  });

  test("case 2: the caller's own bearer applies, whatever the number's, and its LLC goes on", async () => {
    const { call, far } = await callMobile("30010", {
      ...{ mobile: TRANSPARENT.make(2400), terminal: new NaiveMobile(2400) },
      headers: ["X-ISDN-Bearer: 8890;llc=8890214320bb"],
    });
    expect(call.messages[0]).toMatchObject({ llc: "8890214320bb", bearer: { user_rate: 3, transp: 0 } });
    await expectDataBothWays(call.mobile, far.terminal, 100);
  });

  test("case 1a: a modem's call gets the number's bearer, and an answering modem", async () => {
    const { call, far, response } = await callMobile("3100", {
      ...{ number: "2100", mobile: new NaiveMobile(300), terminal: modemTerminal("caller") },
      codecs: ["CLEARMODE", "PCMA"],
    });
    expect(response.codecs).toEqual(["PCMA"]);
    expect(call.messages[0].bearer).toMatchObject({ ...V21_FIELDS, user_rate: 1 });
    await expectDataBothWays(call.mobile, far.terminal, 20);
  });

  test("a caller who withholds the number is not shown to the mobile", async () => {
    const { call } = await callMobile("30020", { headers: ["Privacy: id"] });
    expect(call.messages[0].calling).toBeUndefined();
  });

  test("CANCEL while the mobile rings clears it", async () => {
    const call = await bench.msc.expect("30030", { answers: false });
    const far = await isdn.call("30030");
    const response = far.invite(["CLEARMODE"]);
    await far.message(180);
    far.cancel();
    expect([(await response).kind, await call.ended()]).toEqual(["487", 16]);
  });

  test("a busy mobile gives 486", async () => {
    const call = await bench.msc.expect("30040", { manual: true });
    const response = (await isdn.call("30040")).invite(["CLEARMODE"]);
    await call.message("SETUP_REQ");
    call.send("REJ_IND", { cause: 17 });
    expect(await response).toMatchObject({ kind: "486", cause: 17 });
  });

  test("a character length that OsmoMSC cannot tell the mobile is refused", async () => {
    const { response } = await callMobile("30050", { headers: ["X-ISDN-Bearer: 8890214840b3"] });
    expect(response.cause).toBe(88);
    expect((await bench.gateway.recordTo("30050")).reason).toBe(
      "The call needs 7N1, and OsmoMSC has told the mobile 8N1.",
    );
  });

  test.each([
    ["an unknown number", "999", ["CLEARMODE"], [], "404", 1],
    ["a compressing codec", "30060", ["G729"], [], "488", 65],
    ["a digital bearer on G.711", "30070", ["PCMA"], ["X-ISDN-Bearer: 8890"], "488", 65],
    ["a header that is not hex", "30080", ["CLEARMODE"], ["X-ISDN-Bearer: 889"], "400", 96],
    ["fax", "3300", ["PCMA"], ["X-ISDN-Bearer: 9090a3;hlc=9184"], "488", 65],
    ["a name in place of a number", "33x", ["CLEARMODE"], [], "484", 28],
  ])("%s is refused, and no mobile is paged", async (_, called, codecs, headers, kind, cause) => {
    expect(await (await isdn.call(called)).invite(codecs, headers)).toMatchObject({ kind, cause });
    expect(await bench.gateway.recordTo(called)).toMatchObject({ cause, answeredAt: null });
    expect(bench.msc.messages.filter((message) => message.called === called)).toEqual([]);
  });

  test("an address that is no trunk's gets 403, and leaves no record", async () => {
    const stranger = Object.assign(await openPhone("127.0.0.9"), { gatewayPort: bench.gateway.sipPort() });
    expect((await (await stranger.call("30090")).invite(["CLEARMODE"])).kind).toBe("403");
    await bench.gateway.logged(/Calls from 127\.0\.0\.9:\d+ are refused/);
    expect(bench.gateway.records().filter(({ called }) => called === "30090")).toEqual([]);
  });
});

describe.concurrent("from mobile to mobile", () => {
  const pairs = ELEMENTS.flatMap((caller) => ELEMENTS.map((callee) => ({ caller, callee })));
  test.sequential.each(pairs)(
    "$caller.name to $callee.name, by a listed number",
    async ({ caller, callee }) => {
      const called = await bench.msc.expect(`220${callee.transp}`, { mobile: callee.make() });
      const call = await bench.msc.dial(`320${callee.transp}`, {
        mobile: caller.make(),
        bearer: { transp: caller.transp },
      });
      await expectDataBothWays(call.mobile, called.mobile, 300);
      expect(called.messages[0]).toMatchObject({ calling: call.calling, bearer: { transp: callee.transp } });
      await call.hangUp();
      expect(await called.ended()).toBe(16);
      expect(await bench.gateway.recordOf(call)).toMatchObject({
        from: "mncc",
        to: `mobile:220${callee.transp}`,
      });
    },
  );

  test("by a route, with the caller's own bearer", async () => {
    const called = await bench.msc.expect("8000", { mobile: NON_TRANSPARENT.make(4800) });
    const call = await bench.msc.dial("8000", { mobile: NON_TRANSPARENT.make(4800), bearer: { transp: 1 } });
    await expectDataBothWays(call.mobile, called.mobile, 300);
    expect(called.messages[0].bearer).toMatchObject({ user_rate: 4, transp: 1 });
    await called.hangUp();
    expect(await call.ended()).toBe(16);
  });

  test("a called mobile that lowers the rate of a transparent call is cleared", async () => {
    const called = await bench.msc.expect("8001", { confirms: bearerFields(2400) });
    const call = await bench.msc.dial("8001");
    expect([await call.ended(), await called.ended()]).toEqual([88, 88]);
  });
});
