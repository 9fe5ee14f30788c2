/** Data calls through Kamailio as an authenticating proxy and registrar, with SIPp behind it. */

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { atEnd, scratchFolder } from "../support/iwf.js";
import { startKamailio } from "../support/kamailio.js";
import { reservePorts } from "../support/ports.js";
import { callee, caller, sdp } from "../support/sipp-script.js";
import { until } from "../support/until.js";
import { names, ownLine, SIPP_PORT, startNode } from "./rig.js";

const PASSWORD = "correct-horse";
const folder = scratchFolder();
const file = (name) => join(folder, name);
const openssl = (words) => promisify(execFile)("openssl", words.split(" "), { cwd: folder });

async function makeCertificates() {
  const request = (name) =>
    `req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -subj /CN=${name}`;
  for (const ca of ["ca", "other-ca"]) await openssl(`${request(ca)} -x509 -days 2 -out ${ca}.pem`);
  for (const [name, ca, subject, days] of [
    ["carrier", "ca", "DNS:carrier.test", 2],
    ["other", "other-ca", "DNS:carrier.test", 2],
    ["expired", "ca", "DNS:carrier.test", -1],
    ["gateway", "ca", "IP:127.0.0.1", 2],
  ]) {
    await openssl(`${request(name)} -addext subjectAltName=${subject} -out ${name}.csr`);
    await openssl(
      `x509 -req -in ${name}.csr -CA ${ca}.pem -CAkey ${ca}.key -days ${days} -copy_extensions copy -out ${name}.pem`,
    );
  }
}

/** Kamailio listens for TLS on three ports, with a good certificate, another authority's, and an expired one. */
async function startCarrier(network, algorithm, more = {}) {
  const range = await reservePorts();
  atEnd(range.release);
  const [port, good, other, expired] = [1, 2, 3, 4].map((n) => range.first + n);
  const profile = (title, name, verify) =>
    `[${title}]\nmethod=TLSv1.2+\ncertificate=${file(name)}.pem\nprivate_key=${file(name)}.key\n` +
    `ca_list=${file("ca.pem")}\nverify_certificate=${verify}\nrequire_certificate=${verify}\n`;
  const profiles = [
    profile("server:default", "carrier", "NAT" in more ? "no" : "yes"),
    profile(`server:127.0.0.1:${other}`, "other", "no"),
    profile(`server:127.0.0.1:${expired}`, "expired", "no"),
    profile("client:default", "carrier", "yes"),
  ];
  writeFileSync(file(`${port}.cfg`), profiles.join("\n"));
  const kamailio = await startKamailio(join(import.meta.dirname, "registrar.cfg"), {
    ...{
      UDP_SOCKET: `udp:127.0.0.1:${port}`,
      TCP_SOCKET: `tcp:127.0.0.1:${port}`,
      TLS_SOCKET: `tls:127.0.0.1:${good}`,
    },
    ...{ OTHER_TLS_SOCKET: `tls:127.0.0.1:${other}`, EXPIRED_TLS_SOCKET: `tls:127.0.0.1:${expired}` },
    ...{
      NETWORK_ADDRESS: `"${network}"`,
      NETWORK_PORT: `"${SIPP_PORT}"`,
      TLS_FILE: `"${file(`${port}.cfg`)}"`,
    },
    ...{ ALGORITHM: `"${algorithm}"`, ...more },
  });
  return Object.assign(kamailio, { ports: { udp: port, tcp: port, tls: good, other, expired } });
}

beforeAll(async () => {
  names.records.push(["carrier.test", "A", "127.0.0.1"], ["impostor.test", "A", "127.0.0.1"]);
  await makeCertificates();
});

// Behind NAT the gateway has no listener for TCP or TLS. Otherwise Kamailio connects to it, and each
// side of TLS checks the other's certificate.
for (const [algorithm, where, defines] of [
  ["MD5", "behind NAT", { NAT: 1 }],
  ["SHA-256", "on its own address", {}],
])
  describe.concurrent(`Kamailio with ${algorithm}, and the gateway ${where}`, () => {
    test.for(["udp", "tcp", "tls"])("data calls in both directions on %s", async (transport) => {
      const line = ownLine();
      const carrier = await startCarrier(line.address, algorithm, defines);
      const peer = `${transport}:carrier.test:${carrier.ports[transport]}`;
      Object.assign(line.trunk, { peer, username: "4930100", password: PASSWORD, register: true });
      const identity = { certificate: file("gateway.pem"), key: file("gateway.key"), verifyClients: true };
      const { gateway } = await startNode([line], {
        sip: (port) => ({
          listen: `${defines.NAT ? "udp" : transport}:127.0.0.1:${port}`,
          tls: { ca: file("ca.pem"), ...(defines.NAT ? {} : identity) },
        }),
      });
      const authenticated = (method) =>
        carrier.log.split(`authenticated ${method} of 4930100 on ${transport}`).length - 1;
      const log = () => carrier.log + gateway.stderr;
      await until(() => authenticated("REGISTER"), log);

      const answers = () => callee().invited().answer();
      const calls = () => caller().connect({ headers: ["X-Account: 4930100"] });
      const sipp = { target: `127.0.0.1:${carrier.ports.udp}` };
      await (await line.outgoing(answers().hungUp())).completes();
      await (await line.incoming(calls().hungUp(), { sipp })).completes({ from: `trunk:${line.name}` });
      // The registration is granted for 8 s, so these calls come after a refresh.
      await until(() => authenticated("REGISTER") > 1, log);
      await (await line.outgoing(answers().cue().hangUp())).completesOnCue();
      await (await line.incoming(calls().cue().hangUp(), { sipp })).completesOnCue();
      expect(["INVITE", "BYE"].map(authenticated)).toEqual([2, 2]);

      gateway.child.kill("SIGTERM");
      await gateway.exited;
      const unregistered = caller()
        .invite({ body: sdp(), headers: ["X-Account: 4930100"] })
        .refused(480);
      await (await line.sipp(unregistered, { called: "1", ...sipp })).passed();
      expect(log()).not.toMatch(new RegExp(`ERROR|${PASSWORD}`));
    });
  });

test.concurrent(
  "a wrong certificate is refused before anything is sent, and so is a wrong password",
  async () => {
    const carrier = await startCarrier("127.7.1.1", "SHA-256", { NAT: 1 });
    const { tls, other, expired } = carrier.ports;
    const cases = [
      [`tls:carrier.test:${other}`, PASSWORD, /certificate/],
      [`tls:carrier.test:${expired}`, PASSWORD, /certificate has expired/],
      [`tls:impostor.test:${tls}`, PASSWORD, /impostor\.test.*certificate|certificate.*impostor\.test/],
      [`tls:127.0.0.1:${tls}`, PASSWORD, /certificate/],
      [`tls:carrier.test:${tls}`, "guess", /password/],
    ];
    const lines = cases.map(([peer, password]) =>
      ownLine({ trunk: { peer, username: "4930100", password } }),
    );
    const { gateway } = await startNode(lines, { sip: () => ({ tls: { ca: file("ca.pem") } }) });
    for (const [i, line] of lines.entries())
      expect(await gateway.recordOf(await line.dial())).toMatchObject({
        answeredAt: null,
        reason: expect.stringMatching(cases[i][2]),
      });
    expect(carrier.log).not.toContain("authenticated");
  },
);

test.concurrent(
  "a carrier that wants our certificate refuses us without one, and the record says so",
  async () => {
    const carrier = await startCarrier("127.7.1.1", "SHA-256");
    const line = ownLine({ trunk: { peer: `tls:carrier.test:${carrier.ports.tls}` } });
    const { gateway } = await startNode([line], { sip: () => ({ tls: { ca: file("ca.pem") } }) });
    expect(await gateway.recordOf(await line.dial())).toMatchObject({
      cause: 38,
      reason: expect.stringMatching(/does not accept our TLS certificate|connection was closed|ECONNRESET/),
    });
  },
);
