import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeG711 } from "../../codecs/g711.js";
import { sharedData } from "../support/shared.js";
import { CHANNELS, concat, silence } from "./signals.js";
import { listen } from "./terminal.js";

const RECORDINGS = ["modems", "smartlink"].flatMap((folder) =>
  JSON.parse(readFileSync(sharedData(`${folder}/manifest.json`), "utf8"))
    .recordings.filter(({ modem }) => modem === "V.21" || modem === "V.23")
    .map(({ modem, file, payload, sender_role, mark_hz }) => ({
      path: `${folder}/${file}`,
      modulation: modem,
      role: sender_role ?? (mark_hz < 1000 ? "caller" : "answerer"),
      payload,
    })),
);

function linesFor(modulation, role) {
  const { rate } = CHANNELS[modulation][role];
  const hertz = { 75: 7, 300: 12, 1200: 16 }[rate];
  // The same noise for each bit at every rate.
  const noise = 10 * Math.log10(300 / rate);
  return {
    "as recorded": {},
    "21 dB down": { gainDb: -21, law: "PCMA" },
    [`${hertz} Hz high and 100 ppm fast`]: { offsetHz: hertz, clockPpm: 100, law: "PCMA" },
    [`${hertz} Hz low and 100 ppm slow`]: { offsetHz: -hertz, clockPpm: -100, law: "PCMU" },
    "with noise before, during and after": { noiseDbm0: -20 + noise, law: "PCMA" },
    "weak, offset and noisy": {
      gainDb: -21,
      offsetHz: -7,
      clockPpm: 100,
      noiseDbm0: -45 + noise,
      law: "PCMA",
    },
  };
}

it("V.21 and V.23: the recordings are there", () => {
  expect(RECORDINGS.length).toBeGreaterThanOrEqual(9);
});

describe.each(RECORDINGS)(
  "$modulation 3: $path gives its payload and nothing else",
  ({ path, modulation, role, payload }) => {
    it.each(Object.keys(linesFor(modulation, role)))("%s", (name) => {
      const octets = readFileSync(sharedData(path));
      const samples = new Int16Array(octets.length);
      decodeG711("PCMA", octets, samples);
      const { bytes } = listen(role, concat(silence(1000), samples, silence(1000)), {
        modulation,
        line: linesFor(modulation, role)[name],
      });
      expect(String.fromCharCode(...bytes)).toBe(payload);
    });
  },
);
