// Our V.22 and V.22bis beside spandsp's. docs/v22.md describes the method.
// Needs a build, a C compiler and libspandsp-dev. With `--cpu` it measures nothing else.
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { decodeG711, encodeG711 } from "../../dist/codecs/g711.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { AudioLine, levelDbm0 } from "../../dist/src/sim/audio-line.js";
import { editDistance, randomCharacters, threshold } from "./errors.js";

const ROLES = ["caller", "answerer"];
const MODEMS = [
  { modulation: "V.22", rate: 1200, firstSnr: 2, handshakeSnrs: [8] },
  { modulation: "V.22bis", rate: 2400, firstSnr: 9, handshakeSnrs: [22, 16] },
];
const TARGETS = [1e-3, 1e-4, 1e-5];
const RUN_SECONDS = 60;
/** The descrambler and the differential code turn one wrong symbol into several wrong bits. */
const ENOUGH_ERRORS = 1000;
const MOST_BITS = 4e6;
/** In samples. spandsp's handshake does not survive noise, so the noise starts after it. */
const NOISE_START = 3 * 8000;
const CALLS = 200;
const FEW_CALLS = 20;
/** How much longer than spandsp's our calls last, for V.25. */
const START_UP_MS = 5400;
const CPU_BLOCKS = 25_000;
const CPU_RUNS = 11;

const dsp = createDsp(await compileDsp());
const optionsFor = ({ modulation }, role) => ({ modulation, role, payloadBits: 8 });

const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const program = join(folder, "spandsp-v22");
execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "spandsp-v22.c"), "-lspandsp", "-lm"]);
const spandsp = (args, input) => execFileSync(program, args.map(String), { input, maxBuffer: 2 ** 26 });

const sinkInto = (bits) => ({
  putBits(word, count) {
    for (let i = 0; i < count; i++) bits.push((word >> i) & 1);
  },
});

/** Repeats `bits`, a word at a time. */
function sourceOf(bits) {
  const words = Int32Array.from(bits, (_, at) => {
    let word = 0;
    for (let i = 0; i < 24; i++) word |= bits[(at + i) % bits.length] << i;
    return word;
  });
  let at = 0;
  return {
    getBits(count) {
      const word = words[at] & ((1 << count) - 1);
      at = (at + count) % words.length;
      return word;
    },
  };
}

function ourBits(modem, role, samples) {
  const bits = [];
  const sink = sinkInto(bits);
  const listener = dsp.createListener(optionsFor(modem, role));
  for (let at = 0; at < samples.length; at += 160)
    listener.receive(samples.subarray(at, at + 160), 160, sink);
  listener.close();
  return Uint8Array.from(bits);
}

const RECEIVERS = {
  ours: ourBits,
  spandsp: ({ rate }, role, samples) => spandsp(["rx", rate, role], samples),
};

/** Errors in the data as it was sent, which `got` holds with something before it and after it. */
function errorsIn(data, got, first) {
  const piece = Buffer.from(got.buffer, got.byteOffset, got.length);
  const place = (from, step) => {
    for (let at = from; at >= first && at < data.length; at += step) {
      const found = piece.indexOf(data.subarray(at, at + 64));
      if (found >= 0) return [at, found];
    }
  };
  const [start, end] = [place(first, 64), place(data.length - 64, -64)];
  if (!start) return (data.length - first) / 2;
  // Each piece that was not found has an error.
  const unread = start[0] - first + data.length - 64 - end[0];
  return editDistance(data.subarray(start[0], end[0]), got.subarray(start[1], end[1])) + unread / 64;
}

/** Runs take the roles in turn. Both receivers get the same signal, spandsp's, and the same noise. */
function measurePoint(modem, snr) {
  const points = { ours: { snr, bits: 0, errors: 0 }, spandsp: { snr, bits: 0, errors: 0 } };
  for (
    let run = 0;
    run % 2 === 1 || (points.ours.errors < ENOUGH_ERRORS && points.ours.bits < MOST_BITS);
    run++
  ) {
    const role = ROLES[run % 2];
    const data = randomCharacters((RUN_SECONDS * modem.rate) / 10, run);
    const samples = new Int16Array(new Uint8Array(spandsp(["tx", modem.rate, role], data)).buffer);
    const clean = samples.subarray(NOISE_START);
    const line = new AudioLine({ seed: 1000 + run, noiseDbm0: levelDbm0(clean) - snr, law: "PCMA" });
    clean.set(line.pass(clean));
    // By then the noise has begun.
    const first = 2 * modem.rate;
    for (const [name, point] of Object.entries(points)) {
      point.bits += data.length - first;
      point.errors += errorsIn(data, RECEIVERS[name](modem, role, samples), first);
      point.ber = point.errors / point.bits;
    }
  }
  return points;
}

function measureNoise(modem) {
  const series = [];
  const done = () =>
    series.length > 0 && Object.values(series.at(-1)).every(({ ber }) => ber < TARGETS.at(-1));
  for (let snr = modem.firstSnr; series.length < 8 && !done(); snr++) {
    series.push(measurePoint(modem, snr));
    const { ours, spandsp } = series.at(-1);
    const rates = `ours ${ours.ber.toExponential(1)}, spandsp ${spandsp.ber.toExponential(1)}`;
    console.log(`${modem.modulation} at ${snr} dB: BER in ${ours.bits} bits, ${rates}`);
  }
  return forBoth((name) => {
    const points = series.map((each) => each[name]);
    return TARGETS.map((target) => threshold(points, target)).join(" / ");
  });
}

/** 1 + x^-5 + x^-9, as in the C program. */
const SEQUENCE = [1, 0, 0, 0, 0, 0, 0, 0, 0];
while (SEQUENCE.length < 511) SEQUENCE.push(SEQUENCE.at(-5) ^ SEQUENCE.at(-9));

/** The C program's `call`, between two of our modems. A retrain counts as a failure. */
function ourCall(modem, snrDb, delayMs, gapMs, seed) {
  const outages = gapMs > 0 ? [{ atMs: START_UP_MS + 6000, ms: gapMs }] : undefined;
  const ends = ROLES.map((role, i) => ({
    modem: dsp.createModem(optionsFor(modem, role)),
    line: new AudioLine({
      seed: 2 * seed + i,
      snrDb,
      delayMs,
      outages: i === seed % 2 ? outages : undefined,
      lossAs: "silence",
      law: "PCMA",
    }),
    source: sourceOf(SEQUENCE),
    bits: [],
  }));
  const samples = new Int16Array(160);
  for (let n = 0; n < (2 * (START_UP_MS + 10_000)) / 20; n++) {
    const [from, to] = [ends[n & 1], ends[~n & 1]];
    from.modem.transmit(samples, from.source);
    from.line.deliver(samples, to.modem, sinkInto(to.bits));
  }
  const passed = ends.every(({ modem: { carrier, receiveRate, retrains }, bits }) => {
    const last = bits.slice(-modem.rate);
    const exact = last.every((bit, i) => i < 9 || bit === (last[i - 5] ^ last[i - 9]));
    return carrier && receiveRate === modem.rate && retrains === 0 && exact;
  });
  for (const end of ends) end.modem.close();
  return passed;
}

const CALLERS = {
  ours: ourCall,
  spandsp: ({ rate }, ...line) => `${spandsp(["call", rate, ...line])}` === "1\n",
};

/** Each call has a slightly longer line than the last, and so another timing and carrier phase. */
function measureCalls(modem, count, { snrDb = 60, delayMs = 0, gapMs = 0 }) {
  return forBoth((name) => {
    let passed = 0;
    for (let n = 0; n < count; n++)
      passed += CALLERS[name](modem, snrDb, delayMs + (n % 40) / 8, gapMs, n + 1);
    return `${passed} of ${count}`;
  });
}

const PATTERN = randomCharacters(1000, 0);

/** Returns the CPU seconds of the data phase and the bits received in it, as the C program does. */
function ourCpu(modem) {
  const modems = ROLES.map((role) => dsp.createModem(optionsFor(modem, role)));
  const sources = ROLES.map(() => sourceOf(PATTERN));
  const samples = new Int16Array(160);
  const octets = new Uint8Array(160);
  let received = 0;
  const sink = { putBits: (_, count) => (received += count) };
  function exchange(blocks) {
    for (let n = 0; n < 2 * blocks; n++) {
      modems[n & 1].transmit(samples, sources[n & 1]);
      encodeG711("PCMA", samples, octets);
      decodeG711("PCMA", octets, samples);
      modems[~n & 1].receive(samples, 160, sink);
    }
  }
  exchange(500);
  received = 0;
  const start = process.cpuUsage();
  exchange(CPU_BLOCKS);
  const { user, system } = process.cpuUsage(start);
  for (const each of modems) each.close();
  return [(user + system) / 1e6, received];
}

function channelsPerCore({ rate }, [seconds, received]) {
  const audioSeconds = 2 * CPU_BLOCKS * 0.02;
  if (Math.abs(received / audioSeconds - rate) > 1) throw new Error("The modems did not exchange their data");
  return Math.round(audioSeconds / seconds);
}

function measureCpu(modem) {
  const runs = Array.from({ length: CPU_RUNS }, () => ({
    ours: channelsPerCore(modem, ourCpu(modem)),
    spandsp: channelsPerCore(
      modem,
      `${spandsp(["cpu", modem.rate, CPU_BLOCKS], PATTERN)}`.split(" ").map(Number),
    ),
  }));
  const median = (of) => runs.map(of).sort((a, b) => a - b)[CPU_RUNS >> 1];
  const ratio = median(({ ours, spandsp }) => ours / spandsp).toFixed(2);
  return {
    ours: `${median(({ ours }) => ours)} (${ratio} times)`,
    spandsp: `${median((run) => run.spandsp)}`,
  };
}

const forBoth = (measure) => ({ ours: measure("ours"), spandsp: measure("spandsp") });

console.log(`V.22 and V.22bis on ${cpus()[0].model}, Node ${process.versions.node}`);
const rows = {};
for (const modem of MODEMS) rows[`${modem.modulation}, channels per core`] = measureCpu(modem);
for (const modem of process.argv.includes("--cpu") ? [] : MODEMS) {
  const add = (name, row) => (rows[`${modem.modulation}, ${name}`] = row);
  add("SNR in dB for BER 1e-3 / 1e-4 / 1e-5", measureNoise(modem));
  add("calls on a clean line", measureCalls(modem, FEW_CALLS, {}));
  for (const snrDb of modem.handshakeSnrs) {
    add(`calls with noise ${snrDb} dB down from the start`, measureCalls(modem, CALLS, { snrDb }));
  }
  add("calls that bridge 200 ms of silence one way", measureCalls(modem, FEW_CALLS, { gapMs: 200 }));
  add("calls with a one-way delay of 600 ms", measureCalls(modem, FEW_CALLS, { delayMs: 600 }));
}
console.table(rows);
