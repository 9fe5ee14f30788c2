import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { frameBits } from "../../codecs/nmt/code.js";
import { dmsBits } from "../../codecs/nmt/dms.js";
import { readWav } from "../../codecs/wav.js";
import { decodeNmt } from "../../src/cli/decode/nmt.js";
import { SIGNALS } from "../../src/cli/decode/signals.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { sharedFiles } from "../recordings/tools.js";
import { iwf } from "../support/iwf.js";
import { sharedData } from "../support/shared.js";
import { hear } from "./signals.js";

const { recordings } = JSON.parse(readFileSync(sharedData("modems/manifest.json"), "utf8"));
const named = (pattern) => recordings.filter(({ file }) => pattern.test(file));
const samplesOf = (file) => readWav(readFileSync(sharedData(`modems/${file}`))).channels[0];
const contentOf = ({ digits, type, label, words, crc }) => digits ?? [type, label, words, crc].join();

const LINES = {
  "at -35 dBm0": { gainDb: -21 },
  "5 Hz high, at -35 dBm0 and 8 dB": { gainDb: -21, offsetHz: 5, snrDb: 8 },
  "5 Hz low, 100 ppm fast, at 6 dB": { offsetHz: -5, clockPpm: 100, snrDb: 6 },
  "with group delay and tilt, at 10 dB": { edgeDelayMs: 1.5, slopeDb: -3, snrDb: 10 },
};

test("there are twelve recordings by osmocom-analog", () => expect(named(/^(nmt|dms)/)).toHaveLength(12));

describe.each(named(/^(nmt|dms)/))("$file", ({ file, frames, payload_hex: payload }) => {
  const signal = file.split("-")[0];

  test("iwf decode gives exactly the manifest", async () => {
    const args = ["decode", sharedData(`modems/${file}`), "--signal", signal];
    const { stdout, stderr, code } = await iwf(...args, "--frames");
    expect([code, stderr]).toEqual([0, expect.not.stringMatching(/missing/)]);
    const found = stdout
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(found.map(contentOf)).toEqual(frames.map(contentOf));
    if (payload) return expect((await iwf(...args)).stdout.toString("hex").toUpperCase()).toBe(payload);
    expect(stderr).toMatch(file.includes("to-mtx") ? "to the exchange" : "from the exchange");
    found.forEach(({ time }, i) =>
      expect(Math.abs(time - frames[i].start_sample / 8000)).toBeLessThan(0.001),
    );
  });

  test.each(Object.entries(LINES))("decodes %s", async (_, line) => {
    const heard = new AudioLine({ sentDbm0: -14, ...line }).pass(samplesOf(file));
    const octets = new Uint8Array(heard.length);
    encodeG711("PCMA", heard, octets);
    const found = await decodeNmt(SIGNALS[signal].system, "call.alaw", octets, { signal });
    expect(found.frames.map(contentOf)).toEqual(frames.map(contentOf));
    expect(Buffer.from(found.data).toString("hex").toUpperCase()).toBe(payload ?? "");
  });

  test("our encoder gives the same bits", () => {
    const { dms } = hear(samplesOf(file));
    if (payload)
      return expect(dms.map((frame) => dmsBits(frame).join(""))).toEqual(frames.map(({ bits }) => bits));
    const coded = ({ digits }) => BigInt(`0b${frameBits(digits).subarray(26).join("")}`);
    expect(frames.map(coded)).toEqual(frames.map((frame) => BigInt(`0x${frame.coded}`)));
  });
});

test.each(named(/^mpt/))("finds no frame in $file, which has the same modulation", ({ file }) => {
  expect(hear(samplesOf(file))).toMatchObject({ frames: [], dms: [] });
});

test("finds no frame in the recordings of other modems", () => {
  for (const file of ["modems", "smartlink"].flatMap((folder) => sharedFiles(folder, ".alaw"))) {
    const octets = readFileSync(file);
    const samples = new Int16Array(octets.length);
    decodeG711("PCMA", octets, samples);
    expect(hear(samples), file).toMatchObject({ frames: [], dms: [] });
  }
});
