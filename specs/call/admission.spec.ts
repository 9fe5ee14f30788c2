import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeBearer } from "../../codecs/bearer-ie.js";
import { holdsModem } from "../../src/core/call/ends.js";
import { planOf } from "../../src/core/call/plan-of.js";
import { accessVia } from "../../src/core/negotiation/access.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { findRoute } from "../../src/core/routing/find-route.js";
import { bearer, host, PEER, route, start, TO_HOST, TO_TRUNK, trunk } from "./calls.js";

const commandOf = ([, effects], type) => effects.find((effect) => effect.command?.type === type)?.command;
const planFor = (setup, policy) => planOf(start(setup, policy)[0].admission).right;
const refusalOf = ([, effects]) => effects.find(({ type }) => type === "clear")?.cause;
const OVER_SIP = accessVia({ name: "north", peer: PEER });

describe("09.07 9.2.1: selection of the interworking function", () => {
  it.each([
    ["65,0,0", { kind: "transparent", userRate: 300 }],
    ["7,0,0", { kind: "transparent", userRate: 9600 }],
    ["71,0,1", { kind: "non-transparent", radioRate: 12 }],
    ["0,0,1", { kind: "non-transparent", radioRate: 12 }],
    ["70,0,1", { kind: "non-transparent", radioRate: 6 }],
    ["2,0,1", { kind: "non-transparent", radioRate: 6 }],
  ])("serves %s towards a host", (cbst, mobile) => {
    const setup = { ...TO_HOST, bearer: bearer(cbst) };
    expect(planFor(setup)).toMatchObject({ mobile, fixed: { kind: "tcp" } });
    expect(commandOf(start(setup), "proceed")).toEqual({ type: "proceed" });
  });

  it.each([
    ["75,0,1", { kind: "non-transparent", radioRate: 14.5 }],
    ["75,0,0", { kind: "transparent", userRate: 14400 }],
    ["3,0,0", { kind: "transparent", userRate: "1200/75" }],
  ])("serves %s over SIP, and not on OsmoMSC", (cbst, mobile) => {
    expect(planFor({ ...TO_HOST, bearer: bearer(cbst), access: OVER_SIP })).toMatchObject({ mobile });
    expect(refusalOf(start({ ...TO_HOST, bearer: bearer(cbst) })).reason).toMatch(/OsmoMSC has no channel/);
  });

  it.each([
    ["71,0,2", undefined, "71,0,0"],
    ["71,0,3", undefined, "71,0,0"],
    ["71,0,2", OVER_SIP, "71,0,0"],
    ["71,0,3", OVER_SIP, "71,0,1"],
  ])("answers %s with what the MSC assigns (%#)", (cbst, access, chosen) => {
    const { gsm } = commandOf(start({ ...TO_HOST, bearer: bearer(cbst), access }), "proceed");
    expect(gsm.bearers).toEqual([bearer(chosen)]);
  });

  it.each([
    ["71,0,1", true, undefined],
    ["71,0,1", false, false],
    ["71,0,2", true, false],
  ])(
    "9.2.2: compression with %s, when rlp.compression is %s, is answered with %s",
    (cbst, allowed, answer) => {
      const setup = { ...TO_HOST, bearer: bearer(cbst, { compression: true }), access: OVER_SIP };
      const { gsm } = commandOf(start(setup, { rlp: { compression: allowed } }), "proceed");
      expect(gsm?.bearers[0].compression).toBe(answer);
    },
  );

  it.each([
    ["1,0,0", { modulation: "V.21", userRate: 300, fixedRate: true, errorControl: false }],
    ["1,0,1", { modulation: "V.21", userRate: 300, fixedRate: true }],
  ])("selects a calling modem for %s towards a trunk", (cbst, modem) => {
    expect(planFor({ ...TO_TRUNK, bearer: bearer(cbst) }).fixed).toMatchObject({ role: "caller", ...modem });
  });

  it.each([
    ["71,0,0", { userRate: 9600, flowControl: false }],
    ["70,0,1", { userRate: 4800, flowControl: true }],
    ["68,1,0", { userRate: 2400, flowControl: false }],
  ])("10.2.1.1: selects V.110 for %s towards a trunk, with no NIC (10.2.3.5)", (cbst, isdn) => {
    const { mobile, fixed } = planFor({ ...TO_TRUNK, bearer: bearer(cbst) });
    expect([fixed, mobile.nic ?? false]).toEqual([{ kind: "isdn", ...isdn }, false]);
  });

  it.each([
    ["7,1,0", true],
    ["71,1,0", false],
    ["7,0,0", false],
  ])("9.2.3.5: NIC with %s is %s", (cbst, nic) => {
    expect(planFor({ ...TO_HOST, bearer: bearer(cbst) }).mobile.nic).toBe(nic);
  });

  it("lets a route set the character format and the flow control", () => {
    const format = { dataBits: 7, parity: "even", stopBits: 2 };
    const routes = [route("*", host(), { format, flowControl: "none" })];
    expect(planFor({ ...TO_HOST, bearer: bearer("71,0,1") }, { routes })).toMatchObject({
      format,
      mobile: { flowControl: "none" },
    });
  });

  it.each([
    ["a18889211563a0", "outband"],
    ["a18889211563a0c8", "xon-xoff"],
    ["a18889211563a0cc", "none"],
  ])("9.2.4.5: takes the flow control of %s from its octet 7", (hex, flowControl) => {
    const setup = { ...TO_HOST, bearer: decodeBearer(Buffer.from(hex, "hex")), access: OVER_SIP };
    expect(planFor(setup).mobile.flowControl).toBe(flowControl);
  });

  it.each([
    [{ bearer: { transfer: "speech" } }, 65, /speech/],
    [{ bearer: { transfer: "unknown", problem: "user rate 9" } }, 65, /user rate 9/],
    [{ bearer: bearer("7,1,0", { transfer: "fax", modem: "none" }) }, 65, /Fax/],
    [{ bearer: bearer("71,1,1") }, 65, /[Ss]ynchronous/],
    [{ bearer: bearer("65,1,0") }, 65, /synchronous.* 300/i],
    [{ bearer: bearer("71,0,1", { rateAdaption: "other" }) }, 65, /V.120/],
    [{ bearer: bearer("71,0,0", { userRate: 12000 }) }, 65, /12000/],
    [{ access: { noData: "Too old." } }, 58, /Too old/],
    [{ called: "" }, 28, /no called number/],
    [{ called: "777" }, 3, /No route matches the number 777/],
    [{ called: "555", bearer: bearer("4,0,0", { userRate: 9600 }) }, 65, /needs modem V.22bis at 9600/],
  ])("refuses %j with cause %i, before any media", (setup, value, reason) => {
    const [call, effects] = start({ ...TO_HOST, ...setup });
    expect(call.phase.name).toBe("ended");
    expect(effects.slice(1)).toMatchObject([
      { type: "clear", cause: { value, reason: expect.stringMatching(reason) } },
      { type: "record" },
    ]);
  });

  it.each([
    ["1,0,0", trunk(["CLEARMODE"]), false, 58],
    ["65,0,0", trunk(["PCMA"]), false, 65],
    ["1,0,0", trunk(["PCMA"]), true, 34],
    ["65,0,0", trunk(["PCMA"], { withoutClearmode: "modem" }), true, 34],
    ["65,0,0", trunk(["PCMA", "CLEARMODE"], { withoutClearmode: "modem" }), true, undefined],
  ])("holds %s to its trunk's codecs and to the pool (%#)", (cbst, to, poolFull, value) => {
    const transition = start({ ...TO_TRUNK, bearer: bearer(cbst) }, { routes: [route("*", to)], poolFull });
    expect([refusalOf(transition)?.value, holdsModem(transition[0])]).toEqual([value, false]);
  });
});

describe("09.07 8: subscriptions", () => {
  const subscribers = [
    { mobile: "1001", services: ["bs26"] },
    { mobile: "10??", services: ["speech"] },
  ];
  it.each([
    ["1001", "71,0,0", undefined],
    ["1001", "70,0,0", 57],
    ["1002", "71,0,0", 57],
    ["2000", "71,0,0", 57],
  ])("%s with %s gets cause %s", (calling, cbst, value) => {
    expect(refusalOf(start({ ...TO_HOST, calling, bearer: bearer(cbst) }, { subscribers }))?.value).toBe(
      value,
    );
  });

  it("apply to the called mobile too", () => {
    const policy = { subscribers, routes: [route("*", { kind: "mobile" })] };
    expect(refusalOf(start({ ...TO_HOST, called: "1002" }, policy)).value).toBe(57);
  });
});

describe("routing", () => {
  it.each([
    ["555", "mobile:1002"],
    ["556", "trunk:pstn"],
  ])("puts a number that is written out ahead of the routes, but not a pattern: %s", (called, to) => {
    const numbers = [{ called: "555", mobile: "1002" }, { called: "5*" }];
    expect(start({ ...TO_TRUNK, called }, { numbers })[1]).toContainEqual({
      type: "progress",
      text: `routed to ${to}`,
    });
  });

  it("takes the first match", () => {
    const routes = [route("12?", host(1)), route("1*", host(2)), route("+49*", host(3)), route("*", host(4))];
    expect(
      ["123", "12", "+4930", "4930", "*99#"].map((called) => findRoute(routes, { called }).right.to.port),
    ).toEqual([1, 2, 3, 4, 4]);
  });

  it("matches as the equivalent regular expression does", () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[12*?]{1,6}$/), fc.stringMatching(/^[12]{1,7}$/), (pattern, called) => {
        const expected = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`).test(called);
        return (findRoute([route(pattern, host())], { called })._tag === "Right") === expected;
      }),
      { numRuns: 2000 },
    );
  });
});

describe("AT+CBST values", () => {
  it("are read as people type them", () => {
    expect(parseCbst(" at+cbst=7, 0, 1 ").right).toMatchObject({
      transfer: "audio",
      modem: "V.32",
      userRate: 9600,
      connectionElement: "non-transparent",
    });
  });

  it("give a bearer, or what was expected, for any text", () => {
    fc.assert(
      fc.property(fc.oneof(fc.string(), fc.stringMatching(/^\d{1,2},\d,\d$/)), (text) => {
        const result = parseCbst(text);
        return result._tag === "Right"
          ? result.right.userRate !== undefined
          : result.left.includes("AT+CBST");
      }),
      { numRuns: 1000 },
    );
  });
});
