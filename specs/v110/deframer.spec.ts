import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { Deframer } from "../../src/core/start-stop/deframer.js";

/** Runs of equal bits make characters, missing stop bits, NULs and breaks alike. */
const line = fc
  .array(
    fc.oneof({ arbitrary: fc.integer({ min: 1, max: 3 }), weight: 4 }, fc.integer({ min: 1, max: 30 })),
    {
      minLength: 50,
      maxLength: 150,
    },
  )
  .map((runs) => runs.flatMap((length, i) => Array(length).fill(i % 2)));

test("RA0: a character at a time gives what a bit at a time gives, however the bits are cut", () => {
  const format = fc.constantFrom("8N1", "7E1", "8O2", "7N1").map(parseCharacterFormat);
  const cuts = fc.array(fc.integer({ min: 1, max: 24 }), { minLength: 1 });
  fc.assert(
    fc.property(line, format, fc.boolean(), cuts, (bits, format, synchronous, cuts) => {
      const [direct, single] = [[], []];
      const deframerInto = (symbols) =>
        new Deframer(
          { format, userRate: 9600, bitsPerElement: 1, synchronous },
          { write: (s) => symbols.push(s) },
        );
      const [fast, slow] = [deframerInto(direct), deframerInto(single)];
      for (const bit of bits) slow[bit ? "one" : "zero"]();
      for (let at = 0, n = 0; at < bits.length; n++) {
        const piece = bits.slice(at, (at += cuts[n % cuts.length]));
        fast.putBits(parseInt(piece.toReversed().join(""), 2), piece.length);
      }
      expect(direct).toEqual(single);
    }),
    { numRuns: 1000 },
  );
});
