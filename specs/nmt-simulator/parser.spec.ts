import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseProcedures } from "../../src/sim/nmt/ss/language/parser.js";
import { ProcedureError } from "../../src/sim/nmt/ss/language/tokens.js";
import { writeScratch } from "../support/iwf.js";
import { library, scripted } from "./rig.js";

const withoutPlaces = (value) => JSON.stringify(value, (key, inner) => (key === "place" ? undefined : inner));
const parse = (text) => parseProcedures(text, "p");

describe("900-5 2.1.1.3: mistakes", () => {
  it.each(
    [
      ["T 1a\n  W 10x", "p:2:5: expected a frame, or one of LF SS TH SI"],
      ["T 5", 'found "5". Write 5a or 5b'],
      ["T 1a N 256", 'p:1:8: expected a number of frames, from 1 to 255, found "256"'],
      ["T 1a W 10b E 10001", "p:1:14: expected a waiting time in frames (0 is no limit), from 0 to 10000"],
      ["T 1a P 2 N 3", "p:1:10: N repeats what this step already says"],
      ["T 1a N 5 U 3", "p:1:10: N is above U"],
      ["T 1a B 9,8", "p:1:10: expected the last inverted bit, from 9 to 166"],
      ["T 1a b 0.5", "p:1:8: expected a number of bits"],
      ["T 1a C 16", "p:1:8: expected a measuring point's number, from 1 to 15"],
      ["T 1a & 4", "p:1:8: a transmitter sends one frame at a time"],
      ["T 1a E 5", "p:1:1: E is the time to wait for a response"],
      ["W SI1 P 2", "p:1:7: P counts frames"],
      ["W R", "p:1:3: frame R has no digits"],
      ["T 4 I 10b T 3b", 'p:1:15: expected "*" to end the conditional part of line 1, found the end'],
      ["T 4 * E 5", 'p:1:5: expected a command, found "*". No I comes before it'],
      ["L 16", "p:1:3: expected a value of L, from 0 to 15"],
      ["t 1a", 'found "t". Write it as T'],
      ["T1a", "Write T 1a"],
      ["T C11", "A line has no compressor or expander"],
      ["P 2", "It belongs after T, G or W"],
      ['CHECK "x C1 = 1', "p:1:7: this text has no closing quotation mark"],
      ['CHECK "x" C16 = 1', "p:1:11: expected a number, COUNT, or a point from C1 to C15"],
      ['FR x "123"', "p:1:6: expected 16 digits or 166 bits, found 3"],
      ['FR 4 "0000000000000000"', "p:1:4: the name 4 is taken"],
      ["Т 1a", 'p:1:1: expected a command, found "Т". Its Т is U+0422'],
      ["T SI1", "It is a response"],
      ["W HK0", "It is an action"],
      ["HOOK OFF", "T HK0 for off"],
      ["WT 500ms", "Write 500 ms"],
      ["T HK0 F 6", 'p:1:7: expected a command, found "F". It belongs after T and a frame'],
      [
        "T 4 C 1 W 10b C 2 C 2 - C 1",
        'p:1:23: expected a command, found "-". The report gives the difference',
      ],
      ["T 1a; T 4", 'p:1:5: expected a command, found ";"'],
      ["(".repeat(10_000), "at most 16 levels"],
      [`CHECK "x" ${"-".repeat(10_000)}1 = 1`, "at most 64 terms"],
    ].map(([text, message]) => [message, text]),
  )("%s", (message, text) => expect(() => parse(text)).toThrow(message));
});

describe("files as people save them", () => {
  const TEXT = `# Prov för mobilen\nTEST mine "Åke's test"\n  fø 2 T 1a' W 10b E 5\n  CHECK "t" C2 - C1 = 30 +- 3\n`;
  const read = (bytes) => withoutPlaces(library.addFile(writeScratch("mine.nmt", bytes)));

  it.each([
    ["a byte-order mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
    ["CR alone", TEXT.replaceAll("\n", "\r")],
    ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
    ["tabs and no-break spaces", TEXT.replaceAll("  ", "\t").replace("W 10b", "W\u00a010b")],
    [
      "a word processor's signs",
      TEXT.replace(/"(.*?)"/g, "“$1”")
        .replace("1a'", "1a′")
        .replace(" - ", " – ")
        .replace("+-", "±"),
    ],
    ["subscripts", TEXT.replace("C2 - C1", "C₂ - C₁")],
    ["spaces and full stops as in the document", TEXT.replace("C2 - C1", "C 2 - C 1").replace("E 5", "E 5.")],
    ["decomposed letters", TEXT.normalize("NFD")],
  ])("reads %s", (_, bytes) => expect(read(bytes)).toBe(read(TEXT)));

  it("names the place of a byte of another code page", () => {
    expect(() => read(Buffer.from(TEXT, "latin1"))).toThrow(/mine.nmt:3:4: .* a byte that is not UTF-8/);
  });
});

describe("properties", () => {
  const WORDS =
    `T T T W W G I I * - & or N U P F D E M B V C b X L A T1 T2 + ? TC ( ) , = 1a 4 3b 10b 5a 13a R SI1 FS0 HK0
    0 1 2 3 0.5 300 times CHECK "x" C1 C2.end COUNT MOD to +- < frame s LET abc WT EX DIGITS DIAL FR MASK DEFP`.split(
      /\s+/,
    );
  const soup = fc.array(fc.constantFrom(...WORDS), { maxLength: 14 }).map((words) => words.join(" "));

  it("any text parses, or is refused with a place inside it", () => {
    const property = fc.property(fc.oneof(soup, fc.string({ unit: "binary" })), (text) => {
      try {
        parse(text);
      } catch (error) {
        expect(error).toBeInstanceOf(ProcedureError);
        const row = text.split(/\r\n?|[\n\u2028\u2029]/)[error.place.line - 1];
        expect(error.place.column).toBeLessThanOrEqual(row.length + 1);
      }
    });
    fc.assert(property, { numRuns: 3000 });
  });

  const frame = fc.constantFrom("1a", "1a''", "2b", "4", "5a(L=9)", "20(A=3)", "0", "R");
  const count = fc.integer({ min: 1, max: 9 });
  const step = fc.oneof(
    fc.tuple(frame, fc.constantFrom("N", "U", "P"), count).map(([f, c, n]) => [`T ${f} ${c} ${n}`, n * 166]),
    fc.tuple(count, fc.integer({ min: 1, max: 166 })).map(([n, b]) => [`G P ${n} b ${b}`, n * b]),
    fc.tuple(frame, count).map(([f, n]) => [`T ${f} I 10b T 6 I - L + * E ${n}`, n * 166]),
  );

  it("a procedure lasts as long as its steps add up to, however it is spaced", () => {
    const spaces = fc.constantFrom(" ", "\n", "\r\n\t", " # T 4\n");
    const property = fc.property(fc.array(step, { minLength: 1, maxLength: 6 }), spaces, (steps, space) => {
      const text = steps.map(([words]) => words).join(" ");
      expect(withoutPlaces(parse(text.replaceAll(" ", space)))).toBe(withoutPlaces(parse(text)));
      const bits = steps.reduce((sum, [, length]) => sum + length, 0);
      expect(scripted(`${text} T 30 P 1`).bursts.at(-1).at).toBeCloseTo(bits / 1.2);
    });
    fc.assert(property, { numRuns: 150 });
  });
});
