/** What `iwf decode` makes of a synchronous modem's bits. */

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { BitRecord } from "../../src/cli/decode/bits.js";
import { Findings } from "../../src/cli/decode/output.js";
import { V42bisEncoder } from "../../src/core/v42bis/index.js";
import { bitPipe, prose, station } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { characters } from "../v110/bits.js";
import { FLAG, framed, odp } from "../v42/peer.js";

function decode(role, feed) {
  const findings = new Findings();
  const record = new BitRecord(findings);
  feed(record);
  record.decode(role, { format: FORMAT_8N1, userRate: 2400, bitsPerElement: 1, synchronous: true });
  return { ...findings, notes: findings.notes.join("\n") };
}

const fromCaller = (bits) =>
  decode("caller", (record) => [...bits].forEach((bit) => record.putBits(+bit, 1)));

/** XID with an offer of 2048 codewords and strings of 34, SABME, and the octets in I frames. */
function callerFrames(octets) {
  const fields = Buffer.from(octets)
    .toString("hex")
    .match(/.{1,256}/g);
  const header = (n) => Buffer.from([3, 2 * n, 0]).toString("hex");
  const xid = "03af 82 f0000f 0003563432 010103 02020800 030122";
  return [xid, "037f", ...fields.map((field, n) => header(n) + field)].map((frame) => framed(frame));
}

function compressed(data, dictionary) {
  const octets = [];
  const encoder = new V42bisEncoder(dictionary, { write: (octet) => octets.push(octet) });
  for (const [i, octet] of data.entries()) {
    encoder.write(octet);
    if (i % 333 === 0) encoder.flush();
  }
  encoder.flush();
  return octets;
}

const DATA = [...prose(9000), ...Array(3000).fill(0x20), ...randomOctets(500, 1), ...prose(3000, 2)];

describe("iwf decode on one direction of V.42", () => {
  it("gives each byte once, whatever was repeated", () => {
    const call = fc.record({
      srej: fc.boolean(),
      fcs32: fc.boolean(),
      compression: fc.boolean(),
      seed: fc.nat(),
    });
    const property = fc.property(call, fc.constantFrom("caller", "answerer"), (options, role) => {
      const { data, notes } = decode(role, (record) => {
        const near = station(role, { compression: true, rate: 9600 });
        const far = station(role === "caller" ? "answerer" : "caller", { ...options, rate: 9600 });
        const tapped = (count) => {
          const bits = near.getBits(count);
          record.putBits(bits, count);
          return bits;
        };
        near.write(DATA);
        const line = { rate: 9600, ber: 3e-4, seed: options.seed, delayMs: 100 };
        bitPipe({ ...near, getBits: tapped }, far, line).run(99, () => far.received.length === DATA.length);
      });
      expect(data).toEqual(DATA);
      expect(notes).toMatch(options.compression ? /V\.42bis with 2048/ : /no compression/);
      expect(notes).toMatch(/[1-9]\d* of them repeats/);
    });
    fc.assert(property, { numRuns: 5 });
  });

  it.each([
    [2048, 34],
    [512, 6],
    [1024, 32],
    [2048, 16],
  ])("V.42bis 5.1: finds that the answerer chose %i codewords and strings of %i", (codewords, maxString) => {
    const { data, notes } = fromCaller(callerFrames(compressed(DATA, { codewords, maxString })).join(""));
    expect(data).toEqual(DATA);
    expect(notes).toContain(`${codewords} codewords and strings of up to ${maxString}`);
  });

  it("finds the dictionary when the XID is not in the recording", () => {
    const frames = callerFrames(compressed(DATA, { codewords: 1024, maxString: 32 }));
    expect(fromCaller(frames.slice(1).join("")).data).toEqual(DATA);
  });

  it("names a frame that the recording lacks, and goes on only if there is no compression", () => {
    const lacking = (octets) => fromCaller(callerFrames(octets).toSpliced(4, 1).join(""));
    const [plain, packed] = [
      lacking(prose(999)),
      lacking(compressed(DATA, { codewords: 2048, maxString: 34 })),
    ];
    expect([plain.data, plain.notes]).toEqual([
      prose(999).toSpliced(256, 128),
      expect.stringContaining("I frame 2 is"),
    ]);
    expect(packed.notes).toMatch(/I frame 2 is missing.*the data ends here/);
    expect(packed.data).toEqual(DATA.slice(0, Math.max(packed.data.length, 256)));
  });

  it.each([
    ["its ODP", odp().repeat(40)],
    ["its XID", odp().repeat(9) + FLAG.repeat(16) + framed("03af82") + FLAG.repeat(99)],
  ])("reads plain characters after a caller has given up %s", (_, opening) => {
    const text = prose(99);
    expect(fromCaller(opening + "1".repeat(99) + characters(text)).data).toEqual(text);
  });
});
