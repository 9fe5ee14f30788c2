import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeConfig, loadConfig, parseConfig } from "../../src/config/index.js";
import { accepted, configOf, refused, warningsOf } from "./support.js";

const inProject = (path) => resolve(import.meta.dirname, "../..", path);
const udp = (host, port) => ({ transport: "udp", host, port });

test("a file in flow style gives every value", () => {
  const pstn = {
    name: "pstn",
    peer: udp("127.0.0.1", 5070),
    codecs: ["PCMA", "CLEARMODE"],
    withoutClearmode: "refuse",
  };
  const config = configOf(`
sip:
  listen: [udp:127.0.0.1:5060]
rtp: { address: 127.0.0.1, ports: 20000-29999 }
admin: { listen: 127.0.0.1:8080 }
records: calls.jsonl
trunks:
  pstn: { peer: udp:127.0.0.1:5070, codecs: [PCMA, CLEARMODE] }
routes:                               # the first match wins
  - { called: "2323", to: "tcp:127.0.0.1:2323" }
  - { called: "*", to: "trunk:pstn" }
numbers:
  - { called: "4930100", mobile: "1001", bearer: "7,0,1" }
`);
  expect(config).toMatchObject({
    sip: { listen: [udp("127.0.0.1", 5060)] },
    admin: { listen: { address: "127.0.0.1", port: 8080 } },
    records: "/etc/iwf/calls.jsonl",
    trunks: [pstn],
    numbers: [
      { called: "4930100", mobile: "1001", bearer: { bearers: [{ modem: "V.32", userRate: 9600 }] } },
    ],
  });
  expect(config.routes).toStrictEqual([
    {
      called: "2323",
      to: { kind: "tcp", host: "127.0.0.1", port: 2323 },
      parity: "strip",
    },
    { called: "*", to: { kind: "trunk", trunk: pstn }, parity: "strip" },
  ]);
});

describe("defaults", () => {
  test.each([
    "",
    "sip:\nrtp: {}\nadmin:\nrecords:\ntrunks:\nroutes: ~\nnumbers: []\nmedia:\nlog:\n  level:\n",
  ])("fill what is absent or empty: %j", (text) => {
    expect(configOf(text)).toStrictEqual({
      mobile: { mncc: "/run/mncc", peers: [] },
      sip: { listen: [] },
      rtp: { address: "127.0.0.1", ports: { first: 20000, last: 29999 } },
      admin: undefined,
      records: undefined,
      trunks: [],
      routes: [],
      numbers: [],
      subscribers: [],
      modems: { size: 240, carrierWaitMs: 60_000, guardTone: 0, errorControl: true, compression: true },
      rlp: { t1Ms: 780, n2: 6, window: 61, compression: true },
      drain: 60,
      media: { workers: undefined },
      log: { level: "info" },
    });
  });

  test("a trunk brings a listener, port 5060 and both G.711 laws", () => {
    const { sip, trunks } = configOf("trunks: { a: { peer: udp:sip.example } }");
    expect(sip.listen).toEqual([udp("127.0.0.1", 5060)]);
    expect(trunks).toEqual([
      {
        name: "a",
        peer: { ...udp("sip.example", 5060), defaultPort: true },
        codecs: ["PCMA", "PCMU"],
        withoutClearmode: "refuse",
      },
    ]);
  });
});

test.each([
  ["sip:\n  listen: UDP:[::1]:0", { sip: { listen: [udp("::1", 0)] } }],
  ["admin: { listen: '[::1]:0' }", { admin: { listen: { address: "::1", port: 0 } } }],
  ["rtp: { address: '[::1]', ports: 3 - 6 }", { rtp: { address: "::1", ports: { first: 3, last: 6 } } }],
  ["log: { level: WARN }\nmedia: { workers: 3 }", { log: { level: "warn" }, media: { workers: 3 } }],
  [
    "rlp: { t1: 2550, n2: 255, window: 1, compression: False }",
    { rlp: { t1Ms: 2550, n2: 255, window: 1, compression: false } },
  ],
  [
    "routes: [{ called: 1, to: telnet:h:23, flowControl: xon-xoff }, { called: 2, to: RFC2217://h:1, parity: pass }]",
    {
      routes: [
        { to: { kind: "telnet" }, flowControl: "xon-xoff" },
        { to: { kind: "rfc2217" }, parity: "pass" },
      ],
    },
  ],
  ["modems: { guardTone: 1800, carrierWait: 5 }", { modems: { guardTone: 1800, carrierWaitMs: 5000 } }],
  ["subscribers: [{ mobile: 1*, services: BS26 }]", { subscribers: [{ mobile: "1*", services: ["bs26"] }] }],
  [
    "routes: [{ called: 1, to: Mobile }, { called: 2, to: mobile:+49, bearer: A1B88921156380 }]",
    { routes: [{ to: { kind: "mobile" } }, { to: { number: "+49" }, bearer: { userRate: 9600 } }] },
  ],
  [
    "numbers:\n- { called: 1, listen: 127.0.0.1:1 }\n- { called: 2, bearer: 'Speech THEN 7,0,1' }",
    {
      numbers: [
        { listen: { address: "127.0.0.1", port: 1 } },
        { bearer: { repeat: "sequential", bearers: [{ transfer: "speech" }, { modem: "V.32" }] } },
      ],
    },
  ],
  ["records: ../log/calls", { records: "/etc/log/calls" }],
  [
    "trunks: { Isdn: { peer: udp:h, codecs: clearMode } }\nroutes: [{ called: 1A#, to: TRUNK:isdn, format: 8n2 }]",
    {
      routes: [
        {
          called: "1a#",
          format: { dataBits: 8, parity: "none", stopBits: 2 },
          to: { trunk: { name: "Isdn", codecs: ["CLEARMODE"] } },
        },
      ],
    },
  ],
  [
    "routes:\n- &first { called: 0049301, to: &host tcp://h:23 }\n- { called: +4930, to: *host }\n- { <<: *first, called: 0b1 }",
    { routes: ["0049301", "+4930", "0b1"].map((called) => ({ called, to: { host: "h", port: 23 } })) },
  ],
])("reads %j", (text, expected) => {
  expect(configOf(text)).toMatchObject(expected);
});

test("a socket path may have 107 bytes, counted once it is absolute", () => {
  const parse = (name) => parseConfig(`mobile: { mncc: ${name} }`, "/run/iwf.yaml");
  expect(accepted(parse("é".repeat(51))).config.mobile.mncc).toBe(`/run/${"é".repeat(51)}`);
  expect(refused(parse(`${"é".repeat(51)}x`))[0]).toContain("at most 107 bytes (in full, this one has 108)");
});

describe("warnings", () => {
  test("name each route that an earlier one shadows", () => {
    const routes = ["1*", "2", "1*", "*", "3"].map((called) => `- { called: "${called}", to: tcp:h:1 }\n`);
    expect(warningsOf(`routes:\n${routes.join("")}`)).toEqual([
      'iwf.yaml:5: routes[2]: never used, because routes[0] ("1*") takes its calls first',
      'iwf.yaml:7: routes[4]: never used, because routes[3] ("*") takes its calls first',
    ]);
  });

  test("say that there are no routes, unless there are numbers", () => {
    expect(warningsOf("")).toEqual([
      "iwf.yaml:1: routes: there are no routes, so every call will be refused",
    ]);
    expect(warningsOf("numbers: [{ called: 1 }, { called: 1 }]")).toEqual([
      'iwf.yaml:2: numbers[1]: never used, because numbers[0] ("1") takes its calls first',
    ]);
  });
});

test("an MSC on SIP can stand in the place of MNCC, but not under a speech socket", () => {
  const peers = { North: { peer: "udp:h" } };
  const { config } = accepted(decodeConfig({ mobile: { peers }, numbers: [{ called: 1, via: "north" }] }));
  expect(config).toMatchObject({ sip: { listen: [{ port: 5060 }] }, numbers: [{ via: { name: "North" } }] });
  expect(refused(decodeConfig({ mobile: { peers, speech: "/s" } }))[0]).toMatch(/only beside mobile.mncc/);
  expect(refused(decodeConfig({ mobile: { mncc: "/s", speech: "/s" } }))[0]).toMatch(/a path of its own/);
});

describe("a plain object", () => {
  test("may hold numbers, booleans, arrays and undefined", () => {
    const routes = [{ called: 2323, to: "tcp:h:23" }];
    const input = {
      mobile: { mncc: "mncc" },
      admin: undefined,
      media: { workers: 1 },
      rlp: { compression: false },
      routes,
    };
    expect(accepted(decodeConfig(input)).config).toMatchObject({
      mobile: { mncc: resolve("mncc") },
      media: { workers: 1 },
      rlp: { compression: false },
      routes: [{ called: "2323" }],
    });
  });

  test("gets messages with a key and no line", () => {
    expect(refused(decodeConfig({ media: { workers: 1.5 } }))).toEqual([
      "mobile.mncc: expected the path of a Unix socket, found nothing",
      "media.workers: expected a whole number from 1 to 256, found 1.5",
    ]);
  });
});

test("examples/iwf.yaml is valid and gives no warning", () => {
  const { config, warnings } = accepted(loadConfig(inProject("examples/iwf.yaml")));
  expect(config.records).toBe(inProject("examples/calls.jsonl"));
  expect(warnings).toEqual([]);
});

test("the manual's example is valid", () => {
  const [, text] = /```yaml\n(.*?)```/s.exec(readFileSync(inProject("docs/configuration.md"), "utf8"));
  expect(accepted(parseConfig(text, "iwf.yaml")).config.trunks).toHaveLength(1);
});
