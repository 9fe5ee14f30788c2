/** One call of each kind whose record has fields of its own. A release's records.jsonl is from these. */

import { NON_TRANSPARENT, TRANSPARENT } from "../gateway/mobiles.js";
import { expectDataBothWays, openBench, terminalOf } from "../support/bench.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";

const V22BIS = { transfer: 2, rate_adaption: 0, modem_type: 3, transp: 1 };

export async function placeCalls(keys) {
  const phone = await openPhone();
  const bench = await openBench({
    hosts: 2,
    trunks: { pstn: { peer: phone.peer, codecs: ["PCMA", "CLEARMODE"] } },
    routes: [{ called: "5*", to: "trunk:pstn" }],
    ...keys,
  });
  const earlier = bench.gateway.records().length;
  phone.gatewayPort = bench.gateway.sipPort();

  async function toHost({ make, transp }) {
    const { call, mobile, host } = await bench.callHost({ mobile: make(), bearer: { transp } });
    await expectDataBothWays(mobile, terminalOf(host), 100);
    await call.hangUp();
    return call;
  }
  async function toTrunk(called, codec, options, terminal) {
    const far = await phone.expect(called, terminal);
    const call = await bench.msc.dial(called, options);
    await far.message("INVITE");
    far.respond(200, { codec });
    await expectDataBothWays(call.mobile, terminal, 100);
    await far.hangUp();
    return call;
  }
  const modem = modemTerminal("answerer", {
    ...{ modulation: "V.22bis", userRate: 2400, fixedRate: true, errorControl: true, compression: true },
  });
  const calls = await Promise.all([
    toHost(TRANSPARENT),
    toHost(NON_TRANSPARENT),
    toTrunk("51", "CLEARMODE", {}, new NaiveMobile()),
    toTrunk("52", "PCMA", { mobile: NON_TRANSPARENT.make(), bearer: V22BIS }, modem),
    bench.msc.dial("999"),
  ]);
  await until(() => bench.gateway.records().length === earlier + calls.length, "the records");
  return bench;
}
