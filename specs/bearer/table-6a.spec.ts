import { describe, expect, test } from "vitest";
import { toIsdn } from "../../src/core/negotiation/to-isdn.js";
import { changed, FAX, gsmOf, hex, octets, SPEECH, UDI, UDI_RLP, V21, V32, V32_RLP } from "./support.js";

const mapped = (gsm) => hex(toIsdn(gsmOf(gsm)).right.bearer);
const V110 = "88 90 21 48 40 bb";
const V110_OUTBAND = "88 90 21 48 46 bb";
const MODEM = "90 90 23 48 40 3b dc";

// prettier-ignore
describe("09.07 table 6A", () => {
  test.each([
    ["radio channel requirement", "half rate", changed(UDI, { 0: "81" }), V110],
    ["radio channel requirement", "full rate", UDI, V110],
    ["radio channel requirement", "dual, half rate preferred", changed(UDI, { 0: "c1" }), V110],
    ["radio channel requirement", "dual, full rate preferred", changed(UDI, { 0: "e1" }), V110],
    ["coding standard", "GSM", UDI, V110],
    ["transfer mode", "circuit", UDI, V110],
    ["transfer mode", "packet (note 7)", changed(UDI, { 0: "a9", 2: "91" }), "88 c0 a9"],
    ["information transfer capability", "speech", SPEECH, "80 90 a3"],
    ["information transfer capability", "unrestricted digital", UDI, V110],
    ["information transfer capability", "3.1 kHz audio", V32, MODEM],
    ["information transfer capability", "facsimile group 3", FAX, "90 90 a3"],
    ["compression", "allowed", changed(V32_RLP, { 1: "c8" }), "90 90 23 48 46 3b dc"],
    ["compression", "not allowed", V32_RLP, "90 90 23 48 46 3b dc"],
    ["structure", "SDU integrity", UDI_RLP, V110_OUTBAND],
    ["structure", "unstructured", UDI, V110],
    ["duplex mode", "half", changed(V32, { 1: "b0" }), "90 90 23 48 40 3b 9c"],
    ["duplex mode", "full", V32, MODEM],
    ["configuration", "point to point", UDI, V110],
    ["establishment", "demand", UDI, V110],
    ["NIRR", "6 kbit/s requested (note 12)", changed(UDI_RLP, { 1: "8a", 4: "14", 5: "43" }), "88 90 21 45 26 bb"],
    ["rate adaption", "none", V32, MODEM],
    ["rate adaption", "V.110", UDI, V110],
    ["rate adaption", "X.31 flag stuffing", changed(UDI_RLP, { 2: "91", 3: "20" }), "88 90 a9"],
    ["signalling access protocol", "I.440/I.450", UDI, V110],
    ...["X.21", "X.28 dedicated PAD, individual NUI", "X.28 dedicated PAD, universal NUI", "X.28 non-dedicated PAD", "X.32"]
      .map((name, i) => ["signalling access protocol", name, changed(UDI, { 2: (0x8a + i).toString(16) }), V110]),
    ["synchronous/asynchronous", "synchronous", changed(UDI, { 3: "20" }), "88 90 21 08 40 bb"],
    ["synchronous/asynchronous", "asynchronous", UDI, V110],
    ["user information layer 1 protocol", "default", UDI, V110],
    ["number of stop bits", "1", UDI, V110],
    ["number of stop bits", "2", changed(UDI, { 4: "55" }), "88 90 21 48 40 fb"],
    ["negotiation", "not possible", UDI, V110],
    ["number of data bits", "7", changed(UDI, { 4: "05" }), "88 90 21 48 40 b3"],
    ["number of data bits", "8", UDI, V110],
    ["user rate", "0.3 kbit/s", changed(UDI, { 4: "11", 5: "43" }), "88 90 21 5e 20 bb"],
    ["user rate", "1.2 kbit/s", changed(UDI, { 4: "12", 5: "43" }), "88 90 21 42 20 bb"],
    ["user rate", "2.4 kbit/s", changed(UDI, { 4: "13", 5: "43" }), "88 90 21 43 20 bb"],
    ["user rate", "4.8 kbit/s", changed(UDI, { 4: "14", 5: "43" }), "88 90 21 45 20 bb"],
    ["user rate", "9.6 kbit/s", UDI, V110],
    ["user rate", "12 kbit/s (note 7)", changed(UDI, { 4: "16" }), "88 90 21 5f 40 bb"],
    ["user rate", "1200/75 bit/s", changed(V21, { 4: "17", 6: "84" }), "90 90 23 57 20 3b d4"],
    ["intermediate rate", "8 kbit/s", V21, "90 90 23 5e 20 3b d1"],
    ["intermediate rate", "16 kbit/s", V32, MODEM],
    ["NIC on Tx", "does not require", changed(V32, { 3: "20" }), "90 90 23 08 40 3b dc"],
    ["NIC on Tx", "requires (note 7)", changed(V32, { 3: "20", 5: "73" }), "90 90 23 08 50 3b dc"],
    ["NIC on Rx", "cannot accept", changed(V32, { 3: "20" }), "90 90 23 08 40 3b dc"],
    ["NIC on Rx", "can accept (note 7)", changed(V32, { 3: "20", 5: "6b" }), "90 90 23 08 48 3b dc"],
    ...[["odd", 0], ["even", 2], ["none", 3], ["forced to 0", 4], ["forced to 1", 5]]
      .map(([name, code]) => ["parity", name, changed(UDI, { 4: "05", 5: `6${code}` }), `88 90 21 48 40 b${code}`]),
    ["connection element", "transparent", UDI, V110],
    ["connection element", "non-transparent", UDI_RLP, V110_OUTBAND],
    ["connection element", "both, transparent preferred", changed(UDI_RLP, { 6: "c0" }), V110],
    ["connection element", "both, non-transparent preferred", changed(UDI_RLP, { 6: "e0" }), V110_OUTBAND],
    ["modem type", "none", changed(V32, { 6: "80" }), "90 90 23 48 40 bb"],
    ["modem type", "V.21", V21, "90 90 23 5e 20 3b d1"],
    ["modem type", "V.22", changed(V21, { 4: "12", 6: "82" }), "90 90 23 42 20 3b d2"],
    ["modem type", "V.22bis", changed(V21, { 4: "13", 6: "83" }), "90 90 23 43 20 3b d3"],
    ["modem type", "V.23", changed(V21, { 4: "17", 6: "84" }), "90 90 23 57 20 3b d4"],
    ["modem type", "V.26ter", changed(V21, { 4: "13", 6: "85" }), "90 90 23 43 20 3b d7"],
    ["modem type", "V.32", V32, MODEM],
    ["modem type", "modem for undefined interface", changed(V32, { 6: "87" }), "90 90 23 48 40 bb"],
    ["modem type", "autobauding type 1", changed(V32_RLP, { 6: "a8" }), "90 90 23 60 26 bb"],
    ["user information layer 2 protocol", "X.25 link level", `${UDI_RLP} c6`, V110],
    ["user information layer 2 protocol", "ISO 6429, codeset 0", `${UDI_RLP} c8`, V110],
    ["user information layer 2 protocol", "COPnoFlCt", `${UDI_RLP} cc`, V110],
    ["user information layer 2 protocol", "videotex profile 1 (note 7)", `${UDI_RLP} ca`, V110],
    ["user information layer 2 protocol", "X.75 layer 2 modified (note 7)", `${UDI_RLP} cd`, V110],
  ])("row %s: %s", (_row, _value, gsm, isdn) => {
    expect(mapped(gsm)).toBe(isdn);
  });

  test.each([
    ["on the information transfer rate and symmetry: 64 kbit/s, and no octet 4b", UDI, V110],
    ["on flow control: out of band is a non-transparent call without octet 7", UDI_RLP, V110_OUTBAND],
    ["on layer 3: no octet 7", `${UDI_RLP} c6`, V110],
    ["2: no rate adaption is G.711 A-law", V32, MODEM],
    ["2: and so is V.110 in a modem call, as some phones write it", changed(V32, { 2: "89" }), MODEM],
    ["3: A-law is only for speech and 3.1 kHz audio", changed(UDI, { 2: "81" }), "88 90"],
    ["4: no octets 4a and 4b", UDI_RLP, V110_OUTBAND],
    ["5: no octet 5d without a modem type", changed(V32, { 6: "80" }), "90 90 23 48 40 bb"],
    ["6: no octet 6", `${UDI_RLP} c6`, V110],
    ["8: no NIC with unrestricted digital", changed(UDI, { 3: "20", 5: "7b" }), "88 90 21 08 40 bb"],
    ["8: no NIC with asynchronous data", changed(V32, { 5: "7b" }), MODEM],
    ["9: modem types in the coding of prA1", V32, MODEM],
    ["10: autobauding is in-band negotiation and a rate in the E bits", changed(V32_RLP, { 6: "a8" }), "90 90 23 60 26 bb"],
    ["11: speech implies A-law", SPEECH, "80 90 a3"],
    ["13: non-transparent 9600 has 16 kbit/s", UDI_RLP, V110_OUTBAND],
    ["13: non-transparent 2400 has 8 kbit/s, though GSM says 16", changed(UDI_RLP, { 4: "13" }), "88 90 21 43 26 bb"],
    ["13, 14: unrestricted digital with compression is 19200 at 32 kbit/s", changed(UDI_RLP, { 1: "c8" }), "88 90 21 4b 66 bb"],
    ["15: and so is every user rate with compression", changed(UDI_RLP, { 1: "c8", 4: "13" }), "88 90 21 4b 66 bb"],
  ])("note %s", (_, gsm, isdn) => {
    expect(mapped(gsm)).toBe(isdn);
  });

  test.each([
    ["fax alone gets an HLC", gsmOf(FAX), undefined, "91 84"],
    ["an HLC with fax alone passes unmodified", gsmOf(FAX), "91 81", "91 81"],
    ["fax before speech gets an HLC", gsmOf(FAX, SPEECH), undefined, "91 84"],
    ["speech before fax has none, whatever the mobile sent", gsmOf(SPEECH, FAX), "91 84", undefined],
  ])("note 1: %s", (_, gsm, sent, hlc) => {
    const isdn = toIsdn({ ...gsm, hlc: octets(sent) }).right;
    expect([hex(isdn.bearer), hex(isdn.hlc)]).toEqual(["90 90 a3", hlc]);
  });

  test("note on V.120: it is not mapped", () => {
    expect(toIsdn(gsmOf("a1 88 19 80 21 15 63 a0")).left).toEqual({ value: 65, reason: expect.stringMatching(/rate adaption/) });
  });

  test("beyond the table: 14.4 kbit/s maps to itself", () => {
    expect(mapped("a1 88 89 21 15 63 20 02 60 82")).toBe("88 90 21 49 66 bb");
  });

  test("10.2.1: the mobile's LLC and HLC go along", () => {
    const [llc, hlc] = [octets(V110), octets("91 81")];
    expect(toIsdn({ ...gsmOf(UDI), llc, hlc }).right).toMatchObject({ llc, hlc });
  });

  test("10.3.1.2: speech and data are 3.1 kHz audio throughout", () => {
    expect(hex(toIsdn(gsmOf(SPEECH, V32)).right.bearer)).toBe("90 90 a3");
  });
});
