import { describe, expect, test, vi } from "vitest";
import { NORMAL, rig, sdp } from "./peer.js";

const PCMA = { address: "127.0.0.1", port: 6000, codec: "PCMA", payloadType: 8 };

describe("RFC 3261 13.2: a call to a trunk", () => {
  test("rings, connects and clears", async () => {
    const { peer, dial, endpoint } = await rig();
    const call = dial({ codecs: ["PCMA", "CLEARMODE"] });
    const invite = await peer.next("INVITE");
    const own = `127.0.0.1:${endpoint.addresses[0].port}`;
    expect(invite.line).toBe(`INVITE sip:123@${peer.here} SIP/2.0`);
    expect(invite.get("Via")).toBe(`SIP/2.0/UDP ${own};branch=${invite.branch};rport`);
    expect(invite.get("From")).toContain(`<sip:1001@${own}>;tag=`);
    expect(invite.get("Contact")).toBe(`<sip:${own}>`);
    expect(invite.body).toContain("m=audio 20000 RTP/AVP 8 97\r\n");

    for (const status of [100, 180, 183]) peer.reply(invite, status);
    peer.reply(invite, 200, { body: sdp(), contact: `<sip:final@${peer.here}>` });
    expect((await peer.next("ACK")).line).toBe(`ACK sip:final@${peer.here} SIP/2.0`);
    expect(call.events).toEqual([
      { type: "alerting" },
      { type: "media", remote: PCMA },
      { type: "answered" },
    ]);

    call.party.clear(NORMAL);
    call.party.clear(NORMAL);
    const bye = await peer.next("BYE");
    expect([bye.get("CSeq"), bye.get("Reason")]).toEqual(["2 BYE", "Q.850;cause=16"]);
    expect(await peer.rest()).toEqual([]);
    expect(call.events).toHaveLength(3);
  });

  test("takes the answer from the same fork's 18x when the 2xx has none, and needs no Contact", async () => {
    const { peer, dial } = await rig();
    const call = dial();
    const invite = await peer.next("INVITE");
    peer.reply(invite, 183, { body: sdp(), contact: "" });
    peer.reply(invite, 183, { body: sdp({ port: 7000 }), tag: "other", contact: "" });
    peer.reply(invite, 200, { contact: "" });
    expect((await peer.next("ACK")).line).toBe(`ACK sip:123@${peer.here} SIP/2.0`);
    expect(call.events).toEqual([
      { type: "media", remote: PCMA },
      { type: "alerting" },
      { type: "media", remote: { ...PCMA, port: 7000 } },
      { type: "media", remote: PCMA },
      { type: "answered" },
    ]);
  });

  test.each([
    [
      sdp({ types: "18", more: ["a=rtpmap:18 G729/8000"] }),
      "it has G729 where the call needs PCMA or PCMU, since a codec that compresses speech destroys data",
    ],
    [sdp({ port: 0 }), "its audio stream is refused with port 0"],
    [sdp({ address: "0.0.0.0" }), "it gives no address to send to"],
    ["", "it is missing"],
  ])("acknowledges and ends an answer that cannot be used (%#)", async (body, why) => {
    const { peer, dial } = await rig();
    const call = dial();
    peer.reply(await peer.next("INVITE"), 200, { body });
    expect(await peer.rest()).toEqual(["ACK", "BYE"]);
    const reason = `Trunk pstn answered with an SDP that cannot be used: ${why}.`;
    expect(call.events).toEqual([{ type: "cleared", cause: { value: 88, reason }, givenUp: true }]);
  });

  test("13.2.2.4: ends a second fork and keeps the first", async () => {
    const { peer, connect } = await rig();
    const call = await connect();
    peer.reply(call.invite, 200, { tag: "second", body: sdp({ port: 7000 }) });
    expect((await peer.next("ACK")).get("To")).toContain("tag=second");
    expect((await peer.next("BYE")).get("To")).toContain("tag=second");
    call.party.clear(NORMAL);
    expect((await peer.next("BYE")).get("To")).toContain("tag=peer");
    expect(call.events).toEqual([]);
  });

  test("a 2xx with no To tag makes no dialog, so the call times out", async () => {
    const { peer, dial } = await rig();
    const call = dial();
    peer.reply(await peer.next("INVITE"), 200, { tag: "", body: sdp() });
    await peer.wait(32);
    expect(call.events).toMatchObject([{ type: "cleared", cause: { value: 102 } }]);
  });

  test("12.1.2: sends the reversed route set to its first hop", async () => {
    const { peer, connect } = await rig();
    const [a, b, c] = ["<sip:127.0.0.1:1;lr>", '"x, y" <sip:127.0.0.1:2;lr>', `<sip:${peer.here};lr;a=b>`];
    const call = await connect({ headers: [`Record-Route: ${a}, ${b}`, `Record-Route: ${c}`] });
    call.party.clear(NORMAL);
    expect(call.ack.all("Route")).toEqual([c, b, a]);
    expect((await peer.next("BYE")).all("Route")).toEqual([c, b, a]);
  });

  test("gives no event after a listener clears from within one", async () => {
    const { peer, dial } = await rig();
    const call = dial({}, (_, party) => party.clear(NORMAL));
    peer.reply(await peer.next("INVITE"), 200, { body: sdp() });
    expect(await peer.rest()).toEqual(["ACK", "BYE"]);
    expect(call.types()).toEqual(["media"]);
  });

  test("logs a listener's exception and goes on", async () => {
    const { peer, dial, logged } = await rig();
    const call = dial({}, ({ type }) => {
      if (type === "media") throw new Error("listener fault");
    });
    peer.reply(await peer.next("INVITE"), 200, { body: sdp() });
    await peer.next("ACK");
    expect(call.types()).toEqual(["media", "answered"]);
    expect(logged.splice(0)).toMatchObject([{ err: { message: "listener fault" } }]);
  });
});

describe("RFC 3398 8.2.6: refusals", () => {
  test.each([
    ["486 Busy Here", [], 17, "Trunk pstn refused the call with 486 Busy Here."],
    ["404 Not Found", [], 1, "404"],
    ["408 Request Timeout", [], 102, "408", true],
    ["499 \x1b[2J", [], 31, "499 ?[2J."],
    ["503 No", ['Reason: SIP;cause=17, Q.850 ;text="a;cause=1, b";cause=34'], 34, "503", true],
    ["486 No", ["Reason: Q.850;cause=999"], 17, "486"],
    ["488 No", ['Warning: 305 gw "no"'], 65, "488"],
    ["500 No", [], 41, "500", true],
    ["502 No", ["Reason: Q.850;cause=27"], 27, "502"],
    ["302 Moved", [], 31, "redirects are not followed"],
    ["401 No", ['WWW-Authenticate: Digest realm="x", nonce="y"'], 21, "no username and password", true],
    ["407 No", ["Proxy-Authenticate: ???"], 21, "no username and password", true],
  ])("%j %j gives cause %i", async (status, headers, value, words, trunkFailed?) => {
    const { peer, dial } = await rig();
    const call = dial();
    peer.reply(await peer.next("INVITE"), status, { headers });
    expect(await peer.rest()).toEqual(["ACK"]);
    expect(call.events).toEqual([
      { type: "cleared", cause: { value, reason: expect.stringContaining(words) }, trunkFailed },
    ]);
  });
});

describe("RFC 3261 9.1: CANCEL", () => {
  test("waits for a provisional response and keeps the INVITE's branch", async () => {
    const { peer, dial } = await rig();
    const call = dial({ calling: undefined });
    const invite = await peer.next("INVITE");
    call.party.clear({ value: 31, reason: "" });
    expect(await peer.rest()).toEqual([]);
    peer.reply(invite, 180);
    const cancel = await peer.next("CANCEL");
    for (const name of ["Via", "From", "To", "Call-ID"]) expect(cancel.get(name)).toBe(invite.get(name));
    expect([cancel.get("CSeq"), cancel.get("Reason")]).toEqual(["1 CANCEL", "Q.850;cause=31"]);
    peer.reply(cancel, 200);
    peer.reply(invite, 487);
    expect((await peer.next("ACK")).branch).toBe(invite.branch);
    expect(call.events).toEqual([]);
  });

  test.each([true, false])("a crossing 2xx gets ACK and BYE (CANCEL sent: %s)", async (ringing) => {
    const { peer, dial } = await rig();
    const call = dial();
    const invite = await peer.next("INVITE");
    if (ringing) peer.reply(invite, 100);
    await peer.settle();
    call.party.clear(NORMAL);
    peer.reply(invite, 200, { body: sdp() });
    expect(await peer.rest()).toEqual([...(ringing ? ["CANCEL"] : []), "ACK", "BYE"]);
    expect(call.events).toEqual([]);
  });

  test("is not needed when the call is cleared before its INVITE leaves", async () => {
    const { peer, dial, endpoint } = await rig();
    const call = dial();
    call.party.clear(NORMAL);
    expect([await peer.rest(), call.events, endpoint.liveCores]).toEqual([[], [], 0]);
  });

  test("ends a call that rings for 180 s, and forgets it though no 487 comes", async () => {
    const { peer, dial, endpoint } = await rig();
    const call = dial();
    peer.reply(await peer.next("INVITE"), 180);
    await peer.wait(179);
    expect(await peer.rest()).toEqual([]);
    await peer.wait(1);
    peer.reply(await peer.next("CANCEL"), 200);
    expect((await call.cleared).value).toBe(19);
    await peer.wait(32);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });
});

describe("RFC 3261 19.1: numbers", () => {
  test.each([
    ["+4930123", "+4930123", ";user=phone"],
    ["*21*abc#", "*21*abc%23", ""],
    ["1>\r\nX: y@z;%ü", "1%3E%0D%0AX%3A%20y%40z%3B%25%C3%BC", ""],
  ])("%j is sent as %s", async (number, user, params) => {
    const { peer, dial } = await rig();
    dial({ called: number, calling: number });
    const invite = await peer.next("INVITE");
    expect(invite.line).toBe(`INVITE sip:${user}@${peer.here}${params} SIP/2.0`);
    expect(invite.get("To")).toBe(`<sip:${user}@${peer.here}${params}>`);
    expect(invite.get("From")).toContain(`<sip:${user}@`);
  });

  test("RFC 3323: a withheld number is anonymous", async () => {
    const { peer, dial } = await rig();
    dial({ calling: undefined });
    const invite = await peer.next("INVITE");
    expect(invite.get("From")).toMatch(/^"Anonymous" <sip:anonymous@anonymous\.invalid>;tag=/);
    expect(invite.get("Privacy")).toBe("id");
  });

  test.each([
    [{ called: "" }, 28],
    [{ called: "1".repeat(65) }, 28],
    [{ codecs: [] }, 65],
  ])("%j is refused, but not from inside dial()", async (request, value) => {
    const { peer, dial } = await rig();
    const call = dial(request);
    expect(call.events).toEqual([]);
    expect((await call.cleared).value).toBe(value);
    expect(await peer.rest()).toEqual([]);
  });
});
