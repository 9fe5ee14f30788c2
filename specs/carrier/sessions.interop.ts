/** Offers and answers with SIPp, before the answer and after it. */

import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect } from "vitest";
import { testData } from "../support/bench.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { until } from "../support/until.js";
import { openMedia } from "./media.js";
import { first, IDLE_PORT, kinds, testWithTshark, trunkTest } from "./rig.js";

const PCMA = sdp({ codecs: ["PCMA"] });
const RINGING = { mobile: { answers: false } };

/** Runs a test for a call from the gateway and for one to it. `script` is at the point where the call is up. */
function bothWays(title, run, { options = {}, body = sdp(), headers } = {}) {
  trunkTest(`${title}, in our call`, options, (line) =>
    run(callee().invited().answer({ body, headers }), (...args) => line.outgoing(...args), line),
  );
  trunkTest(`${title}, in SIPp's call`, options, (line) =>
    run(caller().connect({ body, headers }), (...args) => line.incoming(...args), line),
  );
}

/** Keeps a V.21 call busy both ways until `event` has happened and a little longer, and expects no loss. */
async function losesNothingDuring(trunkCall, event) {
  await trunkCall.carriesData();
  const ends = [trunkCall.call.mobile, trunkCall.media.terminal];
  const before = ends.map(({ received }) => received.length);
  const data = [testData(3000, 5), testData(3000, 6)];
  let [sent, happened] = [0, false];
  const happening = event().finally(() => (happened = true));
  for (let after = 0; after < 2; after += Number(happened)) {
    ends.forEach((end, i) => end.write(data[i].subarray(sent, sent + 20)));
    sent += 20;
    // The line never runs dry: more is written while 10 characters or more are still under way.
    await until(() => ends.every(({ received }, i) => received.length - before[i] >= sent - 20));
  }
  await happening;
  await until(() => ends.every(({ received }, i) => received.length - before[i] >= sent));
  expect(ends.map(({ received }, i) => received.subarray(before[i]))).toEqual(
    [data[1], data[0]].map((octets) => octets.subarray(0, sent)),
  );
}

describe.concurrent("RFC 4028: session timers", () => {
  const timer = (seconds, refresher) => [
    "Supported: timer",
    `Session-Expires: ${seconds};refresher=${refresher}`,
  ];
  const modem = { modem: true };

  for (const [method, allow] of [
    ["UPDATE", "INVITE, ACK, BYE, CANCEL, UPDATE"],
    ["INVITE", "INVITE, ACK, BYE, CANCEL"],
  ])
    trunkTest(`7.4: our refresh by ${method} loses nothing of a running modem call`, async (line) => {
      const headers = [...timer(24, "uac"), "Require: timer", `Allow: ${allow}`];
      const script = callee().invited().answer({ body: PCMA, headers }).receive(method);
      // The next refresh is put off, so that it does not race with the BYE.
      script.reply(200, { headers: timer(1800, "uac"), body: method === "INVITE" ? PCMA : undefined });
      const call = await line.outgoing(
        (method === "INVITE" ? script.receive("ACK") : script).hungUp(),
        modem,
      );
      const isRefresh = ({ get }) => get("To").includes("tag=");
      await losesNothingDuring(call, () => call.sipp.message(method, isRefresh));
      const [invite, ...rest] = await call.completes({ fixed: { rtp: { lostMs: 0, restarts: 0 } } });
      expect([invite.get("Session-Expires"), invite.get("Supported")]).toEqual(["1800", "100rel, timer"]);
      expect(first(rest, method).get("Session-Expires")).toMatch(/^\d+;refresher=uac$/);
      expect(first(rest, method).body).toBe(method === "INVITE" ? invite.body : "");
    });

  trunkTest(
    "9: SIPp's refreshes by re-INVITE and UPDATE lose nothing of a running modem call",
    async (line) => {
      const headers = timer(90, "uac");
      const script = caller().connect({ body: PCMA, headers }).cue().reinvite({ body: PCMA, headers });
      const call = await line.incoming(script.request("UPDATE", { headers }).receive(200).hungUp(), modem);
      await losesNothingDuring(call, async () => {
        await sleep(1000);
        await call.sipp.cue();
        await call.sipp.message(200, ({ get }) => get("CSeq").endsWith("UPDATE"));
      });
      const answers = (await call.completes()).filter(({ kind }) => kind === "200");
      expect(answers.map(({ get }) => [get("Session-Expires"), get("Require")])).toEqual(
        Array(3).fill(["90;refresher=uac", "timer"]),
      );
      expect(answers[1].body).toBe(answers[0].body);
    },
  );

  trunkTest("10: a session that SIPp does not refresh is cleared", async (line) => {
    const script = callee()
      .invited()
      .answer({ headers: [...timer(6, "uas"), "Require: timer"] });
    const call = await line.outgoing(script.hungUp());
    await call.ended({ cause: 102, reason: expect.stringMatching(/refresh/) });
  });

  trunkTest("10: a refresh that gets 481 clears the call", async (line) => {
    const script = callee()
      .invited()
      .answer({ headers: [...timer(4, "uac"), "Allow: UPDATE, BYE"] });
    const call = await line.outgoing(script.receive("UPDATE").reply(481).hungUp());
    await call.ended({ reason: expect.stringMatching(/refresh/) });
  });

  trunkTest(
    "7.3, 13: after each 422 we ask for the new minimum",
    { trunk: { sessionTimer: 120 } },
    async (line) => {
      const script = callee()
        .invited()
        .respond(422, { headers: ["Min-SE: 600"] })
        .receive("ACK");
      script
        .invited()
        .respond(422, { headers: ["Min-SE: 900"] })
        .receive("ACK");
      const received = await (await line.outgoing(script.invited().answer().hungUp())).completes();
      const invites = received.filter(({ kind }) => kind === "INVITE");
      expect(invites.map(({ get }) => get("Session-Expires"))).toEqual(["120", "600", "900"]);
      expect(invites.map(({ get }) => get("Min-SE"))).toEqual(["90", "600", "900"]);
    },
  );

  trunkTest(
    "9: SIPp asks for too little and gets 422, and then leaves the refreshing to us",
    async (line) => {
      const script = caller()
        .invite({ body: sdp(), headers: timer(30, "uas") })
        .refused(422);
      const call = await line.incoming(script.connect({ headers: timer(90, "uas") }).hungUp());
      const received = await call.completes();
      expect(first(received, 422).get("Min-SE")).toBe("90");
      expect(first(received, 200).get("Session-Expires")).toBe("90;refresher=uas");
    },
  );
});

describe.concurrent("RFC 3262: reliable provisional responses", () => {
  const reliable = (rseq) => ["Require: 100rel", `RSeq: ${rseq}`];

  trunkTest("4: each gets one PRACK, and the answer in the first holds for the call", async (line) => {
    const script = callee()
      .invited()
      .respond(183, { headers: reliable(7), body: sdp() })
      .receive("PRACK")
      .reply(200);
    script
      .respond(180, { late: true, headers: reliable(8) })
      .receive("PRACK")
      .reply(200);
    const received = await (
      await line.outgoing(script.respond(200, { late: true }).receive("ACK").hungUp())
    ).completes();
    const cseq = received[0].get("CSeq");
    expect(kinds(received)).toEqual(["INVITE", "PRACK", "PRACK", "ACK", "BYE"]);
    expect([1, 2].map((i) => received[i].get("RAck"))).toEqual([`7 ${cseq}`, `8 ${cseq}`]);
  });

  trunkTest("3: ours is repeated until SIPp's PRACK", async (line) => {
    const script = caller()
      .invite({ body: sdp(), headers: ["Require: 100rel"] })
      .answered(180, { rseq: "RSeq" });
    script
      .pause(2500)
      .request("PRACK", { headers: ["RAck: [$rseq] 1 INVITE"] })
      .receive(200);
    const call = await line.incoming(script.answered().request("ACK").hungUp(), RINGING);
    await call.sipp.message(200);
    call.call.send("SETUP_CNF");
    expect(first(await call.completes(), 180).get("Require")).toBe("100rel");
    expect((await call.sipp.done).messages.match(/^SIP\/2.0 180/gm).length).toBeGreaterThan(1);
  });
});

describe.concurrent("RFC 3262: a PRACK beside the answer", () => {
  const required = { headers: ["Require: 100rel"] };
  const rack = ["RAck: [$rseq] 1 INVITE"];

  trunkTest("3: one that comes after our 200 is still answered", async (line) => {
    const script = caller()
      .invite({ body: sdp(), ...required })
      .answered(180, { rseq: "RSeq" })
      .answered();
    script.request("ACK").request("PRACK", { headers: rack }).receive(200);
    await (await line.incoming(script.hungUp())).completes();
  });

  trunkTest("5: with no offer in the INVITE, it answers the one in our 180", async (line) => {
    const script = caller().invite(required).answered(180, { rseq: "RSeq" });
    script.request("PRACK", { headers: rack, body: sdp() }).receive(200).answered().request("ACK");
    const received = await (await line.incoming(script.hungUp())).completes();
    expect(first(received, 180).body).toMatch(/CLEARMODE/);
  });
});

describe.concurrent("RFC 3960: early media", () => {
  trunkTest("a 183 with SDP alerts the mobile, and the call connects only with the 200", async (line) => {
    const script = callee().invited().respond(183, { body: sdp() }).cue();
    const call = await line.outgoing(
      script.respond(200, { late: true, body: sdp() }).receive("ACK").hungUp(),
    );
    await call.call.message("ALERT_REQ");
    expect(call.call.types).not.toContain("SETUP_RSP");
    await call.sipp.cue();
    await call.completes();
  });

  trunkTest("an announcement that ends in a refusal is no answer", async (line) => {
    const script = callee().invited().respond(183, { body: PCMA }).pause(500).respond(404).receive("ACK");
    await (await line.outgoing(script, { modem: true })).ended({ cause: 1, answeredAt: null });
  });
});

describe.concurrent("RFC 3311 and RFC 3261 14: changing a session", () => {
  for (const method of ["UPDATE", "INVITE"])
    bothWays(`${method} moves the stream to another port`, async (script, start, line) => {
      const moved = await openMedia(line.address);
      const body = sdp({ port: moved.port, version: 2 });
      script.cue();
      if (method === "INVITE") script.reinvite({ body });
      else script.request("UPDATE", { body }).receive(200);
      const call = await (await start(script.hungUp())).carriesData();
      await call.sipp.cue();
      await until(() => moved.packets > 0, "RTP at the new port");
      call.media.close();
      // Another adapter takes the stream over, and needs a moment to be found.
      await until(() => moved.terminal.on && moved.terminal.networkOn && moved.packets > 75);
      call.media = moved;
      await call.completes();
    });

  bothWays("a re-INVITE with no offer gets one, and its ACK answers", async (script, start) => {
    const call = await start(script.cue().reinvite({}, { body: sdp() }).hungUp());
    await (await call.carriesData()).sipp.cue();
    const offer = await call.sipp.message(
      200,
      ({ get }) => get("CSeq") !== "1 INVITE" || !get("From").includes("555"),
    );
    expect(offer.body).toMatch(/CLEARMODE\/8000/);
    await call.completes();
  });

  bothWays("a re-INVITE to G.729 gets 488, and the call goes on", async (script, start) => {
    script
      .cue()
      .request("INVITE", { body: sdp({ codecs: ["G729"], version: 2 }) })
      .maybe(100)
      .receive(488);
    const call = await start(script.request("ACK", { via: "[last_Via:]" }).hungUp());
    await (await call.carriesData()).sipp.cue();
    await call.sipp.message(488);
    await call.completes();
  });

  trunkTest("5.2: an UPDATE before the answer moves the stream of our call", async (line) => {
    const early = { headers: ["Require: 100rel", "RSeq: 1"], body: sdp({ port: IDLE_PORT }) };
    const script = callee().invited().respond(183, early).receive("PRACK").reply(200);
    script.request("UPDATE", { body: sdp({ version: 2 }) }).receive(200);
    await (await line.outgoing(script.respond(200, { late: true }).receive("ACK").hungUp())).completes();
  });

  trunkTest("5.2: an offer that comes before we have answered the first gets 500", async (line) => {
    const script = caller()
      .invite({ body: sdp() })
      .answered(180)
      .request("UPDATE", { body: sdp({ version: 2 }) });
    const call = await line.incoming(script.receive(500).answered().request("ACK").hungUp(), RINGING);
    expect((await call.sipp.message(500)).get("Retry-After")).toMatch(/^(\d|10)$/);
    call.call.send("SETUP_CNF");
    await call.completes();
  });

  trunkTest("5.2: an UPDATE while the mobile rings is answered", async (line) => {
    const script = caller().invite({ body: sdp() }).answered(180).request("UPDATE").receive(200);
    const call = await line.incoming(script.answered().request("ACK").hungUp(), RINGING);
    await call.sipp.message(200);
    call.call.send("SETUP_CNF");
    await call.completes();
  });
});

describe.concurrent("RFC 3261 13.2.1: an INVITE with no offer", () => {
  const offerless = () => caller().invite().maybe(180).answered();

  trunkTest("our 200 offers CLEARMODE for a digital number", async (line) => {
    const received = await (
      await line.incoming(offerless().request("ACK", { body: sdp() }).hungUp())
    ).completes();
    expect(first(received, 200).body).toMatch(/CLEARMODE\/8000/);
  });

  trunkTest("our 200 offers G.711 for a modem's number", async (line) => {
    await (
      await line.incoming(offerless().request("ACK", { body: PCMA }).hungUp(), { modem: true })
    ).completes();
  });

  trunkTest("an ACK with no answer gets BYE", async (line) => {
    const call = await line.incoming(offerless().request("ACK").hungUp());
    await call.ended({ reason: expect.stringMatching(/SDP/) });
  });
});

describe.concurrent("voice-band data", () => {
  const vbd = sdp({ codecs: ["PCMA"], more: ["a=gpmd:8 vbd=yes"] });
  bothWays(
    "V.152 7.1: the SDP marks it, and turns silence suppression and echo cancelling off",
    async (script, start) => {
      const { body } = (await (await start(script.hungUp(), { modem: true })).completes()).find(
        (m) => m.body,
      );
      for (const line of [/^a=gpmd:8 vbd=yes/m, /^a=silenceSupp:off/m, /^a=ecan:\w+ off/m])
        expect(body).toMatch(line);
    },
    { body: vbd },
  );

  for (const ptime of [10, 30])
    bothWays(
      `a modem's call in packets of ${ptime} ms`,
      async (script, start) => (await start(script.hungUp(), { modem: true, ptime })).completes(),
      { body: sdp({ codecs: ["PCMA"], more: [`a=ptime:${ptime}`] }) },
    );

  const why = expect.stringMatching(/G729.*compress|compress.*G729/);
  trunkTest("an answer with only a compressing codec is cleared, with the reason", async (line) => {
    const script = callee()
      .invited()
      .answer({ body: sdp({ codecs: ["G729"] }) });
    await (await line.outgoing(script.hungUp(), { modem: true })).ended({ cause: 88, reason: why });
  });

  trunkTest("an offer of only a compressing codec gets 488, with the reason", async (line) => {
    const script = caller()
      .invite({ body: sdp({ codecs: ["G729"] }) })
      .refused(488);
    await (
      await line.incoming(script, { modem: true })
    ).ended({ cause: 65, reason: expect.stringMatching(/compress/) });
  });
});

testWithTshark();
