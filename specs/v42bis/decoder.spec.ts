// The streams here are put together from the standard's rules, without the encoder.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { maxDecodedOctets, V42bisDecoder } from "../../src/core/v42bis/index.js";
import { anyParameters, code, collector, DATA, decode, encode, generator, packed } from "./support.js";

const SMALL = { codewords: 512, maxString: 6 };
const [ETM, FLUSH, STEPUP] = [0, 1, 2];
const [ECM, EID, RESET] = [0, 1, 2];
const N5 = 259;

const plain = (text) => [...Buffer.from(text, "latin1")];
const nine = (...codewords) => packed(codewords.map((codeword) => [codeword, 9]));
const [A, B, C, Y] = [..."ABCY"].map(code);

function run(stream, parameters = SMALL) {
  const { data, error } = decode(parameters, stream);
  return error === undefined ? data.toString("latin1") : [data.toString("latin1"), error];
}

describe("V.42bis decoder", () => {
  it("II.4.1: BA followed by Y makes the entry BAY", () => {
    expect(run([0, ECM, ...nine(B, A, C, N5, Y, C, N5 + 3)])).toBe("BAC" + "BAY" + "C" + "BAY");
  });

  it("II.4.2: transparent mode makes the same entries", () => {
    expect(run([...plain("BACBAYC"), 0, ECM, ...nine(N5 + 3)])).toBe("BACBAYC" + "BAY");
  });

  it("II.4.3: in transparent mode too, CC is passed over once after it is made", () => {
    // C, C, CC: the second entry is therefore CCA, and not CCC.
    expect(run([...plain("CCCCA"), 0, ECM, ...nine(N5 + 1)])).toBe("CCCCA" + "CCA");
  });

  it("6.4 a: makes no string longer than N7", () => {
    const growing = nine(C, C, N5, N5, N5 + 1, N5 + 1, N5 + 2, N5 + 2, N5 + 3, N5 + 3, N5 + 4, A, B, N5 + 5);
    const repeated = "C".repeat(2 * (1 + 2 + 3 + 4 + 5) + 6);
    expect(run([0, ECM, ...growing])).toBe(`${repeated}AB` + "AB");
    expect(run([0, ECM, ...growing], { ...SMALL, maxString: 7 })).toBe(`${repeated}AB` + "CCCCCCA");
  });

  it("6.5: recovery passes over a parent and takes the next leaf", () => {
    // AB, BA, ABC and 250 more pairs fill the dictionary. AB has a child, so BA gives way to the next string.
    const rising = Array.from({ length: 251 }, (_, index) => ((0x44 + index) % 256) + 3);
    const stream = [0, ECM, ...nine(A, B, N5, C, ...rising, Y, N5, N5 + 1)];
    expect(run(stream).slice(-5)).toBe("Y" + "AB" + "=>");
  });

  it("7.4: STEPUP widens the codewords that follow", () => {
    const stream = packed([[A, 9], [STEPUP, 9], [STEPUP, 10], [B, 11], [C, 11]]); // prettier-ignore
    expect(run([0, ECM, ...stream], { ...SMALL, codewords: 1025 })).toBe("ABC");
  });

  it("7.8.2: the first character after ETM completes an entry", () => {
    expect(run([0, ECM, ...nine(A, ETM), ...plain("BC"), 0, ECM, ...nine(N5)])).toBe("ABC" + "AB");
  });

  it("7.8.1: ECM ends a match that could have gone on", () => {
    // A then BY, where AB exists: the next entry is BY, not ABY.
    expect(run([...plain("ABCA"), 0, ECM, ...nine(B, Y, C, N5 + 3)])).toBe("ABCA" + "BYC" + "BY");
  });

  it("7.8.3: RESET restores the escape character, the codeword size and the dictionary", () => {
    const before = [0, EID, 51, ECM, ...packed([[A, 9], [STEPUP, 9], [B, 10], [ETM, 10]])]; // prettier-ignore
    const after = [51, RESET, 0, ECM, ...nine(C, Y, A, N5)];
    expect(run([...before, ...after], { ...SMALL, codewords: 1024 })).toBe("\0AB" + "CYA" + "CY");
  });

  it("7.9: FLUSH skips to the next octet, and the entry is still made", () => {
    expect(run([0, ECM, ...nine(A, FLUSH), ...nine(B, C, N5)])).toBe("ABC" + "AB");
  });

  it("9.2: the escape character moves on by 51 in both modes", () => {
    expect(run([0, EID, 0, 51, ECM, ...nine(51 + 3, ETM), 51, 102, EID])).toBe("\0\0" + "33f");
  });

  it.each([
    [512, 9],
    [513, 10],
    [2048, 11],
    [65535, 16],
  ])("5.8 a: with %i codewords, STEPUP goes to %i bits and no further", (codewords, n1) => {
    const steps = Array.from({ length: n1 - 9 }, (_, index) => [STEPUP, 9 + index]);
    const stream = [0, ECM, ...packed([...steps, [A, n1], [STEPUP, n1]])];
    expect(run(stream, { ...SMALL, codewords })).toEqual(["A", "STEPUP beyond the largest codeword size"]);
  });

  it("5.8 b: reports a codeword equal to C1", () => {
    expect(run([0, ECM, ...nine(A, N5)])).toEqual(["A", "codeword of the next free dictionary entry"]);
  });

  it("5.8 b: reports a codeword that its own update recovers", () => {
    const rising = Array.from({ length: 253 }, (_, index) => index + 3);
    const [text, error] = run([0, ECM, ...nine(...rising, N5)]);
    expect([text.length, error]).toEqual([253, "codeword of the next free dictionary entry"]);
  });

  it("5.8 c: reports an entry that is empty, or beyond N2", () => {
    const expected = ["A", "codeword of an empty dictionary entry"];
    expect(run([0, ECM, ...nine(A, N5 + 1)])).toEqual(expected);
    const beyond = packed([[A, 9], [STEPUP, 9], [600, 10]]); // prettier-ignore
    expect(run([0, ECM, ...beyond], { ...SMALL, codewords: 600 })).toEqual(expected);
  });

  it.each([3, 255])("5.8 d: reports the reserved command %i, and decodes nothing after it", (command) => {
    expect(run([65, 0, command, 66, 0, RESET, 67])).toEqual(["A", "reserved command code"]);
  });

  it("5.6, 5.8: takes any input within its output bound, and C-INIT makes it as new", () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 5 });
    fc.assert(
      fc.property(anyParameters, fc.nat(), damage, fc.boolean(), (parameters, seed, changes, noise) => {
        const below = generator(seed);
        const data = DATA.mixed(3000, below);
        const stream = encode(parameters, [data]);
        const bad = Buffer.from(noise ? [0, ECM, ...DATA.random(500, below)] : stream);
        for (const [at, octet] of changes) bad[at % bad.length] = octet;

        const sink = collector();
        const decoder = new V42bisDecoder(parameters, sink);
        let most = 0;
        for (const octet of bad) {
          decoder.write(octet);
          most = Math.max(most, sink.octets.splice(0).length);
        }
        expect(most).toBeLessThanOrEqual(maxDecodedOctets(parameters));

        decoder.reset();
        for (const octet of stream) decoder.write(octet);
        expect(decoder.error).toBeUndefined();
        expect(data.equals(Buffer.from(sink.octets))).toBe(true);
      }),
    );
  });
});
