import { describe, expect, it } from "vitest";
import { MODE, spandspDecode, spandspEncode } from "../support/spandsp-v42bis.js";
import { cut, DATA, decode, encode, firstDifference, generator } from "./support.js";

// spandsp takes at most 4096 codewords.
const PARAMETERS = [
  { codewords: 512, maxString: 6 },
  { codewords: 1000, maxString: 17 },
  { codewords: 2048, maxString: 32 },
  { codewords: 4096, maxString: 250 },
];

function expectWeDecode(parameters, stream, data) {
  const decoded = decode(parameters, stream);
  expect(decoded.error).toBeUndefined();
  expect(firstDifference(decoded.data, data)).toBe(-1);
}

describe.each(PARAMETERS)("V.42bis and spandsp, P1 = $codewords, P2 = $maxString", (parameters) => {
  describe.each(Object.keys(DATA))("%s", (kind) => {
    const below = generator(parameters.codewords);
    // All but the runs, which make few strings, go through the dictionary several times.
    const data = DATA[kind](25 * parameters.codewords + 20_000, below);
    const start = data.subarray(0, 10_000);

    it("7: spandsp decodes ours, flushed never, seldom and often", () => {
      for (const pieces of [[data], cut(data, 400, below), cut(start, 12, below)]) {
        const decoded = spandspDecode(parameters, encode(parameters, pieces));
        expect(firstDifference(decoded, Buffer.concat(pieces))).toBe(-1);
      }
    });

    it("8: we decode spandsp's, flushed never and seldom", () => {
      for (const pieces of [[data], cut(data, 400, below)]) {
        expectWeDecode(parameters, spandspEncode(parameters, pieces), data);
      }
    });

    it("8: we decode spandsp's in each fixed mode, flushed often", () => {
      for (const mode of [MODE.always, MODE.never]) {
        expectWeDecode(parameters, spandspEncode(parameters, cut(start, 12, below), mode), start);
      }
    });
  });

  it.each(["text", "mixed"])("7.8: %s shrinks at least as much as with spandsp", (kind) => {
    const below = generator(1);
    const data = DATA[kind](30_000, below);
    for (const pieces of [[data], cut(data, 200, below)]) {
      expect(encode(parameters, pieces).length).toBeLessThanOrEqual(spandspEncode(parameters, pieces).length);
    }
  });
});

// This is why spandsp is held in one mode above when it is flushed often.
it("5.8: we report the stream that spandsp 0.0.6 spoils by changing mode among frequent flushes", () => {
  const parameters = PARAMETERS[0];
  const below = generator(1);
  const stream = spandspEncode(parameters, cut(DATA.text(20_000, below), 5, below));
  expect(() => spandspDecode(parameters, stream)).toThrow("C-ERROR");
  expect(decode(parameters, stream).error).toMatch(/codeword/);
});
