import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  crcOf,
  dmsBits,
  packCharacters,
  randWords,
  readAcknowledgement,
  readNumbered,
  unpackCharacters,
} from "../../codecs/nmt/dms.js";
import { inverted } from "../nmt-ffsk/signals.js";

const words = (hex) => Uint8Array.from(Buffer.from(hex, "hex"));
const label = { d: fc.integer({ min: 0, max: 1 }), n: fc.integer({ min: 0, max: 7 }) };
const sevenBits = fc.uint8Array({ minLength: 8, maxLength: 8, max: 127 });

describe("DMS frames", () => {
  it("have the CRCs that osmocom-analog gives", () => {
    expect(crcOf({ type: "CT", d: 0, n: 0, words: words("4903000000000000") })).toBe(0xd4ec);
    expect(crcOf({ type: "CT", d: 0, n: 1, words: randWords([0x4a, 0xfa, 0x6c], 8) })).toBe(0xa62b);
  });

  it("gather the top bits of seven octets in the first word", () => {
    expect(packCharacters(words("E10203040506F7"), 8)).toEqual(words("4161020304050677"));
    expect(unpackCharacters(words("4161020304050677"), 8)).toEqual(words("E10203040506F7"));
  });

  it("end with padding, but hold one NUL at least", () => {
    expect(unpackCharacters(words("0041000000000000"), 7)).toEqual(words("0041"));
    expect(unpackCharacters(words("2000000000000000"), 8)).toEqual(words("0080"));
    for (const size of [7, 8]) expect(unpackCharacters(new Uint8Array(8), size)).toEqual(words("00"));
  });

  it("are read as written, and not with one bit wrong", () => {
    const numbered = fc.record({ type: fc.constantFrom("CT", "DT"), words: sevenBits, ...label });
    const acknowledgement = fc.record({ type: fc.constantFrom("RR", "NR"), ...label });
    for (const [frames, read, length] of [
      [numbered, readNumbered, 112],
      [acknowledgement, readAcknowledgement, 31],
    ]) {
      fc.assert(
        fc.property(frames, fc.nat(length - 1), (frame, at) => {
          const bits = dmsBits(frame).subarray(15);
          expect(read(bits)).toEqual(frame);
          expect(read(inverted(bits, at, 1))).toBeUndefined();
        }),
      );
    }
  });
});
