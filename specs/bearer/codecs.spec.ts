import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readGsmFields } from "../../codecs/bearer-fields.js";
import { decodeBearer, encodeBearer } from "../../codecs/bearer-ie.js";
import { decodeHighLayer } from "../../codecs/q931.js";
import { SIP_ACCESS } from "../../src/core/negotiation/access.js";
import { checkConfirmed } from "../../src/core/negotiation/confirm.js";
import { negotiate } from "../../src/core/negotiation/negotiate.js";
import { selectOffer } from "../../src/core/negotiation/offer.js";
import { toIsdn } from "../../src/core/negotiation/to-isdn.js";
import { changed, FAX, hex, octets, UDI, UDI_RLP, V21, V32, V32_RLP } from "./support.js";

const rewritten = (text) => hex(encodeBearer(decodeBearer(octets(text))));

/** Random octets seldom get past octet 4, so most cases are a good element with some bits flipped and its end cut. */
const near = (samples) =>
  fc.oneof(
    { weight: 1, arbitrary: fc.uint8Array({ maxLength: 20 }) },
    {
      weight: 5,
      arbitrary: fc
        .tuple(fc.constantFrom(...samples), fc.array(fc.nat(95), { maxLength: 3 }), fc.nat(40))
        .map(([sample, flips, length]) => {
          const contents = octets(sample);
          for (const bit of flips) contents[(bit >> 3) % contents.length] ^= 1 << (bit & 7);
          return contents.slice(0, length);
        }),
    },
  );
const anyGsm = near([UDI, `${UDI_RLP} c8`, V21, V32_RLP, FAX, "a1 88 89 21 15 63 20 02 60 82"]);
const anyIsdn = near(["88 90 21 48 40 bb", "90 90 23 48 40 3b dc", "90 90 a3", "88 90", "90 90 23 60 a0"]);
const RUNS = { numRuns: 2000 };

describe("GSM 04.08 10.5.4.5", () => {
  test.each([
    ["a modem call that says V.110", changed(V32, { 2: "89" }), V32],
    ["fax that says V.110", changed(FAX, { 2: "89" }), FAX],
    ["an intermediate rate that does not fit", changed(V21, { 5: "63" }), V21],
    ["a reserved intermediate rate and structure", changed(V21, { 1: "98", 5: "03" }), V21],
    ["a last octet without its extension bit", changed(UDI, { 6: "00" }), UDI],
    ["octets that no phase has defined", `${UDI_RLP} ff ff`, UDI_RLP],
    ["speech versions", "60 04 02 00 05 81", "a0"],
  ])("%s is read leniently and written strictly", (_, text, strict) => {
    expect(rewritten(text)).toBe(strict);
  });

  test("octets 3a, 5a, 5b and 6d to 6g have their fields", () => {
    expect(readGsmFields(octets("60 04 81")).values).toMatchObject({
      speechVersion1: "full rate 3",
      speechVersion2: "half rate 1",
    });
    expect(readGsmFields(octets("a1 88 19 00 f0 21 15 63 20 44 53 25 c8 c8")).values).toMatchObject({
      ...{ otherRateAdaption: "V.120", v120Header: true, v120LliNegotiation: false, otherModem: "V.34" },
      ...{
        fixedNetworkRate: 28800,
        accepts14k4: true,
        accepts9k6: true,
        accepts4k8: false,
        trafficChannels: 4,
      },
      ...{ modifiableChannels: 2, wantedRate: 28800, accepts28k8: true, asymmetry: "downlink biased" },
      layer2: "ISO 6429",
    });
  });

  test("a rate with no code is not written", () => {
    expect(() => encodeBearer({ ...decodeBearer(octets(UDI)), userRate: 600 })).toThrow(/user rate.*600/);
  });

  test("any octets decode, negotiate and map without a throw, and what was read can be written", () => {
    const terms = { access: SIP_ACCESS, compression: true };
    const property = fc.property(anyGsm, (contents) => {
      const bearer = decodeBearer(contents);
      negotiate({ bearers: [bearer] }, terms);
      toIsdn({ bearers: [bearer] });
      if (bearer.transfer === "unknown") return bearer.problem.length > 0;
      const once = encodeBearer(bearer);
      expect(encodeBearer(decodeBearer(once))).toEqual(once);
    });
    fc.assert(property, RUNS);
  });
});

test("Q.931: any three elements give a cause, no bearer, or one that can be written and confirmed", () => {
  const preferences = { connectionElement: "both-non-transparent", compression: true, userRate: 9600 };
  const property = fc.property(
    anyIsdn,
    fc.option(anyIsdn, { nil: undefined }),
    near(["91 84"]),
    (bearer, llc, hlc) => {
      decodeHighLayer(hlc);
      const isdn = { bearer, llc, hlc };
      const { left, right: offered } = selectOffer({ isdn, preferences });
      if (left) expect([65, 88]).toContain(left.value);
      if (!offered) return;
      expect(encodeBearer(offered.bearers[0]).length).toBeGreaterThan(0);
      checkConfirmed({ offered, confirmed: offered, isdn, wholeElement: true });
    },
  );
  fc.assert(property, RUNS);
});
