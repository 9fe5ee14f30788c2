import { inspect } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { writeScratch } from "../support/iwf.js";
import { configOf, errorsOf, warningsOf } from "./support.js";

const trunkOf = (keys) => configOf(`trunks: { a: { peer: udp:127.0.0.1, ${keys} } }`).trunks[0];

test.each([
  ["sip.example.net", ["udp", "sip.example.net", 5060, true]],
  ["SIP.Example.net:5080", ["udp", "sip.example.net", 5080, undefined]],
  ["sip:192.0.2.1;transport=TCP", ["tcp", "192.0.2.1", 5060, undefined]],
  ["sips:sip.example.net", ["tls", "sip.example.net", 5061, true]],
  ["tls://[2001:db8::1]:5071", ["tls", "2001:db8::1", 5071, undefined]],
])("a peer may be written as %s", (text, expected) => {
  const { transport, host, port, defaultPort } = configOf(`trunks: { a: { peer: "${text}" } }`).trunks[0]
    .peer;
  expect([transport, host, port, defaultPort]).toEqual(expected);
});

describe("a password", () => {
  test("comes from the environment, a file or the text, and shows in no dump", () => {
    vi.stubEnv("IWF_SPEC_PASSWORD", "s3cret");
    const file = writeScratch("password", "s3cret\r\n");
    for (const value of ["env:IWF_SPEC_PASSWORD", `file:${file}`, "s3cret"]) {
      const trunk = trunkOf(`username: u, password: "${value}"`);
      expect(trunk.password()).toBe("s3cret");
      expect(JSON.stringify(trunk) + inspect(trunk)).not.toContain("s3cret");
    }
  });

  test("keeps its leading zeros", () => {
    expect(trunkOf("username: 007, password: 0123").password()).toBe("0123");
  });

  test.each([
    "password: [s3cret]",
    "pasword: s3cret",
    "challenge: { password: s3cret }",
    "password:s3cret",
    "username: u, password: ab,s3cret",
    'proxy: "sip:u:s3cret@h"',
  ])("is not repeated by the error in %s", (keys) => {
    expect(errorsOf(`trunks: { a: { peer: udp:h, ${keys} } }`).join()).not.toContain("s3cret");
  });
});

test("the public address is every trunk's but for one that declines it, and no MSC's", () => {
  const { trunks } = configOf(
    "sip: { publicAddress: 203.0.113.5 }\ntrunks: { a: { peer: udp:h }, b: { peer: udp:h, publicAddress: none } }",
  );
  expect(trunks.map(({ publicAddress }) => publicAddress)).toEqual(["203.0.113.5", undefined]);
});

test("a group's member may be a name alone", () => {
  const { routes, trunks } = configOf(
    'trunks: { a: { peer: udp:h }, b: { peer: udp:h } }\ngroups: { g: [a, { trunk: B, priority: 2, weight: 5 }] }\nroutes: [{ called: "*", to: "group:g" }]',
  );
  expect(routes[0].to.members).toEqual([
    { trunk: trunks[0], priority: 1, weight: 1 },
    { trunk: trunks[1], priority: 2, weight: 5 },
  ]);
});

test.each([
  [
    "trunks: { a: { peer: udp:h, password: x } }",
    "trunks.a.username: expected this key, which password needs",
  ],
  ["trunks: { a: { peer: udp:h, register: true } }", "which register needs"],
  ["trunks: { a: { peer: udp:h, username: u, password: env:IWF_UNSET } }", "environment variable IWF_UNSET"],
  [
    "trunks: { a: { peer: udp:h, username: u, password: file:/none/x } }",
    "trunks.a.password: expected a file with",
  ],
  ['trunks: { a: { peer: udp:h, username: "a\\"b" } }', "no space, quote or backslash"],
  ["trunks: { a: { peer: udp:h, allow: 10.0.0.0/33 } }", "such as 192.0.2.0/24"],
  ["trunks: { a: { peer: udp:h, sessionTimer: 30 } }", "from 90 to"],
  ["sip: { listen: tls:127.0.0.1 }", "sip.listen: expected sip.tls with a certificate and key"],
  ["sip: { tls: { ca: package.json } }", "sip.tls.ca: expected a file of certificates in PEM"],
  ["sip: { dns: ns.example }", "the IP address of a name server"],
  ["groups: { g: [x] }", "groups.g[0].trunk: expected a name from trunks"],
  ['routes: [{ called: "*", to: "group:g" }]', "a name from groups (there is none)"],
  ['routes: [{ called: "*", to: mobile, rewrite: { called: { prefix: "4 9" } } }]', "the start of a number"],
])("refuses %s", (text, words) => {
  expect(errorsOf(text)).toEqual([expect.stringContaining(words)]);
});

test("warns of a carrier that cannot reach the default addresses", () => {
  expect(
    warningsOf('trunks: { a: { peer: sip.example } }\nroutes: [{ called: "*", to: "trunk:a" }]'),
  ).toEqual([expect.stringMatching(/trunks.a: .*sip.listen and rtp.address/)]);
});

test("a narrowed route hides no other", () => {
  expect(
    warningsOf('routes: [{ called: "*", transfer: udi, to: mobile }, { called: "*", to: mobile }]'),
  ).toEqual([]);
});
