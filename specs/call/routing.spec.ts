import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stepCall } from "../../src/core/call/control.js";
import { inTryingOrder } from "../../src/core/routing/weighted.js";
import { bearer, host, PEER, route, start, trunk } from "./calls.js";

const REMOTE = { address: "127.0.0.1", port: 4000, codec: "CLEARMODE", payloadType: 120 };
const LOCAL = { mobile: { address: "127.0.0.1", port: 20000 }, fixed: { address: "127.0.0.1", port: 20002 } };
const FAILED = {
  type: "cleared",
  cause: { value: 41, reason: "Trunk a refused the call with 503." },
  trunkFailed: true,
};

const member = (name, priority, codecs = ["PCMA"]) => ({
  trunk: trunk(codecs, { name }).trunk,
  priority,
  weight: 1,
});
const dialIn = (effects) => effects.find(({ type }) => type === "dial");

/** A call from a mobile, up to its dialling. `step` gives the effects of each further event. */
function dialled(setup, routes) {
  let [call, effects] = start({ called: "030123", bearer: bearer("1,0,0"), ...setup }, { routes });
  const step = (from, event) => (([call, effects] = stepCall(call, { from, event }, 0)), effects);
  step("mobile", { type: "media", remote: REMOTE });
  return { dial: dialIn(step("media", { type: "opened", local: LOCAL })), step };
}

describe("routes by caller and bearer", () => {
  const routes = [
    route("*", host(1), { calling: "2???" }),
    route("*", host(2), { transfer: ["udi"], connectionElement: "non-transparent" }),
    route("*", host(3), { transfer: ["audio", "fax"], userRate: [300, 1200] }),
    route("9*", host(4)),
  ];

  test.each([
    ["2001", "71,0,1", 1],
    ["1001", "71,0,1", 2],
    ["1001", "2,0,1", 3],
    ["1001", "71,0,0", 4],
    // OsmoMSC has made it transparent.
    ["1001", "71,0,3", 4],
    ["1001", "7,0,1", 4],
  ])("%s with %s takes route %i", (calling, cbst, port) => {
    expect(start({ called: "9", calling, bearer: bearer(cbst) }, { routes })[0].admission.fixed.port).toBe(
      port,
    );
  });

  test("a refusal says when the number alone would have matched", () => {
    const [, effects] = start({ called: "8", bearer: bearer("7,0,1") }, { routes });
    expect(effects[1].cause).toEqual({
      value: 3,
      reason: "No route matches the number 8 for this caller and bearer.",
    });
  });
});

test("media of the other IP version is refused with a sentence", () => {
  const { step } = dialled({}, [route("*", trunk(["PCMA"]))]);
  const [first] = step("fixed", { type: "media", remote: { ...REMOTE, address: "::1", codec: "PCMA" } });
  expect(first.cause).toEqual({ value: 65, reason: expect.stringMatching(/::1.*other IP version/) });
});

describe("rewriting", () => {
  const rewrite = { called: { strip: 1, prefix: "+49" }, calling: { strip: 0, prefix: "+4940" } };
  const routes = [route("*", trunk(["PCMA"]), { rewrite })];

  test.each([
    [{}, { called: "+4930123", calling: "+49401001" }],
    [{ withheld: true }, { calling: undefined, withheld: "+49401001" }],
    [{ calling: "" }, { calling: undefined }],
  ])("%j", (setup, expected) => {
    expect(dialled(setup, routes).dial).toMatchObject(expected);
  });

  test("a number's rule gives the mobile's own", () => {
    const origin = { kind: "trunk", trunk: { name: "in", peer: PEER, codecs: ["CLEARMODE"] } };
    const numbers = [{ called: "+4940*", parity: "strip", rewrite: { called: { strip: 5, prefix: "" } } }];
    const [call] = start({ called: "+49401001", origin, offer: { sdp: "", formats: [REMOTE] } }, { numbers });
    expect(call.admission.mobile.number).toBe("1001");
  });
});

describe("groups", () => {
  const members = [member("c", 3), member("digital", 1, ["CLEARMODE"]), member("a", 1), member("b", 2)];
  const routes = [route("*", { kind: "group", members })];

  test("trunks that can carry the call are tried by priority, and the last one's cause ends it", () => {
    const { dial, step } = dialled({}, routes);
    const dials = [dial, dialIn(step("fixed", FAILED)), dialIn(step("fixed", FAILED))];
    expect(dials.map(({ to, hasFallback }) => [to.trunk.name, hasFallback])).toEqual([
      ["a", true],
      ["b", true],
      ["c", undefined],
    ]);
    expect(step("fixed", FAILED)[0]).toMatchObject({ type: "clear", side: "mobile", cause: { value: 41 } });
  });

  test.each([
    ["the called party's refusal", [{ ...FAILED, trunkFailed: false }]],
    ["a failure after ringing", [{ type: "alerting" }, FAILED]],
  ])("%s is final", (_, events) => {
    const { step } = dialled({}, routes);
    expect(events.map((event) => step("fixed", event)).at(-1)[0]).toMatchObject({ type: "clear" });
  });

  test("RFC 2782: each leads, and comes second, as often as its weight says", () => {
    const entries = [6, 3, 1].map((weight) => ({ weight, priority: 1 }));
    const orders = Array.from({ length: 2800 }, (_, i) =>
      inTryingOrder(entries, (i + 0.5) / 2800)
        .map(({ weight }) => weight)
        .join(""),
    );
    const count = (start) => orders.filter((order) => order.startsWith(start)).length;
    expect(["6", "3", "1", "63", "61", "36", "31"].map(count)).toEqual([1680, 840, 280, 1260, 420, 720, 120]);
  });

  test("any order has every entry once, by priority", () => {
    const entry = fc.record({ priority: fc.nat(2), weight: fc.nat(5) });
    const property = fc.property(
      fc.array(entry),
      fc.double({ min: 0, max: 1, noNaN: true }),
      (entries, draw) => {
        const order = inTryingOrder(entries, draw);
        expect(new Set(order)).toEqual(new Set(entries));
        expect(order.map(({ priority }) => priority)).toEqual(entries.map(({ priority }) => priority).sort());
      },
    );
    fc.assert(property);
  });
});
