import { describe, expect, test, vi } from "vitest";
import { NORMAL, rig, sdp } from "./peer.js";

const moved = { type: "media", remote: { address: "127.0.0.2", port: 7000, codec: "PCMA", payloadType: 8 } };
const ELSEWHERE = sdp({ address: "127.0.0.2", port: 7000 });
const versionOf = ({ body }) => Number(/^o=\S+ \d+ (\d+)/m.exec(body)[1]);

async function answered() {
  const { peer, connect, endpoint } = await rig();
  const call = await connect();
  const send = (method, cseq, options) => peer.request(method, { ...call.dialog, cseq, ...options });
  return { peer, call, send, endpoint };
}

describe("RFC 3261 14.2: re-INVITE", () => {
  test("a refresh is answered with a Contact and an unchanged SDP, and gives no event", async () => {
    const { peer, call, send } = await answered();
    const answers = [];
    for (const cseq of [1, 2]) {
      send("INVITE", cseq, { body: sdp({ types: "0 8" }) });
      answers.push(await peer.next(200));
      send("ACK", cseq);
    }
    expect(answers[0].get("Contact")).toBe(call.invite.get("Contact"));
    expect(answers[0].body).toContain("m=audio 20000 RTP/AVP 8\r\n");
    expect(versionOf(answers[0])).toBe(versionOf(call.invite) + 1);
    expect(answers[1].body).toBe(answers[0].body);
    await peer.wait(40);
    expect([await peer.rest(), call.events]).toEqual([[], []]);
  });

  test("an offer moves the stream and the remote target", async () => {
    const { peer, call, send } = await answered();
    send("INVITE", 1, { body: ELSEWHERE, contact: `<sip:new@${peer.here}>` });
    await peer.next(200);
    expect(call.events).toEqual([moved]);
    call.party.clear(NORMAL);
    expect((await peer.next("BYE")).line).toBe(`BYE sip:new@${peer.here} SIP/2.0`);
  });

  test("with no offer, the 200 offers and the ACK answers", async () => {
    const { peer, call, send } = await answered();
    send("INVITE", 1);
    expect((await peer.next(200)).body).toContain("m=audio 20000 RTP/AVP 8\r\n");
    send("UPDATE", 2, { body: sdp() });
    send("ACK", 1, { body: ELSEWHERE });
    expect([await peer.rest(), call.events]).toEqual([["491"], [moved]]);
  });

  test("an answer in the ACK that drops the codec ends the call", async () => {
    const { peer, call, send } = await answered();
    send("INVITE", 1);
    send("ACK", 1, { body: sdp({ types: "0" }) });
    expect([await peer.rest(), (await call.cleared).value]).toEqual([["200", "BYE"], 88]);
  });

  test("an offer without the call's codec is refused, and the call goes on", async () => {
    const { peer, call, send } = await answered();
    const { branch } = send("INVITE", 1, { body: sdp({ types: "0", port: 7000 }) });
    await peer.next(488);
    send("ACK", 1, { branch });
    await peer.wait(40);
    expect([await peer.rest(), call.events]).toEqual([[], []]);
  });

  test("RFC 3264 6, 8.4: a hold is mirrored, and other streams are refused in place", async () => {
    const { peer, call, send } = await answered();
    send("INVITE", 1, { body: sdp({ address: "0.0.0.0", more: ["a=sendonly", "m=image 9 udptl t38"] }) });
    expect((await peer.next(200)).body).toMatch(/a=recvonly\r\n(a=.*\r\n)*m=image 0 udptl t38\r\n$/);
    send("ACK", 1);
    send("INVITE", 2);
    expect((await peer.next(200)).body).toMatch(/a=sendrecv\r\n(a=.*\r\n)*m=image 0 udptl t38\r\n$/);
    expect(call.events).toEqual([]);
  });

  test("13.3.1.4: the 200 is repeated, and the call ends if no ACK comes", async () => {
    const { peer, call, send, endpoint } = await answered();
    send("INVITE", 1, { body: sdp() });
    await peer.next(200);
    expect(await peer.timesOf(200, 32)).toEqual([0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 19.5, 23.5, 27.5, 31.5]);
    peer.reply(await peer.next("BYE"), 200);
    expect((await call.cleared).value).toBe(102);
    await peer.wait(5);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("an ACK that reuses the INVITE's branch still counts", async () => {
    const { peer, call, send } = await answered();
    send("ACK", 1, { branch: send("INVITE", 1, { body: sdp() }).branch });
    await peer.wait(40);
    expect([await peer.rest(), call.events]).toEqual([["200"], []]);
  });
});

describe("RFC 3311: UPDATE", () => {
  test("without SDP it only refreshes, and a repeat gets the same answer", async () => {
    const { peer, call, send } = await answered();
    const update = send("UPDATE", 1, { contact: `<sip:new@${peer.here}>` });
    const ok = await peer.next(200);
    peer.send(update.text);
    expect((await peer.next(200)).text).toBe(ok.text);
    expect([ok.body, ok.get("Contact"), call.events]).toEqual(["", call.invite.get("Contact"), []]);
    call.party.clear(NORMAL);
    expect((await peer.next("BYE")).line).toBe(`BYE sip:new@${peer.here} SIP/2.0`);
  });

  test("with SDP it moves the stream, unless it is out of order", async () => {
    const { peer, call, send } = await answered();
    send("UPDATE", 5, { body: ELSEWHERE });
    expect((await peer.next(200)).body).toContain("m=audio 20000 RTP/AVP 8");
    send("UPDATE", 4, { body: sdp() });
    expect([await peer.rest(), call.events]).toEqual([["500"], [moved]]);
  });

  test("one call may hold only 64 server transactions", async () => {
    const { peer, send } = await answered();
    for (let cseq = 1; cseq <= 65; cseq++) send("UPDATE", cseq);
    expect(await peer.rest()).toEqual([...Array(64).fill("200"), "503"]);
  });
});

describe("RFC 3261 12.2.2 and 15.1.2: other requests in a dialog", () => {
  test.each([
    [[], 16],
    [["Reason: Q.850;cause=41"], 41],
  ])("BYE with %j clears with cause %i", async (headers, value) => {
    const { peer, call, send } = await answered();
    send("BYE", 1, { headers });
    await peer.next(200);
    call.party.clear(NORMAL);
    expect(await peer.rest()).toEqual([]);
    expect(call.events).toEqual([{ type: "cleared", cause: { value, reason: "Trunk pstn hung up." } }]);
  });

  test("OPTIONS, a wrong tag and a looped INVITE leave the call alone", async () => {
    const { peer, call, send } = await answered();
    send("OPTIONS", 1);
    send("BYE", 2, { from: "<sip:x@127.0.0.1>;tag=stranger" });
    send("INVITE", 3, { to: "<sip:x@127.0.0.1>", body: sdp() });
    expect([await peer.rest(), call.events]).toEqual([["200", "481", "482"], []]);
  });

  test("an early dialog takes UPDATE but no BYE from the callee, and only 16 are kept", async () => {
    const { peer, dial } = await rig();
    const call = dial();
    const invite = await peer.next("INVITE");
    for (let fork = 1; fork <= 17; fork++) peer.reply(invite, 180, { tag: `f${fork}` });
    const dialog = (tag) => ({
      callId: invite.get("Call-ID"),
      to: invite.get("From"),
      from: `<sip:x>;tag=${tag}`,
    });
    peer.request("UPDATE", dialog("f16"));
    peer.request("UPDATE", dialog("f17"));
    peer.request("BYE", dialog("f1"));
    peer.reply(invite, 200, { tag: "f17", body: sdp() });
    expect(await peer.rest()).toEqual(["200", "481", "481", "ACK"]);
    expect(call.types()).toEqual(["alerting", "media", "answered"]);
  });
});
