import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { Channel, SYMBOL } from "../../src/core/circuit/circuit.js";
import { Deframer } from "../../src/core/start-stop/deframer.js";
import { Framer } from "../../src/core/start-stop/framer.js";
import { randomOctets } from "../support/random.js";
import { character, characters } from "./bits.js";

const FORMATS = ["7", "8"].flatMap((data) =>
  [..."NEOMS"].flatMap((parity) => ["1", "2"].map((stop) => data + parity + stop)),
);
const lineOf = (format = "8N1", rest = {}) => ({
  format: parseCharacterFormat(format),
  userRate: 1200,
  bitsPerElement: 1,
  synchronous: true,
  ...rest,
});

function deframe(bits, line = lineOf()) {
  const symbols = [];
  const deframer = new Deframer(line, { write: (symbol) => symbols.push(symbol) });
  for (const chunk of bits.match(/.{1,24}/g))
    deframer.putBits(parseInt([...chunk].reverse().join(""), 2), chunk.length);
  return symbols;
}

function framerOf(symbols, line = lineOf(), pausable = true) {
  const channel = new Channel();
  channel.pausable = pausable;
  for (const symbol of symbols) channel.write(symbol);
  const framer = new Framer(line, channel);
  framer.enabled = true;
  const take = (count) =>
    Array.from({ length: count / 12 }, () =>
      [...framer.getBits(12).toString(2).padStart(12, "0")].reverse().join(""),
    ).join("");
  return { channel, framer, take };
}

describe("RA0: characters", () => {
  it.each(FORMATS)("sends and receives every character in %s", (format) => {
    const all = Array.from({ length: 2 ** Number(format[0]) }, (_, octet) => octet);
    const bits = characters(all, format);
    expect(framerOf(all, lineOf(format)).take(3120)).toBe(bits.padEnd(3120, "1"));
    expect(deframe(bits, lineOf(format))).toEqual(all);
  });

  it("accepts two stop bits when it was told one, and the reverse", () => {
    expect(deframe(characters([0, 1, 255], "8N2"), lineOf("8N1"))).toEqual([0, 1, 255]);
    expect(deframe(characters([0, 1, 255], "8N1"), lineOf("8N2"))).toEqual([0, 1, 255]);
  });

  it("carries a parity error through unchanged", () => {
    const symbols = deframe(character(0x41, "7O1"), lineOf("7E1"));
    expect(symbols).toEqual([0x41 | SYMBOL.parityError]);
    expect(framerOf(symbols, lineOf("7E1")).take(12)).toBe(`${character(0x41, "7O1")}11`);
  });

  it("receives with any idle time and with deleted stop bits, even between NULs", () => {
    const item = fc.record({
      octet: fc.oneof(fc.constant(0), fc.nat(255)),
      pause: fc.constantFrom(0, 0, 0, 1, 7),
      deleted: fc.boolean(),
    });
    fc.assert(
      fc.property(
        fc.array(item, { minLength: 1, maxLength: 60, size: "max" }),
        fc.constantFrom(1, 2),
        (items, bitsPerElement) => {
          const elements = items.map(({ octet, pause, deleted }, i) =>
            deleted && i % 4 === 0 && i < items.length - 1
              ? character(octet).slice(0, -1)
              : character(octet) + "1".repeat(pause),
          );
          const bits = "1" + [...elements.join("")].map((element) => element.repeat(bitsPerElement)).join("");
          expect(deframe(bits, lineOf("8N1", { bitsPerElement }))).toEqual(items.map(({ octet }) => octet));
        },
      ),
      { numRuns: 500 },
    );
  });

  it("finds its way back after any bits at all", () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[01]{0,300}$/), fc.boolean(), (junk, synchronous) => {
        const symbols = deframe(
          junk + "1".repeat(12) + characters([1, 2, 3]),
          lineOf("8N1", { synchronous }),
        );
        expect(symbols.slice(-3)).toEqual([1, 2, 3]);
        expect(symbols.filter((symbol) => symbol === SYMBOL.breakStart)).toHaveLength(
          symbols.filter((symbol) => symbol & SYMBOL.breakEnd).length,
        );
      }),
    );
  });
});

describe("RA0: a fast sender", () => {
  it.each([1, 2])(
    "absorbs a sender a hundredth too fast with one stop bit in eight, at %i bits an element, and the backlog stays bounded",
    (bitsPerElement) => {
      const line = lineOf("8N1", { bitsPerElement });
      const data = randomOctets(30_300, 1);
      const { channel, take } = framerOf([], line, false);
      let bits = "";
      let longest = 0;
      for (let at = 0; at < data.length; at += 303) {
        for (const octet of data.subarray(at, at + 303)) channel.write(octet);
        bits += take(3000 * bitsPerElement);
        longest = Math.max(longest, channel.length);
      }
      // A second of data.
      expect(longest).toBeLessThanOrEqual(125);
      expect(deframe(bits + take(2400 * bitsPerElement), line)).toEqual([...data]);
    },
  );

  it("never deletes more than one in eight", () => {
    const bits = framerOf(new Array(1000).fill(0x55), lineOf(), false).take(1200);
    expect(bits.startsWith((character(0x55).repeat(7) + character(0x55).slice(0, -1)).repeat(15))).toBe(true);
  });

  it("deletes none for a sender that can wait, or on an FSK line", () => {
    const data = new Array(1000).fill(0x55);
    expect(framerOf(data, lineOf(), true).take(1200)).toBe(character(0x55).repeat(120));
    const fsk = framerOf(data, lineOf("8N1", { synchronous: false }), false);
    expect(fsk.take(1200)).toBe(character(0x55).repeat(120));
    expect(fsk.framer.overspeed).toBe(true);
  });
});

describe("RA0: break", () => {
  it("receives 2M + 3 zeros as a break with its length, and no character", () => {
    expect(deframe(`${character(1)}${"0".repeat(23)}1${character(2)}`)).toEqual([
      1,
      SYMBOL.breakStart,
      SYMBOL.breakEnd | 19,
      2,
    ]);
    expect(deframe(`1${"0".repeat(300)}1`)).toEqual([SYMBOL.breakStart, SYMBOL.breakEnd | 250]);
  });

  it("takes M zeros for a break on an FSK line", () => {
    expect(deframe(`1${"0".repeat(12)}1`, lineOf("8N1", { synchronous: false }))).toEqual([
      SYMBOL.breakStart,
      SYMBOL.breakEnd | 10,
    ]);
  });

  it.each([
    [1, 23],
    [250, 300],
  ])("sends a break of %i ms as %i zeros, then 2M ones", (ms, zeros) => {
    const bits = framerOf([1, SYMBOL.breakStart, SYMBOL.breakEnd | ms, 2]).take(360);
    expect(bits).toBe(`${character(1)}${"0".repeat(zeros)}${"1".repeat(20)}${character(2)}`.padEnd(360, "1"));
  });

  it("holds a break for as long as it lasts", () => {
    const { channel, take } = framerOf([SYMBOL.breakStart]);
    expect(take(1200)).toBe("0".repeat(1200));
    channel.write(SYMBOL.breakEnd | 1000);
    expect(take(24)).toBe("0".padEnd(24, "1"));
  });
});
