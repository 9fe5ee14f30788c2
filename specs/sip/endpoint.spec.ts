import { isIP } from "node:net";
import fc from "fast-check";
import { pino } from "pino";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SipEndpoint } from "../../src/signalling/sip/index.js";
import { correctHeaders } from "../../src/signalling/sip/transport.js";
import { mutationsOf } from "./mutations.js";
import { MEDIA, NORMAL, openPeer, rig, sdp } from "./peer.js";

// No test asks a real name server.
vi.mock("node:dns/promises", async (original) => {
  const { lookup, Resolver } = await original();
  const both = [
    { address: "::1", family: 6 },
    { address: "127.0.0.1", family: 4 },
  ];
  return {
    Resolver,
    async lookup(host, options) {
      if (isIP(host)) return lookup(host, options);
      if (host === "trunk.test") return both;
      if (host === "slow.test") return new Promise(() => {});
      throw Object.assign(new Error("no such name"), { code: "ENOTFOUND" });
    },
  };
});

describe("RFC 3261 8.2: requests outside a call keep no state", () => {
  const noCSeq = (text) => text.replace(/CSeq: 1/, "CSeq: x");
  test.each([
    ["OPTIONS", {}, 200, "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE"],
    ["INVITE", { body: sdp() }, 403, "Reason: Q.850;cause=21"],
    ["REGISTER", {}, 405, "Allow: INVITE"],
    ["BYE", { to: "<sip:a@b>;tag=x" }, 481, "To: <sip:a@b>;tag=x\r\n"],
    ["INVITE", { to: "<sip:a@b>;tag=x" }, 481, "CSeq: 1 INVITE"],
    ["OPTIONS", { to: "<sip:a@b>;tag=x" }, 481, "CSeq: 1 OPTIONS"],
    ["CANCEL", {}, 481, "CSeq: 1 CANCEL"],
    ["INVITE", { headers: ["Require: 100rel,precondition,x"] }, 420, "Unsupported: precondition, x"],
    ["INVITE", { uri: "mailto:1@127.0.0.1" }, 416, "Unsupported URI Scheme"],
    ["INVITE", { body: "x", type: "text/plain" }, 415, "Accept: application/sdp"],
    ["INVITE", { contact: "" }, 400, "Contact"],
    ["INVITE", { edit: noCSeq }, 400, "Bad CSeq"],
    ["INVITE", { body: sdp(), edit: (text) => text.slice(0, -1) }, 400, "Bad Content-Length"],
    ["INVITE", { body: "x".repeat(16384) }, 513, "Too Large"],
  ])("%s gets its answer (%#)", async (method, options, status, words) => {
    const { peer, endpoint } = await rig();
    const request = peer.request(method, options);
    const response = await peer.next(status);
    expect(response.text).toContain(words);
    expect(response.get("To")).toContain(";tag=");
    peer.request(method, { ...options, ...request });
    expect((await peer.next(status)).text).toBe(response.text);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("keep-alives and stray ACKs are ignored, and rubbish is logged at debug level", async () => {
    const { peer, logged } = await rig();
    for (const text of ["\r\n\r\n", "\r\n", "", "\0\0\0\0"]) peer.send(text);
    peer.request("ACK");
    expect([await peer.rest(), logged]).toEqual([[], []]);
    peer.send("\x80\x08rubbish");
    peer.request("ACK", { edit: noCSeq });
    expect(await peer.rest()).toEqual([]);
    expect(logged).toMatchObject([{ level: 20, from: peer.here }, { level: 20 }]);
  });
});

describe("RFC 3261 18 and RFC 3581: addresses", () => {
  test("with rport a response goes to the source, whatever the Via claims", async () => {
    const { peer } = await rig();
    peer.request("OPTIONS", { sentBy: "nat.invalid:9;rport=9;received=127.0.0.9", branch: "z9hG4bKa" });
    expect((await peer.next(200)).get("Via")).toBe(
      `SIP/2.0/UDP nat.invalid:9;rport=${peer.port};received=127.0.0.1;branch=z9hG4bKa`,
    );
  });

  test("without rport it goes to the source address and the Via's port", async () => {
    const { peer, endpoint } = await rig();
    const listener = await openPeer(endpoint.addresses[0].port);
    onTestFinished(() => listener.close());
    peer.request("OPTIONS", { sentBy: `nat.invalid:${listener.port}` });
    expect((await listener.next(200)).get("Via")).toContain(";received=127.0.0.1");
  });

  test.each([
    ["0.0.0.0", "127.0.0.1", "127.0.0.1"],
    ["::", "::1", "[::1]"],
  ])("listening on %s, Via and Contact name a real address", async (wildcard, host, written) => {
    const onInvite = (call) => (call.ring(), () => {});
    const { peer, dial, endpoint } = await rig({ listen: [wildcard], host, onInvite });
    const own = `${written}:${endpoint.addresses[0].port}`;
    dial();
    const invite = await peer.next("INVITE");
    expect(invite.get("Via")).toContain(`UDP ${own};`);
    expect(invite.get("Contact")).toBe(`<sip:${own}>`);
    peer.request("INVITE", { body: sdp() });
    expect((await peer.next(180)).get("Contact")).toBe(`<sip:${own}>`);
  });

  test("of several sockets, the one on the route to the trunk is used", async () => {
    const { peer, dial, endpoint } = await rig({ listen: ["127.0.0.2", "127.0.0.1"] });
    dial();
    expect((await peer.next("INVITE")).get("Contact")).toBe(`<sip:127.0.0.1:${endpoint.addresses[1].port}>`);
  });

  test("each call goes to its own trunk, and a name resolves to a version that we listen on", async () => {
    const { peer, dial, endpoint } = await rig();
    const other = await openPeer(endpoint.addresses[0].port);
    onTestFinished(() => other.close());
    dial();
    dial({ peer: { host: "trunk.test", port: other.port } });
    expect((await other.next("INVITE")).line).toBe(`INVITE sip:123@trunk.test:${other.port} SIP/2.0`);
    await peer.next("INVITE");
    expect([await peer.rest(), endpoint.liveCores]).toEqual([[], 2]);
  });

  test.each([
    [{ host: "missing.test" }, 0, "its name missing.test does not resolve (ENOTFOUND)"],
    [{ host: "slow.test" }, 5, "its name slow.test did not resolve in 5 s"],
    [{ host: "::1" }, 0, "no SIP listening address has the IP version of ::1"],
    [{ port: 0 }, 0, "ERR_SOCKET_BAD_PORT"],
  ])("a trunk at %j clears with cause 38", async (address, seconds, why) => {
    const { peer, dial, endpoint } = await rig();
    const call = dial({ peer: address });
    await peer.wait(seconds);
    expect(await call.cleared).toEqual({ value: 38, reason: expect.stringContaining(`be reached: ${why}.`) });
    expect(endpoint.liveCores).toBe(0);
  });

  test("Content-Length counts latin1 bytes", () => {
    expect(correctHeaders("X\r\nContent-Length: 4\r\n\r\n\xff\x80")).toBe(
      "X\r\nContent-Length: 2\r\n\r\n\xff\x80",
    );
  });
});

describe("the endpoint", () => {
  test("names the address that it cannot bind, and releases the others", async () => {
    const { peer, endpoint } = await rig();
    const log = pino({ level: "silent" });
    const [taken] = endpoint.addresses;
    const free = { ...taken, host: "127.0.0.3", port: peer.port };
    await expect(SipEndpoint.open({ listen: [free, taken], log })).rejects.toThrow(
      `Cannot listen for SIP on udp:127.0.0.1:${taken.port}: the port is already in use.`,
    );
    await (await SipEndpoint.open({ listen: [free], log })).close();
  });

  test("refuses calls both ways when it is full", async () => {
    const { peer, dial, connect } = await rig({ maxCores: 1, onInvite: vi.fn() });
    await connect();
    expect((await dial().cleared).value).toBe(42);
    peer.request("INVITE", { body: sdp() });
    peer.request("OPTIONS");
    expect(await peer.rest()).toEqual(["503", "503"]);
  });

  test("close() clears its calls and returns when the peer has confirmed", async () => {
    const { peer, dial, connect, endpoint } = await rig();
    const call = await connect();
    const done = vi.fn();
    const closed = endpoint.close().then(done);
    const bye = await peer.next("BYE");
    expect((await call.cleared).value).toBe(41);
    expect((await dial().cleared).value).toBe(42);
    await peer.wait(1.9);
    expect(done).not.toHaveBeenCalled();
    peer.reply(bye, 200);
    await closed;
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
    expect((await dial().cleared).value).toBe(42);
  });

  test("close() waits only 2 s for a silent peer", async () => {
    const { peer, connect, endpoint } = await rig();
    (await connect()).party.clear(NORMAL);
    const closed = endpoint.close();
    await peer.next("BYE");
    await vi.advanceTimersByTimeAsync(2000);
    await closed;
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("damaged messages raise no error, leave no state and spare a live call", async () => {
    const calls = [];
    const onInvite = (call) => {
      calls.push(call);
      if (calls.length % 2) call.ring();
      call.answerWith(MEDIA, call.offer[0] ?? { ...MEDIA, codec: "PCMA", payloadType: 8 });
      if (calls.length % 3) call.answer();
      return () => {};
    };
    const { peer, connect, endpoint } = await rig({ onInvite });
    const [spared, target] = [await connect(), await connect()];
    const [{ port }] = endpoint.addresses;
    const sender = await openPeer(port);
    onTestFinished(() => sender.close());

    const texts = [];
    const record = { body: sdp(), edit: (text) => (texts.push(text), "") };
    for (const uri of ["sip:1@127.0.0.1", "tel:+4930"]) {
      sender.request("INVITE", { ...record, uri, callId: "SERIAL", branch: "z9hG4bKSERIAL" });
    }
    for (const method of ["INVITE", "UPDATE", "ACK", "CANCEL", "OPTIONS"]) {
      sender.request(method, { ...target.dialog, ...record, cseq: "SERIAL", branch: "z9hG4bKSERIAL" });
    }
    texts.push(target.invite.text.replace(/^.*/, "SIP/2.0 200 OK").replace(/^To: .*/m, "$&;tag=SERIAL"));

    // Without a length, damage to a body gets past the parser and reaches the call.
    const unmeasured = texts.map((text) => text.replace(/Content-Length: .*\r\n/, ""));
    for (const [serial, text] of fc.sample(fc.noBias(mutationsOf(unmeasured)), 3000).entries()) {
      // Keeping rport keeps every response on the sender's own socket.
      if (/^SIP|^Via: [^\r\n"<,]*;rport;/m.test(text)) sender.send(text.replaceAll("SERIAL", serial));
      if (serial % 20 === 0) await peer.settle();
      if (serial % 200 === 0) await vi.advanceTimersByTimeAsync(3000);
    }
    await peer.settle();
    expect(calls.length).toBeGreaterThan(50);
    for (const call of [...calls, target.party]) call.clear(NORMAL);
    for (let second = 0; second < 70; second++) await peer.wait(1);
    expect([endpoint.liveCores, vi.getTimerCount(), spared.events]).toEqual([1, 0, []]);
    peer.request("BYE", spared.dialog);
    expect((await spared.cleared).value).toBe(16);
  });
});
