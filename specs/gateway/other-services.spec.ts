/** The services that OsmoMSC never assigns, and the synchronous ones. Each leg has its own tests against other peers. */

import { beforeAll, describe, expect, test, vi } from "vitest";
import { encodeBearer } from "../../codecs/bearer-ie.js";
import { toHex } from "../../codecs/hex.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { assignChannel } from "../../src/sim/assignment.js";
import { expectDataBothWays, testData } from "../support/bench.js";
import { runGateway, writeConfig } from "../support/iwf.js";
import { terminalBehind } from "../support/modem-terminal.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";

vi.setConfig({ maxConcurrency: 8 });

let gateway, msc, trunk;
let serial = 500;
beforeAll(async () => {
  [msc, trunk] = [await openPhone(), await openPhone()];
  const written = await writeConfig({
    mobile: { peers: { north: { peer: msc.peer } } },
    trunks: { pstn: { peer: trunk.peer, codecs: ["PCMA", "CLEARMODE"] } },
    routes: [{ called: "*", to: "trunk:pstn" }],
  });
  gateway = await runGateway(written);
  msc.gatewayPort = gateway.sipPort();
  await gateway.healthy();
});

const modem = (modulation, userRate, more = {}) => ({
  kind: "modem",
  role: "answerer",
  modulation,
  userRate,
  fixedRate: true,
  ...more,
});
const adapter = (userRate, flowControl = false) => ({ kind: "isdn", userRate, flowControl });

async function place(cbst, plan, changes = {}) {
  const bearer = { ...parseCbst(cbst).right, ...changes };
  const called = String(serial++);
  const far = await trunk.expect(called, terminalBehind(plan, bearer.synchronous));
  const terminal = terminalBehind(
    (end) => assignChannel({ bearer, whole: true }, end).mobile,
    bearer.synchronous,
  );
  const call = await msc.call(called, { calling: called, terminal });
  const answered = call.invite(["CLEARMODE"], [`X-GSM-Bearer: ${toHex(encodeBearer(bearer))}`]);
  await far.message("INVITE");
  far.respond(200, { codec: plan.kind === "isdn" ? "CLEARMODE" : "PCMA" });
  await answered;
  return {
    ends: [terminal, far.terminal],
    finish: async () => (await call.hangUp(), gateway.recordTo(called)),
  };
}

describe.concurrent("through the built command, from an MSC on SIP", () => {
  test.each([
    ["1200/75 to a V.23 modem", "3,0,0", modem("V.23", 1200), { modem: "V.23", transmitRate: 75 }, 20],
    ["transparent 2400 to V.26ter", "5,0,0", modem("V.26ter", 2400), { modem: "V.26ter" }, 200],
    ["non-transparent 2400 to V.26ter at 1200", "5,0,1", modem("V.26ter", 1200), { receiveRate: 1200 }, 200],
    ["transparent 14400 to the ISDN", "75,0,0", adapter(14400), {}, 600],
    [
      "non-transparent 14400 to V.32bis",
      "7,0,1",
      modem("V.32bis", 14400, { errorControl: true }),
      { receiveRate: 14400 },
      2000,
      { userRate: 14400 },
    ],
    [
      "compressed 9600 to V.32bis",
      "7,0,1",
      modem("V.32bis", 14400, { errorControl: true }),
      { receiveRate: 14400 },
      2000,
      { compression: true },
    ],
    ["compressed 9600 to the ISDN at 19200", "71,0,1", adapter(19200, true), {}, 4000, { compression: true }],
  ])("%s", async (_, cbst, plan, leg, length, changes?) => {
    const { ends, finish } = await place(cbst, plan, changes);
    await expectDataBothWays(...ends, length);
    expect(await finish()).toMatchObject({ cause: 16, fixed: { leg, undelivered: 0 } });
  });

  const bitsOf = (octets) =>
    [...octets].map((octet) => [...octet.toString(2).padStart(8, "0")].reverse().join("")).join("");

  test.each([
    ["to the ISDN, without NIC", "71,1,0", adapter(9600), undefined],
    ["to a V.32 modem, with NIC", "7,1,0", modem("V.32", 9600), 0],
  ])("synchronous 9600 %s", async (_, cbst, plan, nicSyncLosses) => {
    const { ends, finish } = await place(cbst, plan);
    // Both get the idle stream once the path is through.
    await until(() => ends.every(({ received }) => received.length > 1200), "a second of the stream");
    const sent = ends.map((end, i) => (end.write(testData(500, i + 1)), bitsOf(testData(500, i + 1))));
    await until(
      () => ends.every(({ received }, i) => bitsOf(received.subarray(-6000)).includes(sent[1 - i])),
      "the bits",
    );
    expect((await finish()).mobile.leg.nicSyncLosses).toBe(nicSyncLosses);
  });
});
