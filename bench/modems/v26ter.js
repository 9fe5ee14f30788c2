// Our V.26ter modem in noise, echo and packet loss, and its CPU beside spandsp's V.27ter, which at 2400 bit/s has
// the same modulation. docs/v26ter.md describes the method. Needs a build, a C compiler and libspandsp-dev.
// Arguments pick parts: cpu, start, echo, calls, noise.
import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { decodeG711, encodeG711 } from "../../dist/codecs/g711.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { ModemPair } from "../../dist/src/sim/modem-pair.js";
import { threshold } from "./errors.js";

const TARGET_BER = 1e-5;
const ENOUGH_ERRORS = 600;
const MOST_BITS = 1e7;
const CALLS = 200;
const ROUND_TRIPS_MS = [20, 60, 100, 200, 300, 450, 600];
const CPU_BLOCKS = 10_000;
const CPU_RUNS = 7;

const dsp = createDsp(await compileDsp());
const modemsAt = (rate) =>
  ["caller", "answerer"].map((role) =>
    dsp.createModem({ modulation: "V.26ter", rate, role, payloadBits: 8 }),
  );

/** Both directions together. A call has failed if it did not connect, carried nothing one way, or slipped. */
function call(line, ms, rate = 2400) {
  const pair = new ModemPair(...modemsAt(rate), { law: "PCMA", delayMs: 30, ...line });
  const connected = pair.connect(30_000);
  const startMs = 20 * pair.ends[0].blocks - pair.ends[1].times["answer-tone"];
  pair.run(ms);
  pair.close();
  const [a, b] = pair.ends.map(({ tester }) => tester);
  const failed = !connected || a.bits * b.bits === 0 || a.slips + b.slips > 0;
  return { bits: a.bits + b.bits, errors: a.errors + b.errors, failed, startMs };
}

function noiseThreshold(rate, fromDb, line = {}) {
  const points = [];
  for (let snr = fromDb; snr < fromDb + 6 && !(points.at(-1)?.ber < TARGET_BER); snr += 0.5) {
    const point = { snr, bits: 0, errors: 0 };
    for (let seed = 1; point.errors < ENOUGH_ERRORS && point.bits < MOST_BITS; seed++) {
      const { bits, errors, failed } = call({ ...line, snrDb: snr, seed }, 120_000, rate);
      if (failed) throw new Error(`Call ${seed} at ${snr} dB did not stay connected`);
      point.bits += bits;
      point.errors += errors;
    }
    points.push({ ...point, ber: point.errors / point.bits });
    console.log(`${rate} bit/s at ${snr} dB: ${point.errors} errors in ${point.bits} bits`);
  }
  return `${threshold(points, TARGET_BER)} dB`;
}

function goodCalls(line) {
  const lineOf = (seed) => ({ ...line, seed, delayMs: ROUND_TRIPS_MS[seed % ROUND_TRIPS_MS.length] / 2 });
  const calls = Array.from({ length: CALLS }, (_, seed) => call(lineOf(seed), 5000));
  return `${calls.filter(({ failed }) => !failed).length} of ${CALLS}`;
}

/** The strongest echo against the far signal that leaves 10 s clean, at the end of every round trip or before. */
function strongestEcho() {
  const isClean = (db) =>
    ROUND_TRIPS_MS.every((ms) =>
      [ms, ms - 15, ms / 2].every((farEchoDelayMs) => {
        const line = { delayMs: ms / 2, gainDb: -25, farEchoDb: db - 25, farEchoDelayMs };
        const { errors, failed } = call(line, 10_000);
        return !failed && errors === 0;
      }),
    );
  let best = "none from 5";
  for (let db = 5; db <= 25 && isClean(db); db += 5) best = `+${db}`;
  return `${best} dB`;
}

function channelsOf(seconds, bits, wrong) {
  const audioSeconds = CPU_BLOCKS * 0.02;
  if (wrong > 0 || Math.abs(bits / audioSeconds - 2400) > 1)
    throw new Error("A modem did not receive its data");
  return audioSeconds / seconds;
}

/** Channels per core. The echo, if any, is at -12 dB and 60 ms late. Adding it is timed too, as is A-law. */
function ourChannels(echo) {
  const modems = modemsAt(2400);
  const sent = modems.map(() => Array.from({ length: 8 }, () => new Int16Array(160)));
  const samples = new Int16Array(160);
  const octets = new Uint8Array(160);
  const count = { bits: 0, wrong: 0 };
  const terminal = {
    getBits: (bits) => (1 << bits) - 1,
    putBits(word, bits) {
      count.bits += bits;
      if (word !== (1 << bits) - 1) count.wrong++;
    },
  };
  function exchange(from, to) {
    for (let n = from; n < to; n++) {
      for (let end = 0; end < 2; end++) modems[end].transmit(sent[end][n & 7], terminal);
      for (let end = 0; end < 2; end++) {
        const own = sent[end][(n - 3) & 7];
        samples.set(sent[1 - end][(n - 2) & 7]);
        if (echo) for (let i = 0; i < 160; i++) samples[i] += own[i] >> 2;
        encodeG711("PCMA", samples, octets);
        decodeG711("PCMA", octets, samples);
        modems[end].receive(samples, 160, terminal);
      }
    }
  }
  exchange(0, 1000);
  count.bits = 0;
  const start = process.cpuUsage();
  exchange(1000, 1000 + CPU_BLOCKS);
  const { user, system } = process.cpuUsage(start);
  // A receiver without carrier gives ones too.
  count.wrong += modems.filter((modem) => !modem.carrier).length;
  for (const modem of modems) modem.close();
  return channelsOf((user + system) / 2e6, count.bits / 2, count.wrong);
}

function cpu() {
  const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const program = join(folder, "peer");
  execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "v26ter-peer.c"), "-lspandsp"]);
  const theirs = () => channelsOf(...`${execFileSync(program, [`${CPU_BLOCKS}`])}`.split(" ").map(Number));
  const runs = Array.from({ length: CPU_RUNS }, () => [theirs(), ourChannels(true), ourChannels(false)]);
  const [peer, echo, quiet] = [0, 1, 2].map(
    (i) => runs.map((run) => run[i]).sort((a, b) => a - b)[CPU_RUNS >> 1],
  );
  const text = (ours) => `${Math.round(ours)}, ${(ours / peer).toFixed(2)} times spandsp`;
  return {
    "spandsp V.27ter transmitters and receivers per core": `${Math.round(peer)}`,
    "Duplex channels per core, with echo": text(echo),
    "Duplex channels per core, without": text(quiet),
  };
}

const startUp = (ms) => `${(call({ delayMs: ms / 2 }, 0).startMs / 1000).toFixed(1)} s`;

const PARTS = {
  cpu,
  start: () => ({ "Answer tone to data, 60 and 600 ms round trip": `${startUp(60)}, ${startUp(600)}` }),
  echo: () => ({ "Far echo over the far signal with clean data, 20 to 600 ms": strongestEcho() }),
  calls: () => ({
    "Calls at 8 dB SNR, with echo": goodCalls({ snrDb: 8, farEchoDb: -10, offsetHz: 7, clockPpm: 100 }),
    "Calls with 3 % of packets lost, with echo": goodCalls({ lossRate: 0.03, snrDb: 20, farEchoDb: -10 }),
  }),
  noise: () => ({
    "SNR for BER 1e-5, 2400": noiseThreshold(2400, 7.5),
    "SNR for BER 1e-5, 2400, with echo": noiseThreshold(2400, 7.5, { farEchoDb: -10 }),
    "SNR for BER 1e-5, 1200": noiseThreshold(1200, 4.5),
  }),
};

const picked = Object.keys(PARTS).filter((name) => process.argv.includes(name));
console.log(`V.26ter: ${cpus()[0].model}, Node ${process.versions.node}`);
console.table(
  Object.assign({}, ...(picked.length > 0 ? picked : Object.keys(PARTS)).map((name) => PARTS[name]())),
);
