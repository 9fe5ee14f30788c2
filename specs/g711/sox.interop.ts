import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";

function sox(from, to, input) {
  const raw = (type) => ["-t", type, "-r", "8000", "-c", "1", "-"];
  return Uint8Array.from(execFileSync("sox", ["-D", "-V1", ...raw(from), ...raw(to)], { input }));
}

describe.each([
  { table: 1, law: "PCMA", type: "al", bits: 13 },
  { table: 2, law: "PCMU", type: "ul", bits: 14 },
])("Table $table/G.711 agrees with sox", ({ law, type, bits }) => {
  it("for every code", () => {
    const octets = Uint8Array.from({ length: 256 }, (_, i) => i);
    const samples = new Int16Array(256);
    decodeG711(law, octets, samples);
    expect(samples).toEqual(new Int16Array(sox(type, "s16", octets).buffer));
  });

  // sox rounds away the bits below the law's resolution, and we truncate them.
  it("for every uniform input value", () => {
    const samples = Int16Array.from({ length: 2 ** bits }, (_, i) => i << (16 - bits));
    const octets = new Uint8Array(samples.length);
    encodeG711(law, samples, octets);
    expect(octets).toEqual(sox("s16", type, samples));
  });
});
