import { describe, expect, test } from "vitest";
import { decodeMncc } from "../../codecs/mncc/index.js";
import { stepCall } from "../../src/core/call/control.js";
import { accessVia, OSMO_MSC } from "../../src/core/negotiation/access.js";
import { negotiate } from "../../src/core/negotiation/negotiate.js";
import { PEER, route, start } from "../call/calls.js";
import { iwf } from "../support/iwf.js";
import { bearerFields, mnccOctets } from "../support/mncc-octets.js";
import { changed, gsmOf, outcome, SPEECH, UDI, UDI_RLP, V21 } from "./support.js";

const NORTH = { name: "north", peer: PEER };
const LOCAL = { mobile: { address: "127.0.0.1", port: 20000 }, fixed: { address: "127.0.0.1", port: 20002 } };
const remote = (codec) => ({ address: "127.0.0.1", port: 4002, codec, payloadType: 120 });
const from = (source) => (type, rest?) => ({ from: source, event: { type, ...rest } });
const [mobile, fixed, media] = ["mobile", "fixed", "media"].map(from);

/** Gives a function that steps the call, and gives the effects of the last event. */
function stepper([call]) {
  return (...events) => {
    let effects;
    for (const event of events) [call, effects] = stepCall(call, event, 0);
    return effects;
  };
}
const commands = (effects) => effects.flatMap(({ command }) => command?.type ?? []);

// prettier-ignore
describe("09.07 9.2.2: the SETUP over SIP offers only what the gateway would serve", () => {
  const BOTH = changed(UDI_RLP, { 6: "e0" });
  test.each([
    ["both connection elements stay", BOTH, true, BOTH],
    ["compression stays, even where transparent is preferred", changed(UDI_RLP, { 1: "c8", 6: "c0" }), true, changed(UDI_RLP, { 1: "c8", 6: "c0" })],
    ["compression that is turned off goes", changed(UDI_RLP, { 1: "c8" }), false, UDI_RLP],
    ["it goes from both too", changed(BOTH, { 1: "c8" }), false, BOTH],
    ["synchronous data is only transparent", changed(BOTH, { 3: "20" }), true, changed(UDI, { 3: "20" })],
  ])("%s", (_, stored, compression, expected) => {
    const number = { called: "100", via: NORTH, bearer: gsmOf(stored), parity: "strip" };
    const origin = { kind: "port", number, peer: LOCAL.fixed, descriptor: 9 };
    const [call] = start({ called: "100", origin }, { rlp: { compression } });
    expect(outcome({ _tag: "Right", right: call.admission.mobile.offered })).toBe(expected);
  });
});

// prettier-ignore
describe("09.07 9.2.2: a mobile that another has called changes the character format", () => {
  test.each([
    ["7E1 has the same length", changed(UDI, { 4: "05", 5: "62" }), undefined],
    ["7N1 has not", changed(UDI, { 4: "05" }), /7N1.*8N1/],
    ["8N2 would get one stop bit", changed(UDI, { 4: "55" }), /8N2.*8N1/],
    ["8N2 does not matter behind RLP", changed(UDI_RLP, { 4: "55" }), undefined],
  ])("%s", (_, confirmed, words) => {
    const policy = { routes: [route("*", { kind: "mobile" })], defaultVia: NORTH };
    const step = stepper(start({ called: "1002", gsm: gsmOf(UDI) }, policy));
    const channel = [mobile("media", { remote: remote("CLEARMODE") }), media("opened", { local: LOCAL })];
    expect(step(...channel).map(({ type }) => type)).toContain("dial");
    const cause = step(fixed("confirmed", { gsm: gsmOf(confirmed) })).find(({ type }) => type === "clear")?.cause;
    expect(cause).toEqual(words && { value: 88, reason: expect.stringMatching(words) });
  });
});

describe("09.07 9.3.1.1: a MODIFY while the last data phase is still being delivered", () => {
  const modify = (codec) => mobile("modify", { reverse: false, formats: [remote(codec)] });
  function changing() {
    const step = stepper(start({ called: "555", gsm: gsmOf(V21, SPEECH), access: accessVia(NORTH) }));
    step(mobile("media", { remote: remote("CLEARMODE") }), media("opened", { local: LOCAL }));
    step(fixed("media", { remote: remote("PCMU") }), fixed("answered"), mobile("connected"));
    expect(commands(step(modify("PCMA")))).toEqual(["accept-modify", "drain"]);
    return step;
  }

  test.each([
    ["CLEARMODE", "data"],
    ["PCMU", "speech"],
  ])("to %s is accepted, and %s starts anew once the data is through", (codec, kind) => {
    const step = changing();
    expect(commands(step(modify(codec)))).toEqual(["accept-modify"]);
    expect(step(media("drained")).flatMap(({ command }) => command ?? [])).toMatchObject([
      { type: "run", plan: { kind } },
      { type: "connect-rtp", remote: { codec } },
      { type: "start" },
    ]);
  });
});

describe("the bearer on MNCC", () => {
  test("PAD access is refused there too", () => {
    const { bearer } = decodeMncc(
      mnccOctets("SETUP_IND", 1, { bearer: { ...bearerFields(), sig_access: 3 } }),
    );
    expect(negotiate({ bearers: [bearer] }, { access: OSMO_MSC }).left).toEqual({
      value: 65,
      reason: expect.stringMatching(/X.28/),
    });
  });

  test.each([
    ["75,0,1", { served: "unrestricted digital V.110, 9600 bit/s 8N1, non-transparent" }],
    ["71,0,1", null],
  ])("iwf bearer %s says what OsmoMSC leaves of a mobile's request", async (value, verdict) => {
    const { stdout } = await iwf("bearer", "--json", value);
    expect(JSON.parse(String(stdout)).mnccFromMobile).toEqual(verdict);
  });
});
