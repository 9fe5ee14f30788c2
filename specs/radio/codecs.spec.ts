// The frames here are put together as text from the standard's rules, without the codecs.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CONTROL, readAtrau, readControl, writeAtrau } from "../../codecs/atrau.js";
import { readQuarter, readQuarterNumber, writeQuarter } from "../../codecs/v110-nt.js";
import { pack, sparseOctets, unpack } from "./support.js";

describe("08.20: the non-transparent V.110 frame", () => {
  it("holds 60 bits in sending order, around the alignment bits and E1 to E3", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 30, maxLength: 30 }), (rlp) => {
        const [frame, read] = [new Uint8Array(10).fill(0xff), new Uint8Array(30).fill(0x55)];
        for (const [quarter, eBits] of ["000", "001", "010", "011"].entries()) {
          const data = unpack(rlp).slice(60 * quarter, 60 * (quarter + 1));
          const groups = (data.slice(0, 28) + eBits + data.slice(28)).replace(/.{7}/g, "1$&");
          writeQuarter(frame, rlp, quarter);
          expect(unpack(frame)).toBe("00000000" + groups);
          expect(readQuarterNumber(frame)).toBe(quarter);
          readQuarter(frame, read);
        }
        expect(read).toEqual(rlp);
      }),
    );
  });
});

describe("48.020 11: RAA'", () => {
  const ones = (count) => "1".repeat(count);
  const Z = "00000000";
  const zsp = (last, address) => `1${last}${address.toString(2).padStart(5, "0")}1`;
  /** A frame, or a block, that is all ones but for its last subframe. */
  const frameWith = (subframe) => pack(Z + Z + "10111000" + ones(7 * 37) + subframe);
  const blockWith = (data) => pack(ones(7 * 36) + data);

  it.each([
    ["seven zeros stay", "0000000" + ones(29), "1" + "0000000" + ones(29)],
    ["a Z sequence at the start", Z + ones(28), "0" + zsp(1, 1) + ones(28)],
    ["a Z sequence at the end", ones(28) + Z, "0" + zsp(1, 29) + ones(28)],
    ["of nine zeros the first eight go", "11" + Z + "0" + ones(25), "0" + zsp(1, 3) + "110" + ones(25)],
    [
      "two Z sequences",
      "1" + Z + "101" + Z + ones(16),
      "0" + zsp(0, 2) + "1" + zsp(1, 13) + "101" + ones(16),
    ],
    ["all zeros", "0".repeat(36), "0" + zsp(0, 1) + zsp(0, 9) + zsp(0, 17) + zsp(1, 25) + "0000"],
  ])("%s", (_, data, subframe) => {
    const [frame, read] = [new Uint8Array(40), new Uint8Array(36)];
    writeAtrau(frame, CONTROL.c4, blockWith(data), 0);
    expect(unpack(frame)).toBe(unpack(frameWith(subframe)));
    expect(readAtrau(frameWith(subframe), read, 0)).toBe(true);
    expect(read).toEqual(blockWith(data));
  });

  it.each([
    ["without its first 1", "01000011" + ones(28)],
    ["without its last 1", "11000010" + ones(28)],
    ["with address 0", zsp(1, 0) + ones(28)],
    ["with an address past the end", zsp(1, 30) + ones(28)],
    ["that points into the sequence before", zsp(0, 1) + zsp(1, 8) + ones(20)],
    ["that announces another with no room for it", zsp(0, 22) + ones(28)],
  ])("refuses a ZSP field %s", (_, body) => {
    expect(readAtrau(frameWith("0" + body), new Uint8Array(36), 0)).toBe(false);
  });

  it("any block comes back, and never imitates the alignment pattern", () => {
    fc.assert(
      fc.property(sparseOctets(36), fc.nat(15), (data, bits) => {
        const [frame, read] = [new Uint8Array(40).fill(0xa5), new Uint8Array(36).fill(0xff)];
        writeAtrau(frame, bits << 4, data, 0);
        expect(unpack(frame).slice(16)).not.toContain("0".repeat(9));
        expect(readAtrau(frame, read, 0)).toBe(true);
        expect([readControl(frame), read]).toEqual([bits << 4, data]);
      }),
      { numRuns: 500 },
    );
  });

  it("no frame, however damaged, is read into octets outside its block", () => {
    fc.assert(
      fc.property(sparseOctets(36), fc.integer({ min: 24, max: 319 }), (data, bit) => {
        const [frame, read] = [new Uint8Array(40), new Uint8Array(38).fill(0xa5)];
        writeAtrau(frame, CONTROL.c4, data, 0);
        frame[bit >> 3] ^= 1 << (bit & 7);
        readAtrau(frame, read, 1);
        expect([read[0], read[37]]).toEqual([0xa5, 0xa5]);
      }),
      { numRuns: 500 },
    );
  });
});
