import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { decodeModem } from "../../src/cli/decode/modem.js";
import { MODEMS } from "../../src/cli/decode/signals.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { run } from "../recordings/tools.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { pcapOf, rtpStreamOf } from "../support/recording-files.js";
import { sharedData } from "../support/shared.js";

const RECORDINGS = ["modems", "smartlink"]
  .flatMap((folder) =>
    JSON.parse(readFileSync(sharedData(`${folder}/manifest.json`), "utf8")).recordings.map((entry) => ({
      ...entry,
      name: entry.file,
      path: sharedData(`${folder}/${entry.file}`),
      signal: entry.file.split("-")[0].replace("v32bis", "v32"),
      role: /ch1|back|caller/.test(entry.file) ? "caller" : "answerer",
    })),
  )
  .filter(({ signal }) => signal in MODEMS);
const named = (start) => RECORDINGS.find(({ name }) => name.startsWith(start));

const sox = (path, ...output) => run("sox", ["-t", "al", "-r", "8000", "-c", "1", path, ...output]);

async function decode(file, signal, ...options) {
  const { code, stdout, stderr } = await iwf("decode", file, "--signal", signal, ...options);
  expect(code, stderr).toBe(0);
  return { data: stdout.toString("latin1"), stderr };
}

/** At -35 dBm0, after a second of noise that goes on 30 dB below the signal. */
function impaired({ path, level_dbm0: level = -18 }, sign) {
  const octets = readFileSync(path);
  const samples = new Int16Array(8000 + octets.length);
  decodeG711("PCMA", octets, samples.subarray(8000));
  const line = { gainDb: -35 - level, noiseDbm0: -65, offsetHz: 7 * sign, clockPpm: 100 * sign };
  const heard = new AudioLine(line).pass(samples);
  const coded = new Uint8Array(heard.length);
  encodeG711("PCMA", heard, coded);
  return coded;
}

test("there are recordings of every signal but V.26ter, of which none is known", () => {
  expect(new Set([...RECORDINGS.map(({ signal }) => signal), "v26ter"])).toEqual(
    new Set(Object.keys(MODEMS)),
  );
});

describe.concurrent.each(RECORDINGS)("iwf decode gives exactly the payload of $name", (recording) => {
  const { path, signal, role, payload, error_control: control = "none" } = recording;

  test("as recorded, and names what it found", async () => {
    const { data, stderr } = await decode(path, signal, "--from", role);
    expect(data).toBe(payload);
    expect(stderr).toMatch(
      new RegExp(`^${recording.modem}.* ${recording.rate ?? recording.bit_rate} bit/s`, "m"),
    );
    expect([/V\.42 with/.test(stderr), /V\.42bis with/.test(stderr)]).toEqual([
      control !== "none",
      control.includes("V.42bis"),
    ]);
  });

  test("with the sender not named, at -35 dBm0, 7 Hz and 100 ppm off, and behind noise", async () => {
    const octets = impaired(recording, role === "caller" ? 1 : -1);
    const { data } = await decodeModem(MODEMS[signal], "call.alaw", octets, { signal });
    expect(Buffer.from(data).toString("latin1")).toBe(payload);
  });
});

describe.concurrent.each(["v21", "v32"])("iwf decode --signal %s", (signal) => {
  const senders = ["caller", "answerer"].map((sender) =>
    RECORDINGS.find((each) => each.signal === signal && each.role === sender),
  );

  test("reads WAV at 44.1 kHz with a sender on each channel", async () => {
    const file = writeScratch("call.wav", "");
    const inputs = senders.flatMap(({ path }) => ["-t", "al", "-r", "8000", "-c", "1", path]);
    run("sox", ["-M", ...inputs, "-r", "44100", "-b", "16", file]);
    for (const { role, payload } of senders)
      expect((await decode(file, signal, "--from", role)).data).toBe(payload);
  });

  test("picks a direction of µ-law RTP in a pcap by --from or by --port", async () => {
    const streams = senders.flatMap(({ path }, i) =>
      rtpStreamOf(sox(path, "-t", "ul", "-"), 0, 5001 - i, 5000 + i),
    );
    const file = writeScratch("call.pcap", pcapOf(streams.sort((a, b) => a.ms - b.ms)));
    expect((await decode(file, signal, "--from", "caller")).data).toBe(senders[0].payload);
    expect((await decode(file, signal, "--port", 5001)).data).toBe(senders[1].payload);
  });

  test("says so when the other sender is named", async () => {
    const { code, stdout, stderr } = await iwf(
      "decode",
      senders[0].path,
      "--signal",
      signal,
      "--from",
      "answerer",
    );
    expect([code, stdout.length, stderr]).toEqual([1, 0, expect.stringContaining("is from the caller")]);
  });
});

describe.concurrent("iwf decode --frames", () => {
  async function framesOf({ path, signal }) {
    const { data } = await decode(path, signal, "--frames");
    return data.trimEnd().split("\n").map(JSON.parse);
  }

  test("gives each frame of a V.42 link", async () => {
    const frames = await framesOf(named("v22bis-2400-v42bis-caller"));
    expect(frames.slice(0, 4)).toMatchObject([
      { type: "XID", command: true, xid: { codewords: 2048, maxString: 34, transmitWindow: 15 } },
      { type: "SABME", pollFinal: true },
      { type: "I", ns: 0 },
      { type: "I", ns: 1 },
    ]);
  });

  test("gives each character of a call without error control", async () => {
    const frames = await framesOf(named("v21"));
    expect(String.fromCharCode(...frames.map(({ octet }) => octet))).toBe(named("v21").payload);
  });
});
