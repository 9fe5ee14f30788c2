import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parseDigest, writeDigest } from "../../codecs/sip/digest.js";
import { Challenger } from "../../src/signalling/sip/challenger.js";
import { digestOf } from "../../src/signalling/sip/digest.js";
import { PeerTable } from "../../src/signalling/sip/peers.js";
import { NORMAL, rig, sdp } from "./peer.js";

const ACCOUNT = { username: "4930", password: () => "pässword" };
const challenge = (more = "") => `Digest realm="carrier", nonce="n1", qop="auth,auth-int"${more}`;

function expectAnswered(request, header, algorithm) {
  const given = parseDigest(request.get(header));
  const [method, uri] = request.line.split(" ");
  expect(Object.fromEntries(given)).toMatchObject({
    username: "4930",
    uri,
    qop: "auth",
    ...(algorithm && { algorithm }),
  });
  expect(given.get("response")).toBe(digestOf(given, method, "pässword"));
}

test.each([
  ["MD5", "8ca523f5e9506fed4657c9700eebdbec"],
  ["SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"],
])("RFC 7616 3.9.1: the example with %s", (algorithm, response) => {
  const params = {
    ...{
      username: "Mufasa",
      realm: "http-auth@example.org",
      uri: "/dir/index.html",
      algorithm,
      nc: "00000001",
      qop: "auth",
    },
    nonce: "7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v",
    cnonce: "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ",
  };
  expect(digestOf(new Map(Object.entries(params)), "GET", "Circle of Life")).toBe(response);
});

test("a peer's text stays inside its quotes", () => {
  const property = fc.property(fc.string(), fc.string(), (realm, nonce) => {
    expect(Object.fromEntries(parseDigest(writeDigest({ realm, nonce })))).toEqual({ realm, nonce });
  });
  fc.assert(property);
});

describe("RFC 3261 22: when we are asked", () => {
  test("a proxy and the server behind it each get their answer, by the topmost algorithm that we have", async () => {
    const { peer, dial } = await rig({ trunk: ACCOUNT });
    const call = dial();
    const offers = ["SHA-1", "SHA-256", "MD5"].map(
      (name) => `Proxy-Authenticate: ${challenge(`, algorithm=${name}`)}`,
    );
    const first = await peer.next("INVITE");
    peer.reply(first, 407, { headers: offers });
    peer.reply(await peer.next("INVITE"), 401, { headers: [`WWW-Authenticate: ${challenge()}`] });
    const third = await peer.next("INVITE");
    expect([third.get("CSeq"), third.get("From"), third.get("Call-ID")]).toEqual([
      "3 INVITE",
      first.get("From"),
      first.get("Call-ID"),
    ]);
    expectAnswered(third, "Proxy-Authorization", "SHA-256");
    expectAnswered(third, "Authorization");
    peer.reply(third, 200, { body: sdp() });
    const ack = await peer.next("ACK", (message) => message.get("CSeq") === "3 ACK");
    expect([ack.get("Authorization"), call.types()]).toEqual([
      third.get("Authorization"),
      ["media", "answered"],
    ]);
  });

  test("a stale nonce is renewed, and a wrong password is not sent again", async () => {
    const { peer, dial } = await rig({ trunk: ACCOUNT });
    const call = dial();
    for (const more of ["", ", stale=TRUE", ""])
      peer.reply(await peer.next("INVITE"), 401, { headers: [`WWW-Authenticate: ${challenge(more)}`] });
    expect(await call.cleared).toEqual({
      value: 21,
      reason: expect.stringMatching(/did not accept the username and password/),
    });
    expect(await peer.rest()).toEqual(["ACK", "ACK", "ACK"]);
  });

  test("a BYE is answered for too", async () => {
    const { peer, connect } = await rig({ trunk: ACCOUNT });
    (await connect()).party.clear(NORMAL);
    peer.reply(await peer.next("BYE"), 407, { headers: [`Proxy-Authenticate: ${challenge()}`] });
    const again = await peer.next("BYE");
    expectAnswered(again, "Proxy-Authorization");
    expect([again.get("CSeq"), again.get("Reason")]).toEqual(["3 BYE", "Q.850;cause=16"]);
  });
});

describe("RFC 3261 22: when we ask", () => {
  const pbx = { challenge: { username: "pbx", password: () => "secret", algorithms: ["SHA-256"] } };
  function answer(challenger, changes = {}, password = "secret") {
    const asked = parseDigest(
      challenger.challenge([pbx], "192.0.2.1").headers[0].replace("WWW-Authenticate: ", ""),
    );
    const given = new Map([
      ...asked,
      ...Object.entries({ username: "pbx", uri: "sip:1@x", nc: "00000001", cnonce: "c", ...changes }),
    ]);
    return given.set("response", digestOf(given, "INVITE", password));
  }
  const verify = (challenger, given, source = "192.0.2.1") => challenger.verify(given, "INVITE", pbx, source);

  test("an answer admits one call, from the address that was asked, for a minute", () => {
    const challenger = new Challenger();
    const [used, moved, late] = [1, 2, 3].map(() => answer(challenger));
    expect([verify(challenger, used), verify(challenger, used)]).toEqual(["right", "stale"]);
    expect([verify(challenger, moved, "192.0.2.2"), verify(new Challenger(), moved)]).toEqual([
      "stale",
      "stale",
    ]);
    const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 61_000);
    onTestFinished(() => clock.mockRestore());
    expect(verify(challenger, late)).toBe("stale");
  });

  test.each([
    ["password", {}, "guess"],
    ["user", { username: "other" }, "secret"],
    ["algorithm", { algorithm: "MD5" }, "secret"],
  ])("another %s is wrong", (_, changes, password) => {
    const challenger = new Challenger();
    expect(verify(challenger, answer(challenger, changes, password))).toBe("wrong");
  });

  test("ten wrong passwords shut their source out for a minute, and forged ones shut out nobody", () => {
    const peer = { name: "pbx", peer: { transport: "udp", host: "192.0.2.9", port: 5060 }, ...pbx };
    const table = new PeerTable([{ kind: "trunk", peer }], { locate: async () => [] }, { warn: vi.fn() });
    onTestFinished(() => table.close());
    const ask = (address, given) => {
      const headers = new Map(given && [["authorization", [writeDigest(Object.fromEntries(given))]]]);
      return table.identify({ method: "INVITE", headers }, { transport: "udp", peer: { address, port: 1 } });
    };
    const attempt = (address, password, askedAs = address) =>
      ask(address, answer({ challenge: () => ask(askedAs) }, {}, password)).status ?? "admitted";

    for (let i = 0; i < 20; i++) expect(attempt("192.0.2.1", "guess", "192.0.2.66")).toBe(401);
    for (let i = 1; i < 10; i++) expect(attempt(`2001:db8::${i}`, "guess")).toBe(403);
    expect([attempt("2001:db8::1", "secret"), attempt("2001:db8::a", "guess")]).toEqual(["admitted", 403]);
    expect([attempt("2001:db8::1", "secret"), attempt("192.0.2.1", "secret")]).toEqual([403, "admitted"]);
    const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 61_000);
    onTestFinished(() => clock.mockRestore());
    expect(attempt("2001:db8::1", "secret")).toBe("admitted");
  });
});
