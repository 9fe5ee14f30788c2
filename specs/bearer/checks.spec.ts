import * as E from "fp-ts/lib/Either.js";
import { describe, expect, test } from "vitest";
import { OSMO_MSC, SIP_ACCESS } from "../../src/core/negotiation/access.js";
import { negotiate } from "../../src/core/negotiation/negotiate.js";
import { changed, FAX, gsmOf, outcome, SPEECH, UDI, UDI_RLP, V21, V32, V32_RLP } from "./support.js";

const service = (gsm, terms = {}) => negotiate(gsm, { access: SIP_ACCESS, compression: true, ...terms });
const settled = (gsm, terms?) => outcome(E.map(({ gsm }) => gsm)(service(gsm, terms)));
const F14K4 = "a1 88 89 21 15 63 20 02 40 82";

// prettier-ignore
describe("09.07 8 and 9.2: compatibility", () => {
  test.each([
    ["packet mode", gsmOf(changed(UDI, { 0: "a9" })), /Packet/],
    ["half duplex", gsmOf(changed(V32, { 1: "b0" })), /Half duplex/],
    ["PAD access", gsmOf(changed(UDI, { 2: "8b" })), /X.28/],
    ["X.31", gsmOf(changed(UDI, { 2: "91" })), /X.31/],
    ["V.120", gsmOf("a1 88 19 80 21 15 63 a0"), /V.120/],
    ["unrestricted digital with no rate adaption", gsmOf(changed(UDI, { 2: "81" })), /none/],
    ["X.25", gsmOf(`${UDI_RLP} c6`), /X.25/],
    ["fax", gsmOf(FAX), /Fax/],
    ["alternate speech and fax", gsmOf(SPEECH, FAX), /Fax/],
    ["12 kbit/s", gsmOf(changed(UDI, { 4: "16" })), /12000/],
    ["synchronous non-transparent", gsmOf(changed(UDI_RLP, { 3: "20" })), /Synchronous/],
    ["synchronous 300 bit/s", gsmOf(changed(V21, { 3: "20" })), /300/],
    ["a reserved user rate", gsmOf(changed(UDI, { 4: "1f" })), /user rate 15/],
    ["an element cut short", gsmOf("a1 b8 89"), /no octet 6/],
    ["two data bearers", gsmOf(V21, V32), /speech/],
    ["10.3: speech with unrestricted digital", gsmOf(SPEECH, UDI), /unrestricted digital/],
    ["9.3.2.1: data followed by speech", gsmOf(V32, SPEECH, "sequential"), /start with speech/],
  ])("%s is refused with cause 65", (_, gsm, words) => {
    expect(settled(gsm)).toEqual({ value: 65, reason: expect.stringMatching(words) });
  });

  test.each([
    ["both, non-transparent preferred", changed(UDI_RLP, { 6: "e0" }), {}, UDI_RLP],
    ["both, transparent preferred", changed(UDI_RLP, { 6: "c0" }), {}, UDI],
    ["both, where OsmoMSC has chosen already", changed(UDI_RLP, { 6: "e0" }), { access: OSMO_MSC }, UDI],
    ["compression that is turned off", changed(UDI_RLP, { 1: "c8" }), { compression: false }, UDI_RLP],
    ["compression in a transparent call", changed(UDI, { 1: "f8" }), {}, UDI],
    ["28.8 kbit/s on two channels of 14.4", "a1 88 89 21 15 63 20 04 51 85", {}, F14K4],
    ["19.2 kbit/s on two channels of 9.6", "a1 88 89 21 15 63 20 03 11 83", {}, UDI_RLP],
  ])("the mobile is told what becomes of %s", (_, offered, terms, expected) => {
    expect([settled(gsmOf(offered), terms), service(gsmOf(offered), terms).right.chosen]).toEqual([expected, true]);
  });

  test.each([UDI, V32_RLP, changed(UDI_RLP, { 1: "c8" }), `${V32_RLP} c8`, F14K4])("%s leaves nothing to choose", (offered) => {
    expect([settled(gsmOf(offered)), service(gsmOf(offered)).right.chosen]).toEqual([offered, false]);
  });
});

// prettier-ignore
describe("09.07 8: subscription", () => {
  const SYNC = changed(UDI, { 3: "20" });
  test.each([
    [gsmOf(SPEECH), ["speech", "ts11"], ["async", "bs61"]],
    [gsmOf(V21), ["bs21", "bs20", "async"], ["bs26", "sync"]],
    [gsmOf(UDI_RLP), ["bs26", "bs20", "async"], ["bs25", "bs34", "speech"]],
    [gsmOf(F14K4), ["bs20", "async"], ["bs26"]],
    [gsmOf(SYNC), ["bs34", "bs30", "sync"], ["bs26", "async"]],
    [gsmOf(SPEECH, V32), ["bs61", "alternate"], ["bs81", "bs26", "speech"]],
    [gsmOf(SPEECH, V32, "sequential"), ["bs81", "alternate"], ["bs61"]],
  ])("service %#", (gsm, allowing, refusing) => {
    for (const name of allowing) expect(service(gsm, { subscription: [name] })._tag, name).toBe("Right");
    expect(service(gsm, { subscription: refusing }).left).toEqual({ value: 57, reason: expect.stringContaining(refusing.join(", ")) });
    expect(service(gsm, { subscription: [] }).left).toEqual({ value: 57, reason: expect.stringMatching(/no subscription/) });
  });
});
