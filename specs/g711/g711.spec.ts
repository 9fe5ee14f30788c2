import { describe, expect, it } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";

function expand(law, octets) {
  const samples = new Int16Array(octets.length);
  decodeG711(law, Uint8Array.from(octets), samples);
  return [...samples];
}

function compress(law, samples) {
  const octets = new Uint8Array(samples.length);
  encodeG711(law, Int16Array.from(samples), octets);
  return [...octets];
}

describe.each([
  { table: 1, law: "PCMA", silence: 0xd5, peak: 4032 * 8, doubles: [] },
  { table: 2, law: "PCMU", silence: 0xff, peak: 8031 * 4, doubles: [0x7f] },
])("Table $table/G.711", ({ law, silence, peak, doubles }) => {
  it("gives each code back, but for negative zero", () => {
    const codes = Array.from({ length: 256 }, (_, i) => i).filter((code) => !doubles.includes(code));
    expect(compress(law, expand(law, codes))).toEqual(codes);
  });

  it("codes silence, and clips at its largest value", () => {
    expect(compress(law, [0])).toEqual([silence]);
    expect(expand(law, compress(law, [32767, -32768]))).toEqual([peak, -peak]);
  });

  it("is never more than half a step out", () => {
    const samples = Array.from({ length: 65536 }, (_, i) => i - 32768);
    const out = expand(law, compress(law, samples));
    expect(samples.filter((x, i) => Math.abs(out[i] - x) > 8 + Math.abs(x) / 32)).toEqual([]);
  });
});
