import { describe, expect, test, vi } from "vitest";
import { MEDIA, NORMAL, rig, sdp } from "./peer.js";

async function ringing(options = {}) {
  const events = [];
  const calls = [];
  const { peer, endpoint } = await rig({
    onInvite(call) {
      calls.push(call);
      call.ring();
      return (event) => events.push(event);
    },
  });
  const invite = peer.request("INVITE", { body: sdp(), ...options });
  await peer.next(100);
  const progress = await peer.next(180);
  const dialog = { callId: invite.callId, from: invite.from, to: progress.get("To") };
  const [call] = calls;
  const answer = () => {
    call.answerWith(MEDIA, call.offer[0]);
    call.answer();
    return peer.next(200);
  };
  return { peer, endpoint, invite, progress, dialog, call, calls, events, answer };
}

describe("RFC 3261 13.3: a call from a peer", () => {
  test("is offered once, answered in the caller's format, and cleared along its route", async () => {
    // The first hop is not the peer's address, so the BYE goes where the INVITE came from.
    const routes = ["<sip:127.0.0.8:1;lr>", "<sip:127.0.0.1:2;lr>"];
    const { peer, invite, dialog, call, calls, events, answer } = await ringing({
      body: sdp({ types: "18 120 0", more: ["a=rtpmap:120 clearmode/8000"] }),
      headers: [`Record-Route: ${routes.join(",")}`],
    });
    peer.send(invite.text);
    await peer.next(180);
    expect(calls).toHaveLength(1);
    expect(call).toMatchObject({ called: "4930100", calling: "555" });
    expect(call.offer.map(({ codec }) => codec)).toEqual(["CLEARMODE", "PCMU"]);

    const ok = await answer();
    expect(ok.body).toContain("m=audio 20000 RTP/AVP 120\r\na=rtpmap:120 CLEARMODE/8000\r\n");
    expect(ok.all("Record-Route")).toEqual(routes);
    expect(ok.all("Allow")).toEqual(["INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK"]);
    peer.request("ACK", dialog);
    await peer.wait(200);
    expect([await peer.rest(), events]).toEqual([[], [{ type: "connected" }]]);
    call.clear(NORMAL);
    expect((await peer.next("BYE")).all("Route")).toEqual(routes);
  });

  test.each([
    ["tel:+4930;phone-context=x", "<tel:+4940>;tag=a", "+4930", "+4940"],
    ["sip:*21#@127.0.0.1", "sip:%231;cpc=x@127.0.0.1;tag=a", "*21#", undefined],
    ["sip:%2A1%23;npdi@127.0.0.1", '"A" <sip:anonymous@anonymous.invalid>;tag=a', "*1#", undefined],
  ])("%s from %s is understood", async (uri, from, called, calling) => {
    const { call } = await ringing({ uri, from });
    expect([call.called, call.calling]).toEqual([called, calling]);
  });

  test("a tel: caller's URI comes back unchanged in our BYE", async () => {
    const { peer, dialog, call, answer } = await ringing({ from: "<tel:+4940;cpc=x>;tag=a" });
    await answer();
    peer.request("ACK", dialog);
    call.clear(NORMAL);
    expect((await peer.next("BYE")).get("To")).toBe("<tel:+4940;cpc=x>;tag=a");
  });

  test("bytes above 127 pass unchanged, and SDP is found beside a binary part", async () => {
    const bytes = String.fromCharCode(...Array(256).keys());
    const part = (type, content) => `--b\r\nContent-Type: ${type}\r\n\r\n${content}\r\n`;
    const from = '"J\xc3\xa0 \xff" <sip:555@127.0.0.1>;tag=a';
    const body = `${part("application/isup", bytes)}${part("application/sdp", sdp())}--b--\r\n`;
    const { progress, answer } = await ringing({ from, body, type: 'multipart/mixed; boundary="b"' });
    expect(progress.get("From")).toBe(from);
    expect((await answer()).body).toContain("RTP/AVP 8");
  });

  test.each(["CANCEL", "BYE"])("9.2, 15.1.2: %s before the answer gets 200 and 487", async (method) => {
    const { peer, invite, dialog, call, events } = await ringing();
    const target = method === "CANCEL" ? invite : { ...dialog, cseq: 2 };
    peer.request(method, { ...target, headers: ["Reason: Q.850;cause=31"] });
    await peer.settle();
    call.ring();
    call.answerWith(MEDIA, call.offer[0]);
    call.answer();
    expect(await peer.rest()).toEqual(["200", "487"]);
    expect(events).toMatchObject([{ type: "cleared", cause: { value: 31 } }]);
  });

  test.each([
    [17, 486],
    [1, 404],
    [16, 480],
    [127, 500],
  ])("RFC 3398 7.2.4.1: cause %i refuses with %i", async (value, status) => {
    const { peer, call } = await ringing();
    call.clear({ value, reason: "" });
    expect((await peer.next(status)).get("Reason")).toBe(`Q.850;cause=${value}`);
  });

  test("8.1.3.5: a second attempt may reuse the Call-ID, but only after a refusal", async () => {
    const { peer, invite, call, calls } = await ringing();
    peer.request("INVITE", { callId: invite.callId, body: sdp() });
    await peer.next(482);
    call.clear(NORMAL);
    peer.request("INVITE", { callId: invite.callId, cseq: 2, body: sdp() });
    await peer.next(180);
    expect(calls).toHaveLength(2);
  });

  test("15: our BYE waits for the ACK", async () => {
    const { peer, dialog, call, events, answer } = await ringing();
    await answer();
    call.clear(NORMAL);
    expect(await peer.rest()).toEqual([]);
    peer.request("ACK", dialog);
    expect([await peer.rest(), events]).toEqual([["BYE"], []]);
  });

  test("13.3.1.4: the 200 is repeated, and the call ends if no ACK comes", async () => {
    const { peer, endpoint, events, answer } = await ringing();
    await answer();
    expect(await peer.timesOf(200, 32)).toHaveLength(10);
    peer.reply(await peer.next("BYE"), 200);
    expect(events).toMatchObject([{ type: "cleared", cause: { value: 102 } }]);
    await peer.wait(5);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("a call that nobody answers is refused after 180 s", async () => {
    const { peer, events } = await ringing();
    await peer.wait(180);
    await peer.next(480);
    expect(events).toMatchObject([{ type: "cleared", cause: { value: 19 } }]);
  });

  test.each([sdp({ port: 0 }), sdp({ address: "0.0.0.0" })])(
    "an INVITE with no usable offer gets 488 (%#)",
    async (body) => {
      const onInvite = vi.fn();
      const { peer } = await rig({ onInvite });
      peer.request("INVITE", { body });
      expect(await peer.rest()).toEqual(["488"]);
      expect(onInvite).not.toHaveBeenCalled();
    },
  );

  test("a handler that throws costs only its own call", async () => {
    const { peer, logged } = await rig({
      onInvite() {
        throw new Error("handler fault");
      },
    });
    peer.request("INVITE", { body: sdp() });
    await peer.next(503);
    expect(logged.splice(0)).toMatchObject([{ err: { message: "handler fault" } }]);
  });
});
