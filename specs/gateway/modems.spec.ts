import { beforeAll, describe, expect, test, vi } from "vitest";
import { expectDataBothWays, openBench } from "../support/bench.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { openPhone } from "../support/sip-phone.js";

vi.setConfig({ maxConcurrency: 3 });

const MODEM_TYPES = { "V.21": 1, "V.22": 2, "V.22bis": 3, "V.26ter": 5, "V.32": 6, autobauding: 8 };
const bearer = (modem, transp = 0) => ({
  transfer: 2,
  rate_adaption: 0,
  modem_type: MODEM_TYPES[modem],
  transp,
});
const fixed = (modulation, userRate, more = {}) => ({ modulation, userRate, fixedRate: true, ...more });
const V42 = { errorControl: true, compression: true };

async function open(keys = {}) {
  const phone = await openPhone();
  const bench = await openBench({
    hosts: 0,
    trunks: { pstn: { peer: phone.peer } },
    routes: [{ called: "*", to: "trunk:pstn" }],
    numbers: [{ called: "31??", bearer: "7,0,1" }],
    ...keys,
  });
  phone.gatewayPort = bench.gateway.sipPort();
  async function dial(called, options, terminal) {
    const far = await phone.expect(called, terminal);
    const call = await bench.msc.dial(called, options);
    await far.message("INVITE");
    far.respond(200, { codec: "PCMA" });
    return { call, far };
  }
  return { ...bench, phone, dial };
}

let bench;
beforeAll(async () => {
  bench = await open();
});

describe.concurrent("09.07 9.2.1: the modem of a call through the built command", () => {
  test.each([
    ["V.22", 1200],
    ["V.22bis", 2400],
    ["V.32", 4800],
    ["V.32", 9600],
  ])(
    "a transparent call is held to %s at %i bit/s by a far modem that could go faster",
    async (modem, rate) => {
      const terminal = modemTerminal("answerer", { modulation: "V.32bis", userRate: 14400, autobaud: true });
      const { call } = await bench.dial(
        `5${rate}`,
        { mobile: new NaiveMobile(rate), bearer: bearer(modem) },
        terminal,
      );
      await bench.gateway.logged(new RegExp(`${modem} connected at ${rate}`));
      await expectDataBothWays(call.mobile, terminal, 200);
      await call.hangUp();
      expect((await bench.gateway.recordOf(call)).fixed.leg).toMatchObject({
        ...{ modem, receiveRate: rate, levelDbm0: expect.any(Number), snrDb: expect.any(Number) },
      });
    },
  );

  test.each([
    ["V.32", fixed("V.22bis", 2400, V42), "V.42"],
    ["autobauding", fixed("V.32", 9600), "none"],
  ])("a non-transparent call that names %s follows the far modem", async (modem, plan, errorControl) => {
    const terminal = modemTerminal("answerer", plan);
    const options = { mobile: new NaiveRlpMobile(), bearer: bearer(modem, 1) };
    const { call } = await bench.dial(`6${plan.userRate}`, options, terminal);
    await expectDataBothWays(call.mobile, terminal);
    await call.hangUp();
    const { leg } = (await bench.gateway.recordOf(call)).fixed;
    expect(leg).toMatchObject({ modem: plan.modulation, receiveRate: plan.userRate, errorControl });
  });

  test.each([
    ["3100", fixed("V.32", 9600, V42)],
    ["3101", fixed("V.22", 1200, V42)],
  ])("9.2.2: the answering modem of a non-transparent call follows the caller (%s)", async (called, plan) => {
    const call = await bench.msc.expect(called, { mobile: new NaiveRlpMobile() });
    const far = await bench.phone.call(called, { terminal: modemTerminal("caller", plan) });
    await far.invite(["PCMA"]);
    await expectDataBothWays(call.mobile, far.terminal, 200);
    await far.hangUp();
    expect((await bench.gateway.recordTo(called)).fixed.leg).toMatchObject({ modem: plan.modulation });
  });

  test("a transparent call does not fall back, and its failure names the phase after `carrierWait`", async () => {
    const own = await open({ modems: { carrierWait: 12 } });
    const terminal = modemTerminal("answerer", fixed("V.22", 1200));
    const { call } = await own.dial(
      "555",
      { mobile: new NaiveMobile(2400), bearer: bearer("V.22bis") },
      terminal,
    );
    expect(await call.ended()).not.toBe(16);
    expect(await own.gateway.recordOf(call)).toMatchObject({
      reason: expect.stringMatching(/offers no rate.*V.22bis at exactly 2400/),
      fixed: { leg: { phase: "rate-refused" } },
    });
  });

  test("a full pool refuses with cause 34 both ways, and serves again when a modem is free", async () => {
    const own = await open({ modems: { size: 1 } });
    const options = () => ({ mobile: new NaiveMobile(300), bearer: bearer("V.21") });
    const first = await own.dial("501", options());
    const refused = await own.msc.dial("502", options());
    expect(await refused.ended()).toBe(34);
    expect((await own.gateway.recordOf(refused)).reason).toMatch(/modems of the pool are in use/);
    expect(await (await own.phone.call("3100")).invite(["PCMA"])).toMatchObject({ kind: "503", cause: 34 });
    await first.call.hangUp();
    await own.gateway.recordOf(first.call);
    await (await own.dial("503", options())).call.message("SETUP_RSP");
  });
});
