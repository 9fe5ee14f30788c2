import { expect, test } from "vitest";
import { openBench, testData } from "../support/bench.js";
import { V21_FIELDS } from "../support/mncc-octets.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { until } from "../support/until.js";
import { openSpandspTrunk } from "./spandsp-trunk.js";

test.concurrent.each([
  ["PCMA", 8],
  ["PCMU", 0],
])(
  "09.07 9.2.1.2: a 300 bit/s mobile and spandsp's V.21 send both ways at once, over %s",
  async (codec, payloadType) => {
    const { peer, modem, requests, payloadTypes } = await openSpandspTrunk(codec);
    const { msc, gateway } = await openBench({
      hosts: 0,
      trunks: { pstn: { peer } },
      routes: [{ called: "*", to: "trunk:pstn" }],
    });
    const mobile = new NaiveMobile(300);
    const call = await msc.dial("5551234", { mobile, bearer: V21_FIELDS, noise: 0.15 });

    // Each end sends as soon as it is allowed to, and so a status line that comes ON too early loses data.
    const [up, down] = [testData(120, 1), testData(120, 2)];
    mobile.write(up);
    modem.write(down);
    await until(() => modem.received.length > 0 && mobile.received.length > 0);
    expect(Math.max(modem.received.length, mobile.received.length)).toBeLessThan(120);
    await until(() => mobile.flushed && mobile.received.length >= down.length);
    await call.hangUp();
    await until(() => requests.at(-1).startsWith("BYE"));

    expect(Buffer.from(modem.received)).toEqual(up);
    expect([mobile.received, mobile.faults]).toEqual([down, []]);
    expect([...payloadTypes]).toEqual([payloadType]);
    expect(requests[0]).toMatch(new RegExp(`^INVITE sip:5551234@[^]*^From: .*sip:${call.calling}@`, "m"));
    expect(await gateway.recordOf(call)).toMatchObject({
      ...{ to: "trunk:pstn", cause: 16 },
      fixed: { delivered: 120, undelivered: 0, leg: { modem: "V.21" } },
    });
  },
);
