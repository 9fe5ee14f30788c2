import * as E from "fp-ts/lib/Either.js";
import { describe, expect, test } from "vitest";
import { checkConfirmed } from "../../src/core/negotiation/confirm.js";
import { fromIsdn } from "../../src/core/negotiation/from-isdn.js";
import { changed, FAX, gsmOf, isdnOf, outcome, SPEECH, UDI, UDI_RLP, V21, V32, V32_RLP } from "./support.js";

const V110 = "88 90 21 48 40 bb";
const MODEM = "90 90 23 48 40 3b dc";
const AUTOBAUD = "90 90 23 60 a0";
const RLP = { connectionElement: "non-transparent" };
const COMPRESSED = { ...RLP, compression: true };

function mapped(bearer, { llc, hlc, ...preferences } = {}) {
  const given = { connectionElement: "transparent", compression: false, userRate: 9600, ...preferences };
  return outcome(E.map((each) => each && { bearers: [each] })(fromIsdn(isdnOf(bearer, llc, hlc), given)));
}

const refused = (words, value = 65) => ({ value, reason: expect.stringMatching(words) });
const code = (value) => value.toString(16);

// prettier-ignore
describe("09.07 table 6B", () => {
  test.each([
    ["radio channel requirement", "full rate", V110, UDI],
    ["coding standard", "CCITT", V110, UDI],
    ["information transfer capability", "speech", "80 90 a3", SPEECH],
    ["information transfer capability", "unrestricted digital", V110, UDI],
    ["information transfer capability", "3.1 kHz audio", MODEM, V32],
    ["information transfer capability", "restricted digital", changed(V110, { 0: "89" }), refused(/restricted digital/)],
    ["information transfer capability", "7 kHz audio", "91 90 a5", refused(/7 kHz audio/)],
    ["information transfer capability", "video", "98 90", refused(/video/)],
    ["transfer mode", "circuit", V110, UDI],
    ["transfer mode", "packet", changed(V110, { 1: "c0" }), UDI],
    ["information transfer rate", "64 kbit/s", V110, UDI],
    ["compression", "possible", V110, changed(UDI_RLP, { 1: "c8" }), COMPRESSED],
    ["compression", "not possible", V110, UDI_RLP, RLP],
    ["structure", "default", changed(V110, { 1: "10 80" }), UDI],
    ["structure", "8 kHz integrity", changed(V110, { 1: "10 90" }), UDI],
    ["structure", "SDU integrity", changed(V110, { 1: "10 c0" }), UDI_RLP, RLP],
    ["structure", "unstructured", changed(V110, { 1: "10 f0" }), UDI],
    ["configuration", "point to point", changed(V110, { 1: "10 80" }), UDI],
    ["NIRR", "no meaning", changed(V110, { 3: "45", 4: "20" }), changed(UDI_RLP, { 4: "14" }), RLP],
    ["establishment", "demand", changed(V110, { 1: "10 80" }), UDI],
    ["symmetry", "bidirectional symmetric", changed(V110, { 1: "10 00 90" }), UDI],
    ["information transfer rate from the destination", "64 kbit/s", changed(V110, { 1: "10 00 90" }), UDI],
    ["user information layer 1 protocol", "V.110", V110, UDI],
    ["user information layer 1 protocol", "G.711 A-law", MODEM, V32],
    ["user information layer 1 protocol", "X.31 flag stuffing", "88 90 29 08 c0", changed(UDI, { 2: "91", 3: "20" })],
    ["signalling access protocol", "I.440/I.450", V110, UDI],
    ["synchronous/asynchronous", "synchronous", "88 90 21 88", changed(UDI, { 3: "20" }), RLP],
    ["synchronous/asynchronous", "asynchronous", "88 90 21 c8", UDI],
    ["negotiation", "not possible", MODEM, V32],
    ["negotiation", "in-band negotiation possible", AUTOBAUD, changed(V32_RLP, { 6: "a8" }), RLP],
    ...[["0.3", "5e", "11"], ["1.2", "42", "12"], ["2.4", "43", "13"], ["4.8", "45", "14"]].map(([rate, isdn, gsm]) =>
      ["user rate", `${rate} kbit/s`, changed(V110, { 3: isdn, 4: "20" }), changed(UDI, { 4: gsm, 5: "43" })]),
    ["user rate", "9.6 kbit/s", V110, UDI],
    ["user rate", "12 kbit/s (note 13)", changed(V110, { 3: "5f" }), changed(UDI, { 4: "16" })],
    ["user rate", "19.2 kbit/s", changed(V110, { 3: "4b", 4: "66" }), changed(UDI_RLP, { 1: "c8" }), COMPRESSED],
    ["user rate", "indicated by E bits", AUTOBAUD, V32],
    ...Object.entries({
      600: 1, 3600: 4, 7200: 6, 8000: 7, 14400: 9, 16000: 10, 32000: 12, 48000: 14, 56000: 15, 64000: 16, 134.5: 21, 100: 22,
      "75/1200": 23, "1200/75": 24, 110: 27, 150: 28, 200: 29,
    }).map(([rate, value]) => ["user rate", `${rate} bit/s`, changed(V110, { 3: code(0x40 + value) }), refused(`user rate ${rate},`)]),
    ["intermediate rate", "8 kbit/s", "90 90 23 5e 20 3b d1", V21],
    ["intermediate rate", "16 kbit/s", V110, UDI],
    ["intermediate rate", "32 kbit/s (note 18)", changed(V110, { 3: "4b", 4: "66" }), changed(UDI_RLP, { 1: "c8" }), COMPRESSED],
    ["NIC on Tx", "does not require", changed(MODEM, { 3: "08" }), changed(V32, { 3: "20" })],
    ["NIC on Tx", "requires (note 13)", changed(MODEM, { 3: "08", 4: "50" }), changed(V32, { 3: "20", 5: "73" })],
    ["NIC on Rx", "cannot accept", changed(MODEM, { 3: "08" }), changed(V32, { 3: "20" })],
    ["NIC on Rx", "can accept (note 13)", changed(MODEM, { 3: "08", 4: "48" }), changed(V32, { 3: "20", 5: "6b" })],
    ["flow control on Tx", "required", changed(V110, { 4: "46" }), UDI_RLP, RLP],
    ["flow control on Rx", "can accept", changed(V110, { 4: "42" }), UDI_RLP, RLP],
    ["number of stop bits", "1", V110, UDI],
    ["number of stop bits", "2", changed(V110, { 5: "fb" }), changed(UDI, { 4: "55" })],
    ["number of stop bits", "not used", changed(V110, { 5: "9b" }), UDI],
    ["number of stop bits", "1.5", changed(V110, { 5: "db" }), refused(/stop bits 1.5/)],
    ["number of data bits", "7", changed(V110, { 5: "b3" }), changed(UDI, { 4: "05" })],
    ["number of data bits", "8", V110, UDI],
    ["number of data bits", "not used", changed(V110, { 5: "a3" }), UDI],
    ["number of data bits", "5", changed(V110, { 5: "ab" }), refused(/data bits 5/)],
    ...[["odd", 0], ["even", 2], ["none", 3], ["forced to 0", 4], ["forced to 1", 5]]
      .map(([name, value]) => ["parity", name, changed(V110, { 5: `b${value}` }), changed(UDI, { 4: "05", 5: `6${value}` })]),
    ["connection element", "transparent", V110, UDI],
    ["connection element", "non-transparent", V110, UDI_RLP, RLP],
    ["connection element", "both, transparent preferred", V110, changed(UDI_RLP, { 6: "c0" }), { connectionElement: "both-transparent" }],
    ["connection element", "both, non-transparent preferred", V110, changed(UDI_RLP, { 6: "e0" }), { connectionElement: "both-non-transparent" }],
    ["duplex mode", "half (note 13)", changed(MODEM, { 6: "9c" }), changed(V32, { 1: "b0" })],
    ["duplex mode", "full", MODEM, V32],
    ["modem type", "reserved", "88 90 21 48 40 3b c0", UDI],
    ...[["V.21", "d1", 1], ["V.22", "d2", 2], ["V.22bis", "d3", 3], ["V.23", "d4", 4], ["V.26ter", "d7", 5], ["V.32", "dc", 6]]
      .map(([name, isdn, gsm]) => ["modem type", name, changed(MODEM, { 6: isdn }), changed(V32, { 6: `8${gsm}` })]),
    ...[["V.26", "d5"], ["V.26bis", "d6"], ["V.27", "d8"], ["V.27bis", "d9"], ["V.29", "db"], ["V.35", "dd"]]
      .map(([name, isdn]) => ["modem type", name, changed(MODEM, { 6: isdn }), refused(`modem type ${name},`)]),
    ["user information layer 2 protocol", "Q.921", `${V110} c2`, UDI_RLP, RLP],
    ["user information layer 2 protocol", "X.25 link level", `${V110} c6`, UDI_RLP, RLP],
    ["user information layer 3 protocol", "Q.931", `${V110} c2 e2`, UDI],
    ["user information layer 3 protocol", "X.25 packet level", `${V110} c6 e6`, UDI],
  ])("row %s: %s", (_row, _value, isdn, gsm, given?) => {
    expect(mapped(isdn, given)).toEqual(gsm);
  });

  test.each([
    ["in general: a value outside the table clears the call", "88 90 28 48 80", refused(/V.120/)],
    ["in general: so does a reserved one", changed(V110, { 5: "b9" }), refused(/reserved parity 1/)],
    ["in general: so does a national coding", changed(V110, { 0: "c8" }), refused(/coding standard 2/)],
    ["in general: so does a rate of 2 × 64 kbit/s", "88 91", refused(/128000/)],
    ["in general: the LLC stands in for absent octets 5 to 5d", "88 90", UDI, { llc: V110 }],
    ["in general: also an LLC with octet 3a", "88 90", UDI, { llc: "08 c0 90 21 48 40 bb" }],
    ["in general: but not for those that are there", V110, UDI, { llc: "88 90 21 43 20 bb" }],
    ["in general: the LLC gives 3.1 kHz audio its modem", "90 90 a3", V32, { llc: MODEM }],
    ["*: configuration, establishment and duplex mode are inserted", "88 90 21 c8", UDI],
    ["1: the connection element is the network's", V110, UDI_RLP, RLP],
    ["2: 3.1 kHz audio needs a modem type", "90 90 23 48 40 bb", undefined],
    ["3: an HLC of fax makes 3.1 kHz audio fax", "90 90 a3", FAX, { hlc: "91 84" }],
    ["3: and not unrestricted digital", V110, UDI, { hlc: "91 84" }],
    ["4: without octet 4a the defaults apply", V110, UDI],
    ["5: transparent is unstructured", changed(V110, { 1: "10 c0" }), UDI],
    ["6: a transparent call keeps its intermediate rate", "88 90 21 43 20 bb", changed(UDI, { 4: "13", 5: "43" })],
    ["6: any other has 16 kbit/s", "88 90 21 43 20 bb", changed(UDI_RLP, { 4: "13" }), RLP],
    ["7: no modem with unrestricted digital", "88 90 21 48 40 3b dc", UDI],
    ["7: no modem with fax", changed(MODEM, { 6: "db" }), FAX, { hlc: "91 84" }],
    ["8: an asynchronous non-transparent bearer has no octet 7", V110, UDI_RLP, RLP],
    ["9: non-transparent has SDU integrity", changed(V110, { 1: "10 f0" }), UDI_RLP, RLP],
    ["10: layers 2 and 3 are not mapped", `${V110} cd e7`, UDI_RLP, RLP],
    ["11: 3.1 kHz audio has no rate adaption", changed(MODEM, { 2: "21" }), V32],
    ["12: the first edition's modem types are accepted", changed(MODEM, { 6: "cc" }), V32],
    ["14: no NIC with unrestricted digital", "88 90 21 08 d8", changed(UDI, { 3: "20" })],
    ["14: no NIC with asynchronous data", changed(MODEM, { 4: "58" }), V32],
    ["15: flow control on Tx without it on Rx is released", changed(V110, { 4: "44" }), refused(/flow control/, 88), RLP],
    ["16: a transparent call gets the modem of the preferred rate", AUTOBAUD, changed(V21, { 4: "13", 6: "83" }), { userRate: 2400 }],
    ["16: any other gets autobauding, whatever the modem type", "90 90 23 60 20 3b de", changed(V32_RLP, { 6: "a8" }), RLP],
    ["16: unrestricted digital is rejected", "88 90 21 e0", refused(/E bits/)],
    ["17: NIRR is the network's, which leaves it off", changed(V110, { 3: "45", 4: "20" }), changed(UDI_RLP, { 4: "14" }), RLP],
    ["19: 19200 needs compression", changed(V110, { 3: "4b", 4: "66" }), refused(/19200/), RLP],
    ["19: and so a non-transparent call", changed(V110, { 3: "4b", 4: "66" }), refused(/19200/), { compression: true }],
  ])("note %s", (_, isdn, gsm, given?) => {
    expect(mapped(isdn, given)).toEqual(gsm);
  });

  test.each([
    ["accepts", "out-of-band", "46", "", true],
    ["accepts, and does not require,", "out-of-band", "42", "", true],
    ["accepts", "in-band", "46", " c8", false],
    ["accepts", "no", "46", " cc", false],
    ["has no", "out-of-band", "40", "", false],
    ["has no", "in-band", "40", " c8", true],
    ["has no", "no", "40", " cc", true],
  ])("note 15: an adapter that %s flow control, and a mobile with %s flow control", (_a, _m, octet5b, octet7, suits) => {
    const call = { offered: gsmOf(UDI_RLP), confirmed: gsmOf(UDI_RLP + octet7), isdn: isdnOf(changed(V110, { 4: octet5b })) };
    expect(outcome(checkConfirmed({ ...call, wholeElement: true }))).toEqual(suits ? UDI_RLP + octet7 : refused(/flow control/, 88));
    // MNCC drops octet 7, so nothing can be held against the mobile.
    expect(outcome(checkConfirmed({ ...call, wholeElement: false }))).toEqual(UDI_RLP + octet7);
  });
});
