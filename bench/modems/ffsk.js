// NMT's FFSK modem: frame errors in noise, frames and calls from other audio, and CPU beside spandsp's V.23.
// docs/ffsk.md describes the method. Needs a build, a C compiler and libspandsp-dev.
// With --cpu, --noise, --false or --calls it measures only that.
import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { decodeG711, encodeG711 } from "../../dist/codecs/g711.js";
import { frameBits } from "../../dist/codecs/nmt/code.js";
import { dmsBits } from "../../dist/codecs/nmt/dms.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { FfskReceiver } from "../../dist/src/core/nmt/ffsk/receiver.js";
import { FfskTransmitter } from "../../dist/src/core/nmt/ffsk/transmitter.js";
import { AudioLine } from "../../dist/src/sim/audio-line.js";
import { seededRandom } from "../../dist/src/sim/line.js";
import { randomCharacters, threshold } from "./errors.js";
import { measureFalseCalls } from "./nmt-false-calls.js";
import * as other from "./not-ffsk.js";

const LEVEL_DBM0 = -14;
const FRAMES = 3000;
const TARGETS = [0.1, 0.01];
const HOUR = 3600 * 8000;
const CPU_BLOCKS = 10_000;
const CPU_RUNS = 7;

const dsp = createDsp(await compileDsp());
let random;
const below = (limit) => Math.floor(random() * limit);
const hex = (count) => Array.from({ length: count }, () => "0123456789ABCDEF"[below(16)]).join("");

const KINDS = {
  signalling: () => frameBits(hex(16)),
  shortened: () => frameBits(`${hex(3)}1${hex(8)}0000`).subarray(0, 132),
  data: () => dmsBits({ type: "DT", d: 0, n: below(8), words: new Uint8Array(8).map(() => below(128)) }),
  acknowledgement: () => dmsBits({ type: "RR", d: 1, n: below(8) }),
};

/** The audio of `bursts`, and where each starts. With `apart`, there are 40 to 80 ms between them. */
function send(bursts, apart) {
  const samples = new Int16Array(
    bursts.reduce((sum, { length }) => sum + 7 * length + (apart ? 700 : 0), 2000),
  );
  const starts = [];
  let readyAt = 400;
  const next = (at) => {
    if (at < readyAt || starts.length === bursts.length) return undefined;
    const burst = bursts[starts.push(at) - 1];
    if (apart) readyAt = at + (burst.length * 20) / 3 + 320 + below(320);
    return burst;
  };
  const transmitter = new FfskTransmitter(dsp, next, LEVEL_DBM0);
  for (let at = 0; at < samples.length; at += 37) transmitter.transmit(samples.subarray(at, at + 37));
  transmitter.close();
  return { samples, starts };
}

function play(receiver, samples) {
  for (let at = 0; at + 160 <= samples.length; at += 160)
    receiver.receive(samples.subarray(at, at + 160), 160);
}

/** A frame is right if it encodes to the burst that was being sent just before its end. */
function countErrors(bursts, starts, samples) {
  const right = new Set();
  let wrong = 0;
  function heard(bits, end) {
    const index = starts.findLastIndex((start) => start < end - 40);
    if (bursts[index]?.every((bit, i) => bit === bits[i])) right.add(index);
    else wrong++;
  }
  const receiver = new FfskReceiver(dsp, {
    frame: ({ digits, end }) => heard(frameBits(digits), end),
    dms: (frame, end) => heard(dmsBits(frame), end),
  });
  play(receiver, samples);
  receiver.close();
  return { errors: bursts.length - right.size, wrong };
}

function measureNoise(name, kind, apart, line = {}) {
  random = seededRandom(1);
  const bursts = Array.from({ length: FRAMES }, KINDS[kind]);
  const { samples, starts } = send(bursts, apart);
  const shaped = new AudioLine(line).pass(samples);
  const delay = line.offsetHz ? 64 : 0;
  const points = [];
  for (let snr = -3; snr < 13 && !(points.at(-1)?.ber < TARGETS.at(-1)); snr++) {
    const noisy = new AudioLine({
      seed: snr + 10,
      sentDbm0: LEVEL_DBM0 + (line.gainDb ?? 0),
      snrDb: snr,
      law: "PCMA",
    });
    const { errors, wrong } = countErrors(bursts, starts, noisy.pass(shaped.subarray(delay)));
    console.log(`${name} at ${snr} dB: ${errors} of ${FRAMES} frames in error, ${wrong} given wrong`);
    points.push({ snr, errors, wrong, ber: errors / FRAMES });
  }
  return {
    "SNR in dB for 10 % / 1 %": TARGETS.map((target) => threshold(points, target)).join(" / "),
    "given wrong, from -3 dB up": `${points.reduce((sum, { wrong }) => sum + wrong, 0)} of ${FRAMES * points.length}`,
  };
}

function measureFalse(make) {
  random = seededRandom(2);
  const found = { signalling: 0, "CT or DT": 0, "RR or NR": 0, splittings: 0 };
  const receiver = new FfskReceiver(dsp, {
    frame: () => found.signalling++,
    dms: (frame) => found["words" in frame ? "CT or DT" : "RR or NR"]++,
  });
  const line = new AudioLine({ law: "PCMA" });
  for (let heard = 0; heard < HOUR;) {
    const samples = line.pass(make(random, dsp));
    for (let at = 0; at + 160 <= samples.length; at += 160, heard += 160) {
      const was = receiver.splitting;
      receiver.receive(samples.subarray(at, at + 160), 160);
      if (receiver.splitting && !was) found.splittings++;
    }
  }
  receiver.close();
  return found;
}

function measureCalls(make) {
  random = seededRandom(4);
  return measureFalseCalls(
    dsp,
    () => make(random),
    (bursts) => send(bursts, false).samples,
  );
}

/** CPU seconds for a channel that sends `bursts` round and round, or else hears `audio` and sends nothing. */
function ourCpu({ bursts, audio }) {
  let [sent, heard] = [0, 0];
  const transmitter = new FfskTransmitter(dsp, () => bursts?.[sent++ % bursts.length], LEVEL_DBM0);
  const receiver = new FfskReceiver(dsp, { frame: () => heard++, dms: () => heard++ });
  const [samples, octets] = [new Int16Array(160), new Uint8Array(160)];
  const start = process.cpuUsage();
  for (let n = 0; n < CPU_BLOCKS; n++) {
    if (!transmitter.transmit(samples)) samples.set(audio[n % audio.length]);
    encodeG711("PCMA", samples, octets);
    decodeG711("PCMA", octets, samples);
    receiver.receive(samples, 160);
  }
  const { user, system } = process.cpuUsage(start);
  transmitter.close();
  receiver.close();
  if (bursts && heard < sent - 2) throw new Error(`Only ${heard} of ${sent} frames arrived`);
  return (user + system) / 1e6;
}

function measureCpu() {
  const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const program = join(folder, "spandsp-fsk");
  execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "spandsp-fsk.c"), "-lspandsp"]);
  const input = randomCharacters(480, 1);
  // It runs the two ends of a call.
  const theirCpu = () => parseFloat(execFileSync(program, ["cpu", "V.23", `${CPU_BLOCKS}`], { input })) / 2;

  random = seededRandom(3);
  const blocksOf = (samples) =>
    Array.from({ length: 250 }, (_, n) => samples.subarray(160 * n, 160 * n + 160));
  const loads = {
    "signalling both ways": { bursts: Array.from({ length: 200 }, KINDS.signalling) },
    "DMS both ways": {
      bursts: Array.from({ length: 200 }, (_, i) => KINDS[i % 2 ? "data" : "acknowledgement"]()),
    },
    "listening to speech": { audio: Array.from({ length: 10 }, () => blocksOf(other.speech(random))).flat() },
    idle: { audio: blocksOf(new AudioLine({ noiseDbm0: -60 }).pass(new Int16Array(40_000))) },
  };
  const channels = (seconds) => Math.round((CPU_BLOCKS * 0.02) / seconds);
  return mapValues(loads, (load) => {
    ourCpu(load);
    const runs = Array.from({ length: CPU_RUNS }, () => [ourCpu(load), theirCpu()]);
    const median = (of) => runs.map(of).sort((a, b) => a - b)[CPU_RUNS >> 1];
    return {
      "channels per core": channels(median(([ours]) => ours)),
      "spandsp's V.23": channels(median(([, theirs]) => theirs)),
      ratio: median(([ours, theirs]) => theirs / ours).toFixed(2),
    };
  });
}

function mapValues(object, measure) {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, measure(value, name)]));
}

const POOR_LINE = { gainDb: -21, offsetHz: 5, edgeDelayMs: 1 };
const SERIES = {
  "signalling, back to back": ["signalling", false],
  "signalling, single frames": ["signalling", true],
  "signalling, shortened": ["shortened", true],
  "signalling, single, poor line": ["signalling", true, POOR_LINE],
  "DMS data, back to back": ["data", false],
  "DMS data, single frames": ["data", true],
  "DMS acknowledgements": ["acknowledgement", true],
  "DMS data, single, poor line": ["data", true, POOR_LINE],
};
const OTHER_AUDIO = {
  noise: other.noise,
  "speech-like": other.speech,
  DTMF: other.dtmf,
  "other modems": other.modem,
  "FFSK of random bits": () => send([new Uint8Array(12_000).map(() => below(2))], false).samples,
};

const PARTS = {
  "--cpu": measureCpu,
  "--noise": () => mapValues(SERIES, (series, name) => measureNoise(name, ...series)),
  "--false": () => mapValues(OTHER_AUDIO, measureFalse),
  "--calls": () => mapValues({ noise: other.noise, "speech-like": other.speech }, measureCalls),
};
const asked = Object.keys(PARTS).filter((flag) => process.argv.includes(flag));
console.log(`FFSK on ${cpus()[0].model}, Node ${process.versions.node}`);
for (const flag of asked.length > 0 ? asked : Object.keys(PARTS)) console.table(PARTS[flag]());
