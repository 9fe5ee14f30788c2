import { expect, test } from "vitest";
import { parseConfig } from "../../src/config/index.js";
import { errorsOf } from "./support.js";

const line = (number, port = 30000) =>
  `{ number: ${number}, listen: UDP:127.0.0.1:${port}, peer: 127.0.0.1:4 }`;
const file = (channels, rest = "") =>
  `nmt: { stations: { hill: { trafficArea: 06, channels: [${channels}] } }, ${rest} }`;

test("NMT alone is enough, and its numbers keep their zeros", () => {
  const text = file(
    line(88),
    "subscribers: [0000001, { number: 6909265, password: 076, category: Coin-Box }]",
  );
  expect(parseConfig(text, "iwf.yaml").right.config.nmt).toMatchObject({
    system: 450,
    stations: [{ trafficArea: "06", channels: [{ use: "traffic", power: 3, codec: "PCMA" }] }],
    subscribers: [{ number: "0000001" }, { password: "076", category: "coin-box" }],
  });
});

test.each([
  [file(line(400)), "expected channels of NMT-450 (1 to 399), found 400 at hill"],
  [file(line(1010), "system: 900"), "found 1010 at hill"],
  [file([line(1), line(1, 30002)]), "found 1 twice at hill"],
  [file([line(1), line(2)]), "found 127.0.0.1:30000 twice"],
  [file(line(1), "subscribers: [909265]"), "expected seven digits"],
  [file(line(1), "subscribers: [6909265, 6909265]"), "found 6909265 twice"],
  ["nmt: { system: 450 }", "expected at least one base station"],
])("%s is refused", (text, message) => {
  expect(errorsOf(text)).toEqual([expect.stringContaining(message)]);
});
