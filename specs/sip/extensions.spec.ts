import { describe, expect, test } from "vitest";
import { MEDIA, rig, sdp } from "./peer.js";

const PCMU = { address: "127.0.0.1", port: 6000, codec: "PCMU", payloadType: 0 };

async function incoming(options) {
  const events = [];
  let call;
  const { peer } = await rig({
    onInvite(each) {
      call = each;
      if (call.sdp) call.answerWith(MEDIA, call.offer[0]);
      else call.offerWith(MEDIA, ["PCMA", "PCMU"]);
      call.ring();
      return (event) => events.push(event);
    },
  });
  const invite = peer.request("INVITE", { body: sdp(), ...options });
  await peer.next(100);
  const ringing = await peer.next(180);
  const dialog = { callId: invite.callId, from: invite.from, to: ringing.get("To") };
  async function connect(ack = {}) {
    call.answer();
    const ok = await peer.next(200, (message) => message.get("CSeq") === "1 INVITE");
    peer.request("ACK", { ...dialog, ...ack });
    return ok;
  }
  return { peer, call, events, ringing, dialog, connect };
}

describe("RFC 3262: reliable provisional responses", () => {
  test("each gets one PRACK, in order, and its answer holds for a 2xx with none", async () => {
    const { peer, dial } = await rig();
    const call = dial();
    const invite = await peer.next("INVITE");
    for (const rseq of [7, 7, 9, 8])
      peer.reply(invite, 183, { headers: ["Require: 100rel", `RSeq: ${rseq}`], body: sdp() });
    const pracks = [await peer.next("PRACK"), await peer.next("PRACK")];
    expect(pracks.map((prack) => prack.get("RAck"))).toEqual(["7 1 INVITE", "8 1 INVITE"]);
    const dialog = { callId: invite.get("Call-ID"), from: pracks[0].get("To"), to: invite.get("From") };
    peer.request("UPDATE", { ...dialog, body: sdp({ port: 7000 }) });
    expect((await peer.next(200)).body).toContain("m=audio 20000 RTP/AVP 8\r\n");
    peer.reply(invite, 200);
    expect(await peer.rest()).toEqual(["ACK"]);
    expect(call.events.slice(-2)).toMatchObject([{ remote: { port: 7000 } }, { type: "answered" }]);
  });

  test("ours is repeated until the right PRACK", async () => {
    const { peer, ringing, dialog } = await incoming({ headers: ["Require: 100rel"] });
    expect(await peer.timesOf(180, 4)).toEqual([0.5, 1.5, 3.5]);
    peer.request("PRACK", { ...dialog, cseq: 2, headers: ["RAck: 0 1 INVITE"] });
    peer.request("PRACK", { ...dialog, cseq: 3, headers: [`RAck: ${ringing.get("RSeq")} 1 INVITE`] });
    await peer.wait(40);
    expect(await peer.rest()).toEqual(["481", "200"]);
  });

  test("with no PRACK the call is refused after 32 s", async () => {
    const { peer, events } = await incoming({ headers: ["Require: 100rel"] });
    await peer.wait(32);
    await peer.next(504);
    expect(events).toMatchObject([{ cause: { value: 102, reason: expect.stringMatching(/PRACK/) } }]);
  });
});

describe("RFC 3261 13.2.1: an INVITE with no offer", () => {
  test("gets ours in the 2xx, and answers in the ACK", async () => {
    const { peer, events, connect } = await incoming({ body: "" });
    expect((await connect({ body: sdp({ types: "0" }) })).body).toContain("RTP/AVP 8 0\r\n");
    await peer.settle();
    expect(events).toEqual([{ type: "media", remote: PCMU }, { type: "connected" }]);
  });

  test("is cleared if the ACK has no answer", async () => {
    const { peer, events, connect } = await incoming({ body: "" });
    await connect();
    expect((await peer.next("BYE")).get("Reason")).toBe("Q.850;cause=88");
    expect(events.map(({ type }) => type)).toEqual(["cleared"]);
  });

  test("RFC 3262 5: gets ours in the first reliable response, and the 2xx waits for the answer in the PRACK", async () => {
    const { peer, call, events, ringing, dialog } = await incoming({
      body: "",
      headers: ["Require: 100rel"],
    });
    call.answer();
    expect([ringing.body, await peer.rest()]).toEqual([expect.stringContaining("RTP/AVP 8 0"), []]);
    peer.request("PRACK", {
      ...dialog,
      cseq: 2,
      headers: [`RAck: ${ringing.get("RSeq")} 1 INVITE`],
      body: sdp({ types: "0" }),
    });
    expect(await peer.rest()).toEqual(["200", "200"]);
    peer.request("ACK", dialog);
    await peer.settle();
    expect(events).toEqual([{ type: "media", remote: PCMU }, { type: "connected" }]);
  });
});

describe("RFC 4028: session timers", () => {
  const OURS = "Session-Expires: 100;refresher=uac";

  test("7.4: a 422 raises the interval", async () => {
    const { peer, dial } = await rig();
    dial();
    const first = await peer.next("INVITE");
    peer.reply(first, 422, { headers: ["Min-SE: 3600"] });
    const second = await peer.next("INVITE");
    expect([first, second].map((each) => [each.get("Session-Expires"), each.get("Min-SE")])).toEqual([
      ["1800", "90"],
      ["3600", "3600"],
    ]);
  });

  test("10: we refresh at half the interval, with an UPDATE that leaves the media alone", async () => {
    const { peer, connect } = await rig();
    const call = await connect({ headers: [OURS, "Allow: INVITE, UPDATE"] });
    for (let i = 0; i < 3; i++) {
      await peer.wait(49.9);
      expect(await peer.rest()).toEqual([]);
      await peer.wait(0.1);
      const update = await peer.next("UPDATE");
      expect([update.get("Session-Expires"), update.body]).toEqual(["100;refresher=uac", ""]);
      peer.reply(update, 200, { headers: [OURS] });
    }
    expect(call.events).toEqual([]);
  });

  test("7.4: without UPDATE a re-INVITE keeps its version, and tries again after a collision", async () => {
    const { peer, connect } = await rig();
    const call = await connect({ headers: [OURS] });
    await peer.wait(50);
    const first = await peer.next("INVITE");
    peer.reply(first, 491);
    await peer.wait(4);
    const second = await peer.next("INVITE");
    peer.reply(second, 200, { headers: [OURS], body: sdp() });
    await peer.next("ACK", (ack) => ack.get("CSeq") === second.get("CSeq").replace("INVITE", "ACK"));
    await peer.wait(50);
    const third = await peer.next("INVITE", ({ branch }) => branch !== second.branch);
    expect([second.body, third.body, call.events]).toEqual([first.body, first.body, []]);
  });

  test("10: a peer that has forgotten the call ends it", async () => {
    const { peer, connect } = await rig();
    const call = await connect({ headers: [OURS, "Allow: UPDATE"] });
    await peer.wait(50);
    peer.reply(await peer.next("UPDATE"), 481);
    await peer.next("BYE");
    expect(await call.cleared).toEqual({ value: 102, reason: expect.stringMatching(/lost the call.*481/) });
  });

  test("7.2: a peer that does not answer the question gets no refresh", async () => {
    const { peer, connect } = await rig();
    await connect();
    await peer.wait(4000);
    expect(await peer.rest()).toEqual([]);
  });

  test("9, 10: a caller that stops refreshing is cleared", async () => {
    const headers = ["Supported: timer", "x: 90"];
    const { peer, events, dialog, connect } = await incoming({ headers });
    const ok = await connect();
    expect([ok.get("Session-Expires"), ok.get("Require")]).toEqual(["90;refresher=uac", "timer"]);
    await peer.wait(45);
    peer.request("UPDATE", { ...dialog, cseq: 2, headers });
    await peer.wait(59.9);
    expect(await peer.rest()).toEqual(["200"]);
    await peer.wait(0.1);
    await peer.next("BYE");
    expect(events.at(-1).cause).toEqual({
      value: 102,
      reason: expect.stringMatching(/session timer of 90 s/),
    });
  });

  test("9: we refresh for a caller that cannot, and refuse under 90 s", async () => {
    const { peer, connect } = await incoming({ headers: ["Session-Expires: 120"] });
    const ok = await connect();
    expect([ok.get("Session-Expires"), ok.get("Require")]).toEqual(["120;refresher=uas", undefined]);
    await peer.wait(60);
    expect((await peer.next("INVITE")).body).toBe(ok.body);
    peer.request("INVITE", { body: sdp(), headers: ["Supported: timer", "Session-Expires: 89"] });
    expect((await peer.next(422)).get("Min-SE")).toBe("90");
  });
});

describe("RFC 3325: identity", () => {
  test.each([
    [{}, {}, /^<sip:1001@/, undefined, undefined],
    [{ identity: "asserted" }, {}, /^<sip:1001@/, /^<sip:1001@/, undefined],
    [{ fromUser: "acct" }, {}, /^<sip:acct@/, /^<sip:1001@/, undefined],
    [{}, { calling: undefined, withheld: "1001" }, /anonymous.invalid/, undefined, "id"],
    [
      { identity: "asserted" },
      { calling: undefined, withheld: "1001" },
      /anonymous.invalid/,
      /^<sip:1001@/,
      "id",
    ],
  ])("trunk %j, call %j", async (trunk, request, from, asserted, privacy) => {
    const { peer, dial } = await rig({ trunk });
    dial(request);
    const invite = await peer.next("INVITE");
    expect(["From", "P-Asserted-Identity", "Privacy"].map(invite.get)).toEqual([
      expect.stringMatching(from),
      asserted && expect.stringMatching(asserted),
      privacy,
    ]);
  });

  test("a caller's asserted number wins, and stays withheld", async () => {
    const { call } = await incoming({
      from: "<sip:anonymous@anonymous.invalid>;tag=a",
      headers: ['P-Asserted-Identity: "A, B" <sip:+4940@x>, <tel:+4940>'],
    });
    expect([call.calling, call.withheld]).toEqual(["+4940", true]);
  });
});
