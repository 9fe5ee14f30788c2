import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeG711 } from "../../codecs/g711.js";
import { sharedData } from "../support/shared.js";
import { concat, silence } from "./signals.js";
import { listen } from "./terminal.js";

const RECORDINGS = ["modems", "smartlink"].flatMap((folder) =>
  JSON.parse(readFileSync(sharedData(`${folder}/manifest.json`), "utf8"))
    .recordings.filter(({ modem }) => modem === "V.21")
    .map(({ file, payload, sender_role, mark_hz }) => ({
      path: `${folder}/${file}`,
      role: sender_role ?? (mark_hz === 980 ? "caller" : "answerer"),
      payload,
    })),
);

const LINES = {
  "as recorded": {},
  "21 dB down": { gainDb: -21, law: "PCMA" },
  "12 Hz high and 100 ppm fast": { offsetHz: 12, clockPpm: 100, law: "PCMA" },
  "12 Hz low and 100 ppm slow": { offsetHz: -12, clockPpm: -100, law: "PCMU" },
  "with noise at -20 dBm0 before, during and after": { noiseDbm0: -20, law: "PCMA" },
  "weak, offset and noisy": { gainDb: -21, offsetHz: -7, clockPpm: 100, noiseDbm0: -45, law: "PCMA" },
};

it("V.21: the recordings are there", () => {
  expect(RECORDINGS.length).toBeGreaterThanOrEqual(5);
});

describe.each(RECORDINGS)("V.21 3: $path gives its payload and nothing else", ({ path, role, payload }) => {
  it.each(Object.keys(LINES))("%s", (name) => {
    const octets = readFileSync(sharedData(path));
    const samples = new Int16Array(octets.length);
    decodeG711("PCMA", octets, samples);
    const { bytes } = listen(role, concat(silence(1000), samples, silence(1000)), { line: LINES[name] });
    expect(String.fromCharCode(...bytes)).toBe(payload);
  });
});
