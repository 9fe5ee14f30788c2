import { describe, expect, test } from "vitest";
import { stepCall } from "../../src/core/call/control.js";
import { accessVia, NMT_LINE } from "../../src/core/negotiation/access.js";
import { bearer, host, PEER, route, start, trunk } from "./calls.js";

const [A, B] = ["6909265", "6111111"];
const EXCHANGE = { name: "mtx", peer: PEER, nmt: true };
const PCMA = { address: "127.0.0.1", port: 4000, codec: "PCMA", payloadType: 8 };
const number = (called, mobile, cbst?, rest?) => ({
  ...{ called, mobile, parity: "strip", ...rest },
  ...(cbst && { bearer: { bearers: [bearer(cbst)] } }),
});
const POLICY = {
  onNmtLines: new Set([A, B]),
  // These are GSM's.
  subscribers: [{ mobile: "1001", services: ["async", "speech"] }],
  routes: [
    route("1", host()),
    route("2", trunk(["PCMA"]), { dms: bearer("4,0,0") }),
    route("3", trunk(["CLEARMODE"]), { dms: bearer("71,0,1") }),
    route("4", trunk(["CLEARMODE", "PCMU"])),
    route("5", trunk(["CLEARMODE"])),
    route("7", trunk(["PCMA"]), { dms: bearer("4,0,1"), flowControl: "xon-xoff" }),
    route("6", trunk(["PCMA"]), { dms: bearer("4,1,0") }),
  ],
  numbers: [
    number("10", B),
    number("11", B, "4,0,1", { format: { dataBits: 7, parity: "even", stopBits: 1 } }),
    number("12", "1001"),
    number("13", "1001", "71,0,1"),
    number("14", "6222222", "4,0,1", { via: EXCHANGE }),
  ],
};

const onLine = { calling: A, origin: { kind: "mobile", access: NMT_LINE, connection: "m1" } };
const overSip = {
  calling: A,
  origin: { kind: "mobile", access: accessVia(EXCHANGE) },
  offer: { sdp: "", formats: [PCMA] },
};
const fromTrunk = (codec) => ({
  origin: { kind: "trunk", trunk: trunk([codec]).trunk },
  offer: { sdp: "", formats: [{ ...PCMA, codec }] },
});

/** The legs that the call gets once its callee has confirmed, or the cause of its refusal. */
function outcome(called, setup) {
  const [first, effects] = start({ called, ...setup }, POLICY);
  let call = first;
  const local = { address: "127.0.0.1", port: 20000 };
  const callee = call.admission?.caller === "fixed" ? "mobile" : "fixed";
  const step = (from, event) => effects.push(...([call] = stepCall(call, { from, event }, 0))[1]);
  if (setup.bearer) step("mobile", { type: "media", remote: { ...PCMA, codec: "CLEARMODE" } });
  step("media", { type: "opened", local: { mobile: local, fixed: local } });
  step(callee, { type: "confirmed", gsm: undefined });
  const cause = effects.find(({ type }) => type === "clear")?.cause.value;
  const name = ({ kind, role, characterBits, modulation, errorControl, flowControl }) =>
    kind === "dms"
      ? `dms ${role} ${characterBits}${flowControl === "outband" ? "" : ` ${flowControl}`}`
      : kind === "modem"
        ? `${modulation} ${errorControl}`
        : kind;
  return (
    cause ?? (call.plan.kind === "speech" ? "speech" : `${name(call.plan.mobile)}, ${name(call.plan.fixed)}`)
  );
}

describe("the service of an NMT call", () => {
  test.each([
    ["to a host", "1", onLine, "dms responder 8, tcp"],
    ["to a modem, with V.42 whatever the bearer says", "2", onLine, "dms responder 8, V.22bis true"],
    ["to a modem, with the route's flow control", "7", onLine, "dms responder 8 xon-xoff, V.22bis true"],
    ["to a terminal adapter", "3", onLine, "dms responder 8, isdn"],
    ["to a trunk", "4", onLine, "speech"],
    ["to a trunk with no G.711", "5", onLine, 58],
    ["to a synchronous modem", "6", onLine, 65],
    ["to another NMT mobile", "10", onLine, "speech"],
    ["to its data number", "11", onLine, "dms responder 7, dms initiator 7"],
    ["to a GSM mobile on MNCC", "12", onLine, 65],
    ["to its data number", "13", onLine, "dms responder 8, non-transparent"],
    ["from an exchange on SIP", "1", overSip, "dms responder 8, tcp"],
    ["from a telephone", "10", fromTrunk("PCMA"), "speech"],
    ["from a modem", "11", fromTrunk("PCMA"), "dms initiator 7, V.22bis true"],
    ["from a terminal adapter", "10", fromTrunk("CLEARMODE"), "dms initiator 8, isdn"],
    ["from a modem, to an exchange on SIP", "14", fromTrunk("PCMA"), "dms initiator 8, V.22bis true"],
    ["from a GSM mobile", "10", { bearer: bearer("71,0,1") }, "non-transparent, dms initiator 8"],
    ["from a GSM telephone on MNCC", "10", { bearer: { transfer: "speech" } }, 65],
  ])("%s", (_, called, setup, expected) => {
    expect(outcome(called, setup)).toBe(expected);
  });
});

test("a number's rewrite.calling applies to a call from another mobile", () => {
  const numbers = [number("20", "1002", undefined, { rewrite: { calling: { strip: 1, prefix: "+49" } } })];
  let [call] = start({ called: "20", bearer: bearer("71,0,1") }, { numbers });
  [call] = stepCall(
    call,
    { from: "mobile", event: { type: "media", remote: { ...PCMA, codec: "CLEARMODE" } } },
    0,
  );
  const [, effects] = stepCall(call, { from: "media", event: { type: "opened", local: { fixed: PCMA } } }, 0);
  expect(effects.find(({ type }) => type === "dial")).toMatchObject({ called: "1002", calling: "+49001" });
});
