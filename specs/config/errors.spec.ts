import fc from "fast-check";
import * as E from "fp-ts/lib/Either.js";
import { expect, test } from "vitest";
import { decodeConfig, parseConfig } from "../../src/config/index.js";
import { errorsOf, MOBILE, refused } from "./support.js";

test("every fault is reported at once, in the file's order", () => {
  const text = `log: { level: loud }
rtp:
  prots: 2-8
trunks:
  pstn: { peer: sctp:h }
routes:
  - { called: "1", to: "trunk:pstn" }
  - called: "2"
    to: trunk:isdn
    called: "3"
  - to: tcp:h:1
`;
  expect(errorsOf(text)).toEqual([
    'iwf.yaml:2: log.level: expected debug, info, warn or error, found "loud"',
    'iwf.yaml:4: rtp.prots: expected the key address or ports, found "prots"; did you mean "ports"?',
    'iwf.yaml:6: trunks.pstn.peer: expected udp:, tcp: or tls: and then HOST or HOST:PORT, found "sctp:h"',
    'iwf.yaml:10: routes[1].to: expected trunk:NAME with a name from trunks ("pstn"), found "trunk:isdn"',
    'iwf.yaml:11: routes[1].called: expected each key once, found "called" again (first on line 9)',
    expect.stringMatching(/^iwf.yaml:12: routes\[2\].called: expected .*, found nothing$/),
  ]);
});

test.each([
  ["Routes: []", 'did you mean "routes"?'],
  ["logging: {}", 'did you mean "log"?'],
  ["routes: [{ called: 1, to: tcp:h:1, flow_control: none }]", 'did you mean "flowControl"?'],
  ["__proto__: {}", "__proto__: expected the key"],
  ["rtp: { address: 0.0.0.0 }", "one IP address of this machine"],
  ["rtp: { address: '0:0::0' }", "one IP address of this machine"],
  ["rtp: { address: localhost }", "expected an IP address"],
  ["rtp: { ports: 20001-20003 }", "two even ports"],
  ["rtp: { ports: 30-20 }", "a rising range"],
  ["rtp: { ports: 2-65536 }", "from 1 to 65535"],
  ["rtp: 5", 'rtp: expected a mapping with the keys address, ports, found "5"'],
  ["admin: { listen: localhost }", "expected HOST:PORT, found"],
  ["admin: { listen: '::1:8080' }", "in brackets"],
  ["admin: { listen: 127.0.0.256:80 }", "a valid host name or IP address"],
  ["admin: { listen: h:65536 }", "a port from 0 to 65535"],
  ["sip: { listen: [udp:h, ws:h] }", "sip.listen[1]: expected udp:, tcp: or tls: and then HOST"],
  [
    "trunks: { 0: { peer: udp:h:0 } }",
    "trunks.0.peer: expected udp:, tcp: or tls: and then HOST or HOST:PORT with a port from 1",
  ],
  ["trunks: { a: { peer: udp:h, codecs: [] } }", "expected PCMA, PCMU or CLEARMODE, found an empty list"],
  ["trunks: [a]", "found a list"],
  ["routes: { called: 1 }", "expected a list"],
  ["routes: [{ called: 1x, to: tcp:h:1 }]", 'found "1x"'],
  [
    "routes: [{ called: 1, to: h:1 }]",
    "expected tcp:HOST:PORT, telnet:HOST:PORT, rfc2217:HOST:PORT, trunk:NAME, group:NAME, mobile:NUMBER or mobile",
  ],
  ["routes: [{ called: 1, to: trunk:a }]", "(there is none)"],
  ["routes: [{ called: 1, to: tcp:h:1, format: 9N1 }]", "such as 7E1"],
  ["routes: [{ called: 1, to: tcp:h:1, flowControl: rts }]", "expected outband, xon-xoff or none"],
  ["routes: [{ called: 1, to: tcp:h:1, parity: even }]", "expected strip or pass"],
  [
    "routes: [{ called: 1, to: trunk:a, parity: strip }]\ntrunks: { a: { peer: udp:h } }",
    "routes[0].parity: expected this key only on a route to a host",
  ],
  ["routes: [{ called: 1, to: rfc2217:h }]", "expected rfc2217:HOST:PORT, found"],
  ["rlp: { t1: 90 }", "from 100 to 2550"],
  ["rlp: { t1: 2560 }", "from 100 to 2550"],
  ["rlp: { t1: 785 }", "in steps of 10"],
  ["rlp: { n2: 0 }", "from 1 to 255"],
  ["rlp: { window: 62 }", "from 1 to 61"],
  ["rlp: { compression: maybe }", "expected true or false"],
  ["numbers: [{ called: 1, mobile: 2, bearer: '9,0,1' }]", "numbers[0].bearer: expected an AT+CBST speed"],
  ["numbers: [{ called: 1, bearer: 'speech or 71,0,1' }]", "two bearers that go together"],
  ["numbers: [{ called: 1, via: north }]", "a name from mobile.peers (there is none)"],
  ["numbers: [{ called: 1*, listen: tcp:h:1 }]", "only with a single number"],
  ["numbers: [{ called: 1, bearer: speech, listen: tcp:h:1 }]", "only with a data bearer"],
  ["routes: [{ called: 1, to: mobile:x }]", "mobile:NUMBER with a telephone number"],
  ["subscribers: [{ mobile: 1, services: [sms] }]", "subscribers[0].services[0]: expected"],
  ["modems: { carrierWait: 0 }", "from 1 to 255"],
  ["records: ~/calls", "home folder"],
  ["log: { level: in\u200bfo }", 'found "in\\u200bfo"'],
  ["routes: [{ called: *, to: tcp:h:1 }]", "put quotes around a pattern"],
  ["routes: [{ called: *21#, to: tcp:h:1 }]", "routes[0].called: expected a value or the name of an anchor"],
  ["sip: { listen: udp:[::1]:5060 }", "put quotes around an address"],
  ["---\nlog:", "expected one YAML document"],
  ["log: { level: info", "iwf.yaml:2: expected"],
  ["log: level: info", 'one "key: value" to a line'],
  ["mobile: { mncc: /other }", 'found "mobile" again (first on line 1)'],
])("refuses %j", (text, message) => {
  const errors = errorsOf(text);
  expect(errors).toEqual([expect.stringContaining(message)]);
  expect(errors[0]).toMatch(/^iwf.yaml:2: (.*: )?expected .*, found /);
});

test("a tab is named", () => {
  expect(errorsOf("log:\n\tlevel: info")).toEqual([
    "iwf.yaml:3: expected spaces for indentation, found a tab",
  ]);
});

test("a bearer split by its commas gets a hint", () => {
  expect(errorsOf("numbers: [{ called: 1, mobile: 2, bearer: 7,0,1 }]").join()).toContain("has commas");
});

test("aliases that multiply or loop are refused", () => {
  const levels = Array.from({ length: 12 }, (_, i) => `k${i + 1}: &k${i + 1} [${`*k${i}, `.repeat(9)}]\n`);
  expect(errorsOf(`k0: &k0 x\n${levels.join("")}`)).toEqual([expect.stringContaining("alias")]);
  expect(errorsOf("routes: &loop [*loop]")).toEqual([
    expect.stringContaining("routes[0]: expected a mapping"),
  ]);
});

test("any text gives a configuration or one-line messages", () => {
  const piece = fc.constantFrom(
    ..."\n\n  \t:-*&[]{},\"'#?!|%".split(""),
    ": ",
    "- ",
    "<<",
    "a",
    "1",
    "routes",
    "trunks",
  );
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 30 }), (text) => {
      const outcome = parseConfig(MOBILE + text, "f");
      if (E.isRight(outcome)) return;
      expect(outcome.left).not.toEqual([]);
      for (const error of outcome.left) expect(error).toMatch(/^f:[1-9]\d*: .*expected .*, found .*$/);
    }),
    { numRuns: 1000 },
  );
});

test("any value under any key gives messages and no exception", () => {
  const key = fc.constantFrom(
    "sip",
    "rtp",
    "admin",
    "records",
    "trunks",
    "routes",
    "numbers",
    "rlp",
    "media",
    "log",
  );
  fc.assert(
    fc.property(key, fc.anything({ withBigInt: true, withNullPrototype: true }), (name, value) => {
      expect(refused(decodeConfig({ [name]: value }))[0]).toMatch(/^mobile.mncc: /);
    }),
  );
});
