/** Digest authentication and registration with SIPp. It knows only MD5, so the tests work SHA-256 out. */

import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { writeScratch } from "../support/iwf.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { first, kinds, ownLine, startNode, testWithTshark, trunkTest } from "./rig.js";

const [USERNAME, PASSWORD] = ["4930100", "correct-horse"];
const ACCOUNT = { username: USERNAME, password: PASSWORD };

const challenge = (status, parameters = 'qop="auth"', nonce = "n1") =>
  `${status === 401 ? "WWW" : "Proxy"}-Authenticate: Digest realm="sipp.test", nonce="${nonce}", ${parameters}`;
const parametersOf = (value) =>
  Object.fromEntries(
    [...value.matchAll(/(\w+)=(?:"([^"]*)"|([^, ]*))/g)].map(([, name, a, b]) => [name, a ?? b]),
  );

/** RFC 7616 3.4.1 */
function digest(algorithm, method, { username, realm, nonce, nc, cnonce, qop, uri }) {
  const hash = (...parts) => createHash(algorithm).update(parts.join(":")).digest("hex");
  return hash(hash(username, realm, PASSWORD), nonce, ...(qop ? [nc, cnonce, qop] : []), hash(method, uri));
}

/** SIPp checks the Authorization of a request, and with `checked` fails the call if it is wrong. */
const verify = (username = USERNAME) =>
  `<verifyauth assign_to="valid" username="${username}" password="${PASSWORD}"/>`;
let labels = 0;
const checked = (script) =>
  script.add(
    `<nop test="valid" next="l${++labels}"/><recv request="NEVER" timeout="1"/><label id="l${labels}"/>`,
  );

describe.concurrent("RFC 3261 22: SIPp challenges our call", () => {
  const challenged = (status, headers) => callee().invited().respond(status, { headers }).receive("ACK");

  for (const parameters of ['qop="auth", opaque="o1"', "algorithm=MD5"])
    trunkTest(`22.2: 401 with ${parameters}`, { trunk: ACCOUNT }, async (line) => {
      const script = checked(challenged(401, [challenge(401, parameters)]).invited([verify()]));
      const received = await (await line.outgoing(script.answer().hungUp())).completes();
      expect(kinds(received)).toEqual(["INVITE", "ACK", "INVITE", "ACK", "BYE"]);
      const [before, , after] = received;
      for (const name of ["From", "To"]) expect(after.get(name)).toBe(before.get(name));
      expect(parseInt(after.get("CSeq"))).toBe(parseInt(before.get("CSeq")) + 1);
      expect(parametersOf(after.get("Authorization")).opaque).toBe(parametersOf(parameters).opaque);
    });

  trunkTest(
    "RFC 8760 2.4: 407 with SHA-256 ahead of MD5, and behind an algorithm that we lack",
    { trunk: { ...ACCOUNT, authUsername: "id7" } },
    async (line) => {
      const offers = ["AKAv1-MD5", "SHA-256", "MD5"].map((name) =>
        challenge(407, `qop="auth", algorithm=${name}`),
      );
      const received = await (
        await line.outgoing(challenged(407, offers).invited().answer().hungUp())
      ).completes();
      const answers = received[2].all("Proxy-Authorization").map(parametersOf);
      expect(answers).toMatchObject([
        { algorithm: "SHA-256", username: "id7", uri: received[2].line.split(" ")[1] },
      ]);
      expect(answers[0].response).toBe(digest("sha256", "INVITE", answers[0]));
    },
  );

  trunkTest("22.3: a proxy and then the callee", { trunk: ACCOUNT }, async (line) => {
    const script = challenged(407, [challenge(407)])
      .invited()
      .respond(401, { headers: [challenge(401, 'qop="auth"', "n2")] });
    const received = await (
      await line.outgoing(script.receive("ACK").invited().answer().hungUp())
    ).completes();
    for (const name of ["Proxy-Authorization", "Authorization"]) {
      const answer = parametersOf(received[4].get(name));
      expect(answer.response).toBe(digest("md5", "INVITE", answer));
    }
  });

  trunkTest("22.2: our BYE is challenged too", { trunk: ACCOUNT }, async (line) => {
    const script = callee()
      .invited()
      .answer()
      .receive("BYE")
      .reply(401, { headers: [challenge(401)] });
    await (
      await line.outgoing(checked(script.receive("BYE", { actions: [verify()] })).reply(200))
    ).completes();
  });

  trunkTest(
    "a refused password is tried once, and is in no log or record",
    { trunk: ACCOUNT },
    async (line) => {
      const script = challenged(401, [challenge(401)])
        .invited()
        .respond(401, { headers: [challenge(401)] });
      const call = await line.outgoing(script.receive("ACK").pause(1000));
      const received = await call.ended({ cause: 21, reason: expect.stringMatching(/password/) });
      expect(kinds(received)).toEqual(["INVITE", "ACK", "INVITE", "ACK"]);
      expect(line.gateway.stderr + JSON.stringify(line.gateway.records())).not.toContain(PASSWORD);
    },
  );
});

describe.concurrent("RFC 3261 22: we challenge SIPp's call", () => {
  const pbx = (username, more) => ({
    trunk: ({ address }) => ({ challenge: { username, password: PASSWORD, ...more }, allow: [address] }),
  });
  const challenged = () => caller().invite({ body: sdp() }).refused(401);
  const as = (username, password) => ({
    headers: [`[authentication username=${username} password=${password}]`],
  });

  trunkTest("22.2: MD5", pbx("md5"), async (line) => {
    const call = await line.incoming(challenged().connect(as("md5", PASSWORD)).hungUp());
    const offers = first(await call.completes({ from: `trunk:${line.name}` }), 401).all("WWW-Authenticate");
    expect(offers.map(parametersOf)).toMatchObject([{ algorithm: "MD5" }, { algorithm: "SHA-256" }]);
  });

  trunkTest(
    "RFC 8760: SHA-256, whose answer is good for one call",
    pbx("sha", { algorithms: ["SHA-256"] }),
    async (line) => {
      const called = `3${line.id}0`;
      const offer = first(await (await line.sipp(challenged(), { called })).passed(), 401).get(
        "WWW-Authenticate",
      );
      const { realm, nonce } = parametersOf(offer);
      const uri = `sip:${called}@127.0.0.1:${line.node.port}`;
      const quoted = { username: "sha", realm, nonce, uri, cnonce: "c1" };
      quoted.response = digest("sha256", "INVITE", { ...quoted, nc: "00000001", qop: "auth" });
      const fields = Object.entries(quoted).map(([name, value]) => `${name}="${value}"`);
      const headers = [
        `Authorization: Digest ${fields.join(", ")}, algorithm=SHA-256, qop=auth, nc=00000001`,
      ];
      await (await line.incoming(caller().connect({ headers }).hungUp(), { called })).completes();
      await (await line.sipp(caller().invite({ body: sdp(), headers }).refused(401), { called })).passed();
    },
  );

  trunkTest("a wrong password gets 403, and no mobile is paged", pbx("wrong"), async (line) => {
    const script = challenged()
      .invite({ body: sdp(), ...as("wrong", "guess") })
      .refused(403);
    await (await line.sipp(script, { called: `3${line.id}0` })).passed();
    expect(line.node.msc.messages.filter(({ called }) => called === `3${line.id}0`)).toEqual([]);
  });

  trunkTest("an address that is no trunk's gets 403", async (line) => {
    const script = caller().invite({ body: sdp() }).refused(403);
    await (await line.sipp(script, { called: `3${line.id}0`, address: "127.7.1.1" })).passed();
  });

  test("without `allow`, the password admits a caller from any address", async () => {
    const line = ownLine({ trunk: { challenge: { username: "roaming", password: PASSWORD } } });
    await startNode([line]);
    const script = challenged().connect(as("roaming", PASSWORD)).hungUp();
    await (
      await line.incoming(script, { sipp: { address: "127.7.1.2" } })
    ).completes({ from: `trunk:${line.name}` });
  });
});

describe.concurrent("RFC 3261 10.2: registration", () => {
  const CONTACT = '<ereg regexp="sip:[^>]*" search_in="hdr" header="Contact:" assign_to="contact"/>';
  /** The account has a second binding, and ours has been given a parameter. */
  const grant = (seconds) => ({
    tag: true,
    contact: `<sip:other@127.7.1.3>;expires=3000, <[$contact];ob>;expires=${seconds}`,
  });
  const expiresOf = ({ get }) => Number(/expires=(\d+)/.exec(get("Contact"))?.[1] ?? get("Expires"));

  /** SIPp challenges a REGISTER, and grants the next. */
  function registers(script, seconds, nonce) {
    script.receive("REGISTER").reply(401, { tag: true, headers: [challenge(401, 'qop="auth"', nonce)] });
    return checked(script.receive("REGISTER", { actions: [verify(), CONTACT] })).reply(200, grant(seconds));
  }

  test("10.2.4: it is refreshed within the time granted, and removed when the gateway stops", async () => {
    const password = `file:${writeScratch("password", `${PASSWORD}\n`)}`;
    const line = ownLine({ trunk: { username: USERNAME, password, register: 300 } });
    const script = registers(registers(callee(), 6, "n1"), 300, "n2");
    const sipp = await line.sipp(script.receive("REGISTER").reply(200, { tag: true }));
    const { gateway } = await startNode([line]);
    await sipp.message("REGISTER", ({ get }) => /"n2"/.test(get("Authorization")));
    gateway.child.kill("SIGTERM");
    const received = await sipp.passed();
    expect(received.map(expiresOf)).toEqual([300, 300, 300, 300, 0]);
    expect(received.map(({ get }) => parseInt(get("CSeq")) - parseInt(received[0].get("CSeq")))).toEqual([
      0, 1, 2, 3, 4,
    ]);
    expect(received[0].get("To")).toContain(`<sip:${USERNAME}@${line.address}`);
    expect(received[2].at - received[1].at).toBeGreaterThan(2000);
    expect(received[2].at - received[1].at).toBeLessThan(6000);
    expect([(await gateway.exited).code, gateway.stderr.includes(PASSWORD)]).toEqual([0, false]);
  });

  test("10.2.8: after a 423 we ask for the minimum, and a call to our Contact takes its number from To", async () => {
    process.env.CARRIER_PASSWORD = PASSWORD;
    const line = ownLine({ trunk: { username: USERNAME, password: "env:CARRIER_PASSWORD", register: true } });
    const tooBrief = callee()
      .receive("REGISTER")
      .reply(423, { tag: true, headers: ["Min-Expires: 900"] });
    const sipp = await line.sipp(registers(tooBrief, 900));
    await startNode([line]);
    const received = await sipp.passed();
    expect(received.map(expiresOf)).toEqual([600, 900, 900]);

    const uri = /<(.*)>/.exec(received[0].get("Contact"))[1];
    const script = caller({ uri, to: "sip:[service]@sipp.test" }).connect().hungUp();
    await (await line.incoming(script)).completes({ from: `trunk:${line.name}` });
  });
});

testWithTshark();
