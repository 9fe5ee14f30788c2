import { connect } from "node:net";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { openBench } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { readMncc } from "../support/mncc-octets.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";
import { replay } from "./replay.js";
import { knownUplink, messageOf, scenario } from "./scenarios.js";

vi.setConfig({ maxConcurrency: 20 });

/** Each recording has a number, with the bearer that its app asked for. */
const NUMBERS = {
  "calls/mt-udi-t-9600": "71,0,0",
  "calls/mt-udi-t-2400": "68,0,0",
  "calls/mt-audio-v32-9600": "7,0,0",
  "calls/mt-udi-nt-9600-echo": "71,0,1",
  "calls/mt-fax-9600-echo": "a3b88120156380",
  "traps/mt-rtp-connect-too-early": "71,0,0",
  "traps/mt-no-rtp-connect": "71,0,0",
  "traps/mt-unknown-number": "71,0,0",
  "traps/mt-speech-ver-unterminated": "71,0,0",
  "traps/mt-nt-preferred": "71,0,3",
  "traps/mt-no-bearer-cap": undefined,
};
const numberOf = (name) => String(2000 + Object.keys(NUMBERS).indexOf(name));
const BEARER_CAP = [12, 104];

let bench, trunk;
beforeAll(async () => {
  trunk = await openPhone();
  const numbers = Object.entries(NUMBERS).map(([name, bearer]) => ({
    ...{ called: numberOf(name), bearer, calling: "5551234", listen: "tcp:127.0.0.1:0" },
  }));
  bench = await openBench({ hosts: 0, numbers, trunks: { pstn: { peer: trunk.peer } } });
  trunk.gatewayPort = bench.gateway.sipPort();
});

async function poll(name, options) {
  const call = await bench.msc.expect(numberOf(name), { manual: true, ...options });
  const headEnd = {
    socket: connect(bench.gateway.portOf(numberOf(name)), "127.0.0.1"),
    received: Buffer.alloc(0),
  };
  headEnd.socket.on("data", (data) => (headEnd.received = Buffer.concat([headEnd.received, data])));
  atEnd(() => void headEnd.socket.on("error", () => undefined).destroy());
  return {
    call,
    headEnd,
    setup: await call.message("SETUP_REQ"),
    record: () => bench.gateway.recordTo(numberOf(name)),
  };
}

/** The recorded app cleared some calls itself, and the MSC's answer to that is no part of the replay. */
const untilClearing = (recording) => ({
  ...recording,
  mncc: recording.mncc.filter(({ type }) => type !== "REL_IND" || !messageOf(recording, "DISC_REQ", false)),
});

describe.concurrent("09.07 9.2.2: recorded calls to a mobile, replayed to iwf run", () => {
  test.each(["calls/mt-udi-t-9600", "calls/mt-udi-t-2400", "calls/mt-audio-v32-9600"])(
    "%s gives a head-end its data, and the MSC what the recorded app sent",
    async (name) => {
      const recording = scenario(name);
      const mobile = Object.assign(new NaiveMobile(recording.rtp.user_rate), { on: true });
      const { call, headEnd, setup } = await poll(name, { mobile });
      headEnd.socket.write("Welcome");
      await replay(bench.msc, untilClearing(recording), call);

      const known = knownUplink(recording);
      await until(() => headEnd.received.length >= known.length);
      expect(headEnd.received.subarray(0, known.length).toString("hex")).toBe(known.toString("hex"));
      expect([String(mobile.received), mobile.faults]).toEqual(["Welcome", []]);
      const app = recording.mncc.filter(({ fromMsc }) => !fromMsc);
      expect(call.types.slice(0, 4)).toEqual(app.slice(0, 4).map(({ type }) => type));

      // Up to the SDP, the two differ in reference, called number and, in one recording, the character format.
      const [ours, theirs] = [setup.octets, app[0].octets].map((octets) =>
        Buffer.from(octets.subarray(0, 850)).fill(0, 4, 8).fill(0, 120, 124),
      );
      if (name.includes("audio")) for (const at of [76, 80, 88]) theirs[at] = ours[at];
      expect(ours).toEqual(theirs);
    },
  );

  test("calls/mt-udi-nt-9600-echo is asked for as recorded, and its RLP frames are read", async () => {
    const recording = scenario("calls/mt-udi-nt-9600-echo");
    const { call, setup, record } = await poll(recording.name);
    const theirs = messageOf(recording, "SETUP_REQ", false).octets;
    expect(setup.octets.subarray(...BEARER_CAP)).toEqual(theirs.subarray(...BEARER_CAP));
    await replay(bench.msc, untilClearing(recording), call);
    call.send("DISC_IND", { cause: 16 });
    expect((await record()).mobile.leg).toMatchObject({
      radioRate: 12,
      goodFrames: expect.toSatisfy((n) => n > 5),
    });
  });

  test("calls/mt-fax-9600-echo: a fax number is refused, and its mobile is not paged", async () => {
    const called = numberOf("calls/mt-fax-9600-echo");
    expect((await (await trunk.call(called)).invite(["PCMA"])).cause).toBe(65);
    expect((await bench.gateway.recordTo(called)).reason).toMatch(/Fax/);
    expect(bench.msc.messages.filter((message) => message.called === called)).toEqual([]);
  });

  test("traps/mt-rtp-connect-too-early: ours waits for RTP_CREATE, and the 2400 channel is cleared with a reason", async () => {
    const recording = scenario("traps/mt-rtp-connect-too-early");
    const { call, record } = await poll(recording.name);
    call.send("CALL_CONF_IND");
    call.send("ALERT_IND");
    await bench.gateway.logged(/ringing/);
    await call.message("RTP_CREATE");
    expect(call.types).toEqual(["SETUP_REQ", "RTP_CREATE"]);
    await replay(bench.msc, untilClearing(recording), call);
    expect(await record()).toMatchObject({ cause: 88, reason: expect.stringMatching(/9600.*2400/) });
  });

  test("traps/mt-no-rtp-connect: RTP_CONNECT is sent although SETUP_REQ had the SDP", async () => {
    const recording = scenario("traps/mt-no-rtp-connect");
    const { call, setup } = await poll(recording.name);
    await replay(bench.msc, { ...untilClearing(recording), pcap: undefined }, call);
    expect((await call.message("RTP_CONNECT")).sdp).toBe(setup.sdp);
  });

  test("traps/mt-unknown-number: cause 18 is put in words", async () => {
    const { call, record } = await poll("traps/mt-unknown-number");
    await replay(bench.msc, scenario("traps/mt-unknown-number"), call);
    expect(await record()).toMatchObject({
      cause: 18,
      reason: expect.stringMatching(/not known to the MSC/),
    });
  });

  test.each([
    ["traps/mt-speech-ver-unterminated", "its list of speech versions has an end", { speech_ver: -1 }],
    ["traps/mt-nt-preferred", 'it does not say "both"', { transp: 1 }],
    ["traps/mt-no-bearer-cap", "it has a bearer, though the number has none", { transfer: 1, user_rate: 5 }],
  ])("%s: SETUP_REQ differs from the recorded one: %s", async (name, _, fields) => {
    expect((await poll(name)).setup.bearer).toMatchObject(fields);
    expect(readMncc(messageOf(scenario(name), "SETUP_REQ", false).octets).bearer ?? {}).not.toMatchObject(
      fields,
    );
  });
});
