import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeG711 } from "../../codecs/g711.js";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { BitRecord } from "../../src/cli/decode/bits.js";
import { Findings } from "../../src/cli/decode/output.js";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { sharedData } from "../support/shared.js";
import { listen, textOf } from "./link.js";

const RECORDINGS = ["modems", "smartlink"].flatMap((folder) =>
  JSON.parse(readFileSync(sharedData(`${folder}/manifest.json`), "utf8"))
    .recordings.filter(({ modem }) => modem?.startsWith("V.22"))
    .map(({ file, payload, rate, bit_rate, error_control = "none" }) => ({
      path: `${folder}/${file}`,
      role: file.includes("caller") ? "caller" : "answerer",
      rate: rate ?? bit_rate,
      plain: error_control === "none",
      payload,
    })),
);

/** Each has the level of the signal as it arrives. */
const LINES = {
  "as recorded": {},
  "at -35 dBm0": { dbm0: -35, law: "PCMA" },
  "at -43 dBm0": { dbm0: -43, law: "PCMU" },
  "7 Hz high and 100 ppm fast": { offsetHz: 7, clockPpm: 100, law: "PCMA" },
  "7 Hz low and 100 ppm slow": { offsetHz: -7, clockPpm: -100, law: "PCMU" },
  "with noise 17 dB down before, during and after": { snrDb: 17, law: "PCMA" },
  "weak, offset and noisy": { dbm0: -35, offsetHz: -7, clockPpm: 100, snrDb: 18, law: "PCMA" },
  "through a poor line": { slopeDb: 5, edgeLossDb: 6, edgeDelayMs: 3, snrDb: 28, law: "PCMA" },
};

function throughLapm(role, rate, bits) {
  const findings = new Findings();
  const record = new BitRecord(findings);
  for (const bit of bits) record.putBits(Number(bit), 1);
  record.decode(role, { format: FORMAT_8N1, userRate: rate, bitsPerElement: 1, synchronous: true });
  return String.fromCharCode(...findings.data);
}

it("V.22: the recordings are there", () => {
  expect(RECORDINGS.length).toBeGreaterThanOrEqual(13);
});

describe.each(RECORDINGS)("V.22bis 6.3.1: $path gives its payload and nothing else", (recording) => {
  const { path, role, rate, plain, payload } = recording;
  it.each(Object.keys(LINES))("%s", (name) => {
    const octets = readFileSync(sharedData(path));
    const samples = new Int16Array(octets.length + 2 * 8003);
    decodeG711("PCMA", octets, samples.subarray(8003));
    const sentDbm0 = levelDbm0(samples.subarray(8003 + 16_000, -8003));
    const { dbm0 = sentDbm0, ...line } = LINES[name];
    const heard = listen(role, samples, { ...line, sentDbm0, gainDb: dbm0 - sentDbm0 });
    expect(heard.rate).toBe(rate);
    expect(plain ? textOf(heard.bits) : throughLapm(role, rate, heard.bits)).toBe(payload);
  });
});
