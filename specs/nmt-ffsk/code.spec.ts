import { describe, expect, it } from "vitest";
import { correctBursts, differsByBursts, digitsOf, frameBits } from "../../codecs/nmt/code.js";
import { inverted, someDigits } from "./signals.js";

function decoded(coded) {
  const message = new Uint8Array(64);
  correctBursts(coded, 140, message);
  return digitsOf(message);
}

const withErrors = (coded, at, pattern) =>
  coded.map((bit, i) => (i >= at && i < at + 6 ? bit ^ ((pattern >> (i - at)) & 1) : bit));

describe("the code of NMT Doc 450-1", () => {
  it("4.6.2: encodes the worked example as printed", () => {
    const bits = frameBits("135C640000000000").join("");
    expect(bits.slice(0, 26)).toBe("101010101010101" + "11100010010");
    expect(bits.slice(26, 46)).toBe("10101000101010001011");
    expect(bits.slice(26 + 132)).toBe("10101010");
  });

  it("4.6.2: corrects every burst of up to 6 bits, with every other one 19 bits behind it", () => {
    const [digits] = someDigits(1);
    const coded = frameBits(digits).subarray(26);
    const failures = [];
    for (let at = 0; at < 140; at++) {
      for (let first = 1; first < 64; first += 2) {
        const once = withErrors(coded, at, first);
        const next = at + (32 - Math.clz32(first)) + 19;
        for (let second = -1; second < (next < 140 ? 64 : 0); second += 2) {
          const twice = second < 0 ? once : withErrors(once, next, second);
          if (decoded(twice) !== digits || !differsByBursts(twice, coded, 140))
            failures.push([at, first, second]);
        }
      }
    }
    expect(failures).toEqual([]);
  });

  it("4.6.2: promises nothing for a burst of 7 bits, or for bursts 18 bits apart", () => {
    const coded = frameBits(someDigits(1)[0]).subarray(26);
    expect(differsByBursts(inverted(coded, 20, 7), coded, 140)).toBe(false);
    expect(differsByBursts(inverted(inverted(coded, 20, 6), 44, 6), coded, 140)).toBe(false);
  });

  it("refuses anything but 16 hexadecimal digits", () => {
    for (const text of ["", "135C64000000000", "135C64000000000G"]) {
      expect(() => frameBits(text)).toThrow(/16 hexadecimal digits/);
    }
  });
});
