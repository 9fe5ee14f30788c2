import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { decodeG711 } from "../../codecs/g711.js";
import { BitRecord } from "../../src/cli/decode/bits.js";
import { Findings } from "../../src/cli/decode/output.js";
import { ErrorTester } from "../../src/sim/modem-pair.js";
import { sharedData } from "../support/shared.js";
import { listen, modemWith, pairOf } from "./calls.js";

const RECORDINGS = JSON.parse(readFileSync(sharedData("smartlink/manifest.json"), "utf8")).recordings.filter(
  ({ modem }) => modem.startsWith("V.32"),
);

const LINES = {
  "as recorded": {},
  "at -36 dBm0": { gainDb: -18, law: "PCMU" },
  "7 Hz high and 100 ppm fast": { offsetHz: 7, clockPpm: 100, law: "PCMA" },
  "7 Hz low, 100 ppm slow and noisy": { offsetHz: -7, clockPpm: -100, snrDb: 27, law: "PCMA" },
  "through a poor line": { slopeDb: 3, edgeLossDb: 8, edgeDelayMs: 2, snrDb: 32, law: "PCMA" },
};

/** The caller is on the left, which is 0. */
function channelsOf(file) {
  const wav = readFileSync(sharedData(`hardware/${file}`));
  return (n) =>
    Int16Array.from({ length: (wav.length - 44) / 4 }, (_, i) => wav.readInt16LE(44 + 4 * i + 2 * n));
}

function decode(role, samples, line = {}) {
  const findings = new Findings();
  const bits = new BitRecord(findings);
  const heard = listen(role, samples, bits, line);
  bits.decode(role, { format: FORMAT_8N1, userRate: heard.rate, bitsPerElement: 1, synchronous: true });
  return { ...heard, findings };
}

it("V.32: the recordings are there", () => {
  expect(RECORDINGS.length).toBeGreaterThanOrEqual(12);
});

describe.each(RECORDINGS)("V.32 5.4: Smart Link's $file gives its payload and nothing else", (recording) => {
  it.each(Object.keys(LINES))("%s", (name) => {
    const octets = readFileSync(sharedData(`smartlink/${recording.file}`));
    const samples = new Int16Array(octets.length + 1203);
    decodeG711("PCMA", octets, samples.subarray(403));
    const { rate, findings } = decode(recording.sender_role, samples, { ...LINES[name], sentDbm0: -18 });
    expect(rate).toBe(recording.rate);
    expect(String.fromCharCode(...findings.data)).toBe(recording.payload);
  });
});

describe("V.32bis 6: a call between hardware modems", () => {
  const channel = channelsOf("banksia-mymodem144-V32bis-14400-14400.wav");

  it.each(["caller", "answerer"])("the %s's E says 14400, and its V.42 frames follow", (role) => {
    const { rate, changes, findings } = decode(role, channel(role === "caller" ? 0 : 1));
    expect(findings.frames.filter(({ good }) => good).length).toBeGreaterThanOrEqual(10);
    expect(findings.notes.join()).toContain("0 damaged");
    expect(rate).toBe(14400);
    // The answerer's R4 calls for a cleardown. The caller hangs up early in its reply, as the recording ends.
    const times = role === "caller" ? [16.9] : [16.9, 31.3];
    expect(changes).toEqual(times.map((time) => expect.closeTo(time, 0)));
  });

  it("neither is taken for the other, although each has the other's echo", () => {
    expect(decode("answerer", channel(0)).changes).toEqual([]);
    expect(decode("caller", channel(1)).changes).toEqual([]);
  });
});

describe("V.32 Annex A: our automode modem and hardware that has V.34", () => {
  const channel = channelsOf("banksia-wavesp336-33600-33600.wav");
  const options = { modulation: "V.32bis", autobaud: true };

  it("the caller answers ANSam with AA, which is what makes a V.34 modem fall back", () => {
    const pair = pairOf({}, options);
    // The tone lasted 2.2 s. Our answerer goes on from its end, with V.22 unless it has heard AA.
    const tone = new Int16Array(8 * 5300);
    tone.set(channel(1).subarray(8 * 5800, 8 * 8000), 8 * 3100);
    const answerer = pair.ends[1];
    const transmit = answerer.transmit.bind(answerer);
    answerer.transmit = () => {
      const at = 160 * answerer.blocks;
      transmit();
      answerer.block.set(tone.subarray(at, at + 160));
    };
    expect(pair.connect(10_000)).toBe(true);
    expect(pair.ends[0].modem.receiveRate).toBe(14400);
  });
});

describe("V.32 5.4.1: our caller, with a recorded answerer that does not react", () => {
  function call(samples) {
    const modem = modemWith("caller");
    const terminal = new ErrorTester();
    const sent = new Int16Array(samples.length - (samples.length % 160));
    for (let at = 0; at < sent.length; at += 160) {
      modem.transmit(sent.subarray(at, at + 160), terminal);
      modem.receive(samples.subarray(at, at + 160), 160, terminal);
    }
    return { modem, sent };
  }

  // The listener's reading of 16 points is checked above, so this checks our sending of them.
  it("2.4.1.1: sends 9600 bit/s without the trellis if R1 has none", () => {
    const octets = readFileSync(sharedData("smartlink/v32-9600u-none-answerer.alaw"));
    const samples = new Int16Array(octets.length);
    decodeG711("PCMA", octets, samples);
    const { modem, sent } = call(samples);
    const tester = new ErrorTester();
    expect([modem.phase, listen("caller", sent, tester).rate]).toEqual(["data", 9600]);
    expect(tester.bits).toBeGreaterThan(1000);
  });

  it("reads a hardware modem's R1, R3 and E, comes to 14400 bit/s, and clears down with it", () => {
    const answerer = channelsOf("banksia-mymodem144-V32bis-14400-14400.wav")(1);
    const { phase, transmitRate, receiveRate, retrains } = call(answerer.subarray(0, 8 * 31_000)).modem;
    expect([phase, transmitRate, receiveRate, retrains]).toEqual(["data", 14400, 14400, 0]);
    expect(call(answerer).modem.phase).toBe("rate-refused");
  });
});
