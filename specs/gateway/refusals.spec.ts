import { beforeAll, describe, expect, test } from "vitest";
import { exchange, openBench } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { V21_FIELDS } from "../support/mncc-octets.js";
import { reservePorts } from "../support/ports.js";
import { openUdp } from "../support/rtp-peer.js";

const [HOST, TRUNK, DIGITAL_TRUNK] = ["7000", "555", "556"];

describe("GSM 04.08 5.2.1.2: a call that cannot be served gets DISC_REQ with a cause, and nothing else", () => {
  let bench;
  beforeAll(async () => {
    const trunk = await openUdp();
    atEnd(() => void trunk.close());
    const peer = `udp:127.0.0.1:${trunk.address().port}`;
    bench = await openBench({
      trunks: { pstn: { peer, codecs: ["PCMA"] }, isdn: { peer, codecs: ["CLEARMODE"] } },
      routes: [
        { called: TRUNK, to: "trunk:pstn" },
        { called: DIGITAL_TRUNK, to: "trunk:isdn" },
      ],
    });
  });

  test.each([
    ["speech to a host", HOST, { bearer: { transfer: 0, speech_ver: 0 } }, 65, /speech/],
    [
      "an emergency call with no number, and no route for 112",
      "",
      { setup: { emergency: true, bearer: undefined } },
      3,
      /number 112/,
    ],
    ["no bearer capability", HOST, { setup: { bearer: undefined } }, 65, /there is none/],
    ["fax", HOST, { bearer: { transfer: 3, async: 0, rate_adaption: 0 } }, 65, /Fax/],
    ["another transfer capability", HOST, { bearer: { transfer: 5 } }, 65, /transfer capability 5/],
    ["packet mode", HOST, { bearer: { mode: 1 } }, 65, /transfer mode 1/],
    ["synchronous non-transparent", HOST, { bearer: { async: 0, transp: 1 } }, 65, /[Ss]ynchronous/],
    ["synchronous 300 bit/s", HOST, { bearer: { async: 0, user_rate: 1 } }, 65, /synchronous.* 300/i],
    ["digital data without CLEARMODE", TRUNK, {}, 65, /needs CLEARMODE/],
    ["X.31", HOST, { bearer: { rate_adaption: 2 } }, 65, /X\.31/],
    ["V.120", HOST, { bearer: { rate_adaption: 3, transp: 1 } }, 65, /V\.120/],
    ["12000 bit/s", HOST, { bearer: { user_rate: 6 } }, 65, /12000/],
    ["1200/75 bit/s", HOST, { bearer: { user_rate: 7 } }, 65, /1200\/75/],
    ["a reserved user rate", HOST, { bearer: { user_rate: -3 } }, 65, /user rate -3/],
    ["a reserved parity", HOST, { bearer: { parity: 1 } }, 65, /parity 1/],
    ["V.26ter at 9600 bit/s", TRUNK, { bearer: { ...V21_FIELDS, modem_type: 5 } }, 65, /V\.26ter at 9600/],
    ["V.21 without G.711", DIGITAL_TRUNK, { bearer: { ...V21_FIELDS, user_rate: 1 } }, 58, /PCMA or PCMU/],
    ["a number with no route", "999", {}, 3, /No route matches the number 999/],
    ["no number", "", {}, 28, /no called number/],
  ])("%s", async (_, called, options, cause, reason) => {
    const call = await bench.msc.dial(called, options);
    expect(await call.ended()).toBe(cause);
    expect(await bench.gateway.recordOf(call)).toMatchObject({
      ...{ called: options.setup?.emergency ? "112" : called, cause, clearedBy: "gateway", answeredAt: null },
      reason: expect.stringMatching(reason),
    });
    // OsmoMSC 1.15 crashes if a speech call gets an SDP with only CLEARMODE.
    expect(call.messages).toMatchObject([{ type: "DISC_REQ", sdp: "" }]);
  });
});

test("a call that finds no RTP port gets cause 34, and the port serves again after its call", async () => {
  const { first, release } = await reservePorts();
  atEnd(release);
  const bench = await openBench({ hosts: 4, rtp: { ports: `${first}-${first + 3}` }, media: { workers: 2 } });
  const [kept, leaving] = [await bench.callHost(), await bench.callHost()];
  const refused = await bench.msc.dial(bench.nextHost().called);
  expect(await refused.ended()).toBe(34);
  expect((await bench.gateway.recordOf(refused)).reason).toMatch(/No RTP port is free/);

  await leaving.call.hangUp();
  await bench.gateway.recordOf(leaving.call);
  for (const ends of [await bench.callHost(), kept]) {
    const { up } = await exchange(ends, 0.1);
    expect(ends.host.received).toEqual(up);
  }
});
