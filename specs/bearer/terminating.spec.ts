import { describe, expect, test } from "vitest";
import { checkConfirmed } from "../../src/core/negotiation/confirm.js";
import { selectOffer } from "../../src/core/negotiation/offer.js";
import {
  changed,
  FAX,
  gsmOf,
  hex,
  isdnOf,
  outcome,
  SPEECH,
  UDI,
  UDI_RLP,
  V21,
  V32,
  V32_RLP,
} from "./support.js";

const [AUDIO, DIGITAL, FAX_HLC] = ["90 90 a3", "88 90", "91 84"];
const [V110, MODEM] = ["88 90 21 48 40 bb", "90 90 23 48 40 3b dc"];
const preferences = { connectionElement: "transparent", compression: false, userRate: 9600 };
const offer = (isdn, stored?, subscription?) => selectOffer({ isdn, stored, subscription, preferences });

// prettier-ignore
describe("09.07 10.2.2: the bearer in the SETUP to a mobile", () => {
  test.each([
    ["HLR case 1a: no ISDN BC, and a stored GSM BC", isdnOf(undefined), gsmOf(V21), V21],
    ["HLR case 1a: 3.1 kHz audio alone, and a stored GSM BC", isdnOf(AUDIO), gsmOf(V21), V21],
    ["HLR case 1a: two stored GSM BCs", isdnOf(AUDIO), gsmOf(SPEECH, V21), `${SPEECH}, circular, ${V21}`],
    ["HLR case 1b: none stored", isdnOf(AUDIO), undefined, undefined],
    ["HLR case 2: unrestricted digital with a rate, whatever is stored", isdnOf(V110), gsmOf(V21), UDI],
    ["HLR case 2: the rate in the LLC", isdnOf(DIGITAL, V110), gsmOf(V21), UDI],
    ["HLR case 2: a modem type", isdnOf(MODEM), undefined, V32],
    ["HLR case 2, footnote 1: autobauding counts as a modem type", isdnOf("90 90 23 e0"), gsmOf(V21), V32],
    ["HLR case 3a: fax, and teleservice 62 stored", isdnOf(AUDIO, undefined, FAX_HLC), gsmOf(changed(FAX, { 4: "14", 5: "43" })), changed(FAX, { 4: "14", 5: "43" })],
    ["HLR case 3a: fax, and teleservice 61 stored", isdnOf(AUDIO, undefined, FAX_HLC), gsmOf(FAX, SPEECH), `${FAX}, circular, ${SPEECH}`],
    ["HLR case 3b: fax, and teleservice 62 subscribed", isdnOf(AUDIO, undefined, FAX_HLC), undefined, FAX, ["ts62"]],
    ["HLR case 3b: fax, and teleservice 61 subscribed", isdnOf(AUDIO, undefined, FAX_HLC), undefined, `${SPEECH}, circular, ${FAX}`, ["ts61"]],
    ["HLR case 4: unrestricted digital alone, multi-numbering", isdnOf(DIGITAL), gsmOf(UDI_RLP), UDI_RLP],
    ["HLR case 4: unrestricted digital alone, single numbering", isdnOf(DIGITAL), undefined, undefined],
    ["VMSC rule 1: nothing in the IAM, nothing retrieved", isdnOf(undefined), undefined, undefined],
    ["VMSC rule 2: nothing in the IAM, a BC retrieved", isdnOf(undefined), gsmOf(UDI), UDI],
    ["VMSC rule 3: 3.1 kHz audio with a rate and no modem type", isdnOf("90 90 23 c8"), gsmOf(V21), V21],
    ["VMSC rule 3: the same, and nothing retrieved", isdnOf("90 90 23 c8"), undefined, undefined],
    ["VMSC rule 4: a modem type, whatever was retrieved", isdnOf(MODEM), gsmOf(SPEECH), V32],
    ["VMSC rule 5: fax to a number whose bearer is not fax", isdnOf(MODEM, undefined, FAX_HLC), gsmOf(V21), FAX],
    ["VMSC rule 6: V.110 with no rate, a BC retrieved", isdnOf("88 90 a1"), gsmOf(UDI_RLP), UDI_RLP],
    ["VMSC rule 6: V.110 with no rate, nothing retrieved", isdnOf("88 90 a1"), undefined, undefined],
    ["10.3.1.3 a: alternate speech and data as from the PSTN", isdnOf(AUDIO), gsmOf(SPEECH, V32, "sequential"), `${SPEECH}, sequential, ${V32}`],
  ])("%s", (_, isdn, stored, expected, subscription?) => {
    expect(outcome(offer(isdn, stored, subscription))).toBe(expected);
  });

  test("the LLC and HLC are sent with the GSM BC", () => {
    const { llc, hlc } = offer(isdnOf(DIGITAL, V110, "91 81")).right;
    expect([hex(llc), hex(hlc)]).toEqual([V110, "91 81"]);
  });
});

// prettier-ignore
describe("09.07 9.2.2: CALL CONFIRMED", () => {
  const confirm = (offered, confirmed, isdn = isdnOf(AUDIO)) => outcome(checkConfirmed({ offered, confirmed, isdn, wholeElement: true }));

  test("without a bearer it accepts the offer", () => {
    expect(confirm(gsmOf(V32), undefined)).toBe(V32);
  });

  test.each([
    ["the connection element", V32, V32_RLP],
    ["compression", changed(V32_RLP, { 1: "c8" }), V32_RLP],
    ["data bits, stop bits and parity", V32, changed(V32, { 4: "45", 5: "62" })],
    ["the layer 2 protocol", V32_RLP, `${V32_RLP} c8`],
    ["the rate and the modem", V32, V21],
  ])("it may change %s", (_, offered, confirmed) => {
    expect(confirm(gsmOf(offered), gsmOf(confirmed))).toBe(confirmed);
  });

  test("9.3.1.3: it may put data first, or take only fax", () => {
    expect(confirm(gsmOf(SPEECH, V32), gsmOf(V32, SPEECH))).toBe(`${V32}, circular, ${SPEECH}`);
    expect(confirm(gsmOf(SPEECH, FAX), gsmOf(FAX))).toBe(FAX);
  });

  test("b) with single numbering it names the service", () => {
    expect(confirm(undefined, gsmOf(V21))).toBe(V21);
  });

  test.each([
    ["has no bearer when none was offered", undefined, undefined, /named none/],
    ["changes the transfer capability", gsmOf(V32), gsmOf(UDI), /another service/],
    ["changes data to speech", gsmOf(V32), gsmOf(SPEECH), /another service/],
    ["changes to synchronous", gsmOf(V32), gsmOf(changed(V32, { 3: "20" })), /another service/],
    ["drops one of two bearers", gsmOf(SPEECH, V32), gsmOf(V32), /another service/],
    ["takes a transparent rate that the caller has not", gsmOf(V32), gsmOf(V21), /9600.*300/, isdnOf(MODEM)],
    ["takes characters of another length than the caller's", gsmOf(UDI), gsmOf(changed(UDI, { 4: "05" })), /7N1/, isdnOf(V110)],
  ])("the call is released if it %s", (_, offered, confirmed, words, isdn?) => {
    expect(confirm(offered, confirmed, isdn)).toEqual({ value: 88, reason: expect.stringMatching(words) });
  });
});
