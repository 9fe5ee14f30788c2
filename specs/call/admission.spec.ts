import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { findRoute } from "../../src/core/routing/find-route.js";
import { bearer, host, route, start, TO_HOST, TO_TRUNK, trunk } from "./calls.js";

const commandOf = ([, effects], type) => effects.find((effect) => effect.command?.type === type)?.command;

describe("09.07 9.2.1: selection of the interworking function", () => {
  it.each([
    ["65,0,0", { kind: "transparent", userRate: 300 }],
    ["7,0,0", { kind: "transparent", userRate: 9600 }],
    ["71,0,1", { kind: "non-transparent", radioRate: 12 }],
    ["0,0,1", { kind: "non-transparent", radioRate: 12 }],
    ["70,0,1", { kind: "non-transparent", radioRate: 6 }],
    ["2,0,1", { kind: "non-transparent", radioRate: 6 }],
  ])("serves %s towards a host", (cbst, mobile) => {
    const transition = start({ ...TO_HOST, bearer: bearer(cbst) });
    expect(commandOf(transition, "open").plan).toMatchObject({ mobile, fixed: { kind: "tcp" } });
    expect(commandOf(transition, "proceed")).toEqual({ type: "proceed" });
  });

  it.each(["71,0,2", "71,0,3"])("answers %s with transparent, which is what OsmoMSC assigns", (cbst) => {
    expect(commandOf(start({ ...TO_HOST, bearer: bearer(cbst) }), "proceed").bearer).toEqual(
      bearer("71,0,0"),
    );
  });

  it.each(["1,0,0", "1,0,1", "0,0,1"])("selects a calling V.21 modem for %s towards a trunk", (cbst) => {
    expect(commandOf(start({ ...TO_TRUNK, bearer: bearer(cbst) }), "open").plan.fixed).toEqual({
      kind: "modem",
      modulation: "V.21",
      role: "caller",
      userRate: 300,
    });
  });

  it("lets a route set the character format and the flow control", () => {
    const format = { dataBits: 7, parity: "even", stopBits: 2 };
    const transition = start({ ...TO_HOST, bearer: bearer("71,0,1") }, [
      route("*", host(), { format, flowControl: "none" }),
    ]);
    expect(commandOf(transition, "open").plan).toMatchObject({ format, mobile: { flowControl: "none" } });
  });

  it.each([
    [{ bearer: { transfer: "speech" } }, 65, /speech/],
    [{ bearer: { transfer: "unknown", problem: "user rate 9" } }, 65, /user rate 9/],
    [{ bearer: bearer("7,0,0", { transfer: "fax" }) }, 65, /Fax/],
    [{ bearer: bearer("71,1,0") }, 65, /Synchronous/],
    [{ bearer: bearer("71,0,1", { rateAdaption: "other" }) }, 65, /V.120/],
    [{ bearer: bearer("3,0,0") }, 65, /no channel for 1200\/75/],
    [{ bearer: bearer("71,0,0", { userRate: 12000 }) }, 65, /no channel for 12000/],
    [{ access: { name: "MSC", noData: "Too old." } }, 58, /Too old/],
    [{ called: "" }, 28, /no called number/],
    [{ called: "777" }, 3, /No route matches the number 777/],
    [{ called: "555" }, 65, /Unrestricted digital/],
    [{ called: "555", bearer: bearer("7,0,1") }, 65, /needs modem V.32 at 9600/],
    [{ called: "555", bearer: bearer("0,0,0") }, 65, /autobauding at 9600/],
  ])("refuses %j with cause %i, before any media", (setup, value, reason) => {
    const [call, effects] = start({ ...TO_HOST, ...setup });
    expect(call.phase.name).toBe("ended");
    expect(effects.slice(1)).toMatchObject([
      { type: "clear", cause: { value, reason: expect.stringMatching(reason) } },
      { type: "record" },
    ]);
  });

  it("refuses a modem call on a trunk without G.711", () => {
    expect(start(TO_TRUNK, [route("*", trunk(["CLEARMODE"]))])[1][1].cause).toMatchObject({ value: 58 });
  });
});

describe("routing", () => {
  it("takes the first match", () => {
    const routes = [route("12?", host(1)), route("1*", host(2)), route("+49*", host(3)), route("*", host(4))];
    expect(
      ["123", "12", "+4930", "4930", "*99#"].map((called) => findRoute(routes, called).right.to.port),
    ).toEqual([1, 2, 3, 4, 4]);
  });

  it("matches as the equivalent regular expression does", () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[12*?]{1,6}$/), fc.stringMatching(/^[12]{1,7}$/), (pattern, called) => {
        const expected = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`).test(called);
        return (findRoute([route(pattern, host())], called)._tag === "Right") === expected;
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
