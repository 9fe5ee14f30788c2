import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MAX_ENCODED_OCTETS, V42bisDecoder, V42bisEncoder } from "../../src/core/v42bis/index.js";
import { anyParameters, code, collector, cut, DATA, decode, encode, generator, packed } from "./support.js";

const SMALL = { codewords: 512, maxString: 6 };
const USUAL = { codewords: 2048, maxString: 32 };
const LARGEST = { codewords: 65535, maxString: 250 };
const FLUSH = 1;

/** An encoder that a run of Z has put into compressed mode, at an octet boundary. */
function compressing() {
  const sink = collector();
  const encoder = new V42bisEncoder(SMALL, sink);
  const send = (text) => {
    for (const octet of Buffer.from(text)) encoder.write(octet);
    encoder.flush();
    return sink.octets.splice(0);
  };
  send("Z".repeat(601));
  return send;
}

const nine = (...codewords) => packed(codewords.map((codeword) => [codeword, 9]));

describe("V.42bis encoder", () => {
  it.each([
    [511, 6],
    [65536, 6],
    [512, 5],
    [512, 251],
    [512.5, 6],
  ])("5.1: refuses P1 = %d with P2 = %d", (codewords, maxString) => {
    expect(() => new V42bisEncoder({ codewords, maxString }, collector())).toThrow(/must be a whole number/);
  });

  it("7.2, 9.2: starts transparent, and follows each escape character with EID", () => {
    const stream = encode(SMALL, [[65, 0, 0, 51], [102], [153], [204], [255], [50]]);
    expect([...stream]).toEqual([65, 0, 1, 0, 51, 1, 102, 1, 153, 1, 204, 1, 255, 1, 50, 1]);
  });

  it("II.4.3: CCCCC goes as C, C, CC, C", () => {
    // Runs of 2 to 6 Zs took five entries, and the last Zs with the first C take a sixth.
    const C = code("C");
    expect(compressing()("CCCCC")).toEqual(nine(C, C, 259 + 6, C, FLUSH));
  });

  it("7.9 c: sends no FLUSH when the last codeword ends an octet", () => {
    expect(compressing()("ABCDEFGH")).toEqual(nine(...[..."ABCDEFGH"].map(code)));
  });

  it("7.9: a second flush emits nothing", () => {
    const send = compressing();
    expect(send("A")).toEqual(nine(code("A"), FLUSH));
    expect(send("")).toEqual([]);
  });

  it("7.9: each flush makes all that was written decodable, within the output bound", () => {
    const kinds = fc.constantFrom(...Object.keys(DATA));
    const longest = fc.constantFrom(1, 5, 40, 1000, 10_000);
    fc.assert(
      fc.property(anyParameters, kinds, longest, fc.nat(), (parameters, kind, longestPiece, seed) => {
        const below = generator(seed);
        const data = DATA[kind](8000, below);
        const [link, user] = [collector(), collector()];
        const encoder = new V42bisEncoder(parameters, link);
        const decoder = new V42bisDecoder(parameters, user);
        const carry = () => {
          if (link.octets.length > MAX_ENCODED_OCTETS) expect.fail(`${link.octets.length} octets at once`);
          for (const octet of link.octets.splice(0)) decoder.write(octet);
        };
        let written = 0;
        for (const piece of cut(data, longestPiece, below)) {
          for (const octet of piece) {
            encoder.write(octet);
            carry();
          }
          encoder.flush();
          carry();
          written += piece.length;
          if (user.octets.length !== written) expect.fail(`${user.octets.length} of ${written} octets`);
        }
        expect(data.equals(Buffer.from(user.octets))).toBe(true);
      }),
    );
  });

  it("6.5, 7.4: recycles the largest dictionary, with 16-bit codewords", () => {
    const below = generator(1);
    const data = Buffer.concat([DATA.random(150_000, below), DATA.mixed(300_000, below)]);
    const stream = encode(LARGEST, [data]);
    expect(stream.length).toBeLessThan(0.95 * data.length);
    expect(data.equals(decode(LARGEST, stream).data)).toBe(true);
  });

  it("7.2: after C-INIT it emits what a new encoder would", () => {
    fc.assert(
      fc.property(anyParameters, fc.nat(6000), fc.nat(), (parameters, length, seed) => {
        const below = generator(seed);
        const sink = collector();
        const encoder = new V42bisEncoder(parameters, sink);
        for (const octet of DATA.mixed(length, below)) encoder.write(octet);
        sink.octets.length = 0;
        encoder.reset();
        encoder.flush();
        const data = DATA.mixed(3000, below);
        for (const octet of data) encoder.write(octet);
        encoder.flush();
        expect(encode(parameters, [data]).equals(Buffer.from(sink.octets))).toBe(true);
      }),
      { numRuns: 50 },
    );
  });
});

describe("V.42bis 7.8, the choice of mode", () => {
  const size = (parameters, ...parts) => encode(parameters, [Buffer.concat(parts)]).length;

  it.each([SMALL, USUAL, LARGEST])(
    "random data grows by under 1 % with $codewords codewords",
    (parameters) => {
      expect(size(parameters, DATA.random(100_000, generator(1)))).toBeLessThan(101_000);
    },
  );

  it("text shrinks to under half", () => {
    expect(size(USUAL, DATA.text(20_000, generator(1)))).toBeLessThan(10_000);
  });

  it("stops compressing within 32 octets' loss, however long the text before", () => {
    const below = generator(1);
    const [text, random] = [DATA.text(50_000, below), DATA.random(2000, below)];
    expect(size(USUAL, text, random) - size(USUAL, text)).toBeLessThan(size(USUAL, random) + 32);
  });

  it("shrinks a run fivefold at once, however long the random data before", () => {
    const random = DATA.random(50_000, generator(1));
    expect(size(USUAL, random, Buffer.alloc(500, "A")) - size(USUAL, random)).toBeLessThan(100);
  });

  it("sends typing at one octet a key, even after compressible data", () => {
    const below = generator(1);
    const text = DATA.text(5000, below);
    const keys = cut(DATA.text(1000, below), 1, below);
    expect(encode(USUAL, [text, ...keys]).length - size(USUAL, text)).toBeLessThan(1000 + 32);
  });
});
