// Our V.32 modem in noise and echo, and its CPU beside spandsp's V.17 receiver. docs/v32.md describes the method.
// Needs a build, a C compiler and libspandsp-dev. Arguments pick parts: cpu, start, echo, drops, noise, rates.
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

const V32 = { modulation: "V.32", rate: 9600 };
const TARGET_BER = 1e-5;
const ENOUGH_ERRORS = 300;
const MOST_BITS = 1e7;
const CALLS = 100;
const ROUND_TRIPS_MS = [20, 60, 100, 200, 300, 450, 600];
const CPU_BLOCKS = 10_000;
const CPU_RUNS = 7;

const dsp = createDsp(await compileDsp());
const modemsWith = (options) =>
  ["caller", "answerer"].map((role) => dsp.createModem({ ...options, role, payloadBits: 8 }));
const pairOn = (line, options = V32) =>
  new ModemPair(...modemsWith(options), { law: "PCMA", delayMs: 30, ...line });

/** Both directions together. A call has failed if it did not connect, retrained, or slipped. */
function call(line, ms, options) {
  const pair = pairOn(line, options);
  const connected = pair.connect(30_000);
  pair.run(ms);
  const sum = (value) => value(pair.ends[0]) + value(pair.ends[1]);
  const result = {
    bits: sum(({ tester }) => tester.bits),
    errors: sum(({ tester }) => tester.errors),
    failed: !connected || !pair.connected || sum(({ modem, tester }) => modem.retrains + tester.slips) > 0,
  };
  pair.close();
  return result;
}

function noiseThreshold(options, fromDb, mostBits) {
  const points = [];
  for (let snr = fromDb; snr < fromDb + 6 && !(points.at(-1)?.ber < TARGET_BER); snr += 0.5) {
    const point = { snr, bits: 0, errors: 0 };
    for (let seed = 1; point.errors < ENOUGH_ERRORS && point.bits < mostBits; seed++) {
      const { bits, errors, failed } = call({ snrDb: snr, seed }, 30_000, options);
      if (failed) throw new Error(`Call ${seed} at ${snr} dB did not stay connected`);
      point.bits += bits;
      point.errors += errors;
    }
    points.push({ ...point, ber: point.errors / point.bits });
    console.log(`${options.rate} bit/s at ${snr} dB: ${point.errors} errors in ${point.bits} bits`);
  }
  return `${threshold(points, TARGET_BER)} dB`;
}

function drops() {
  const calls = Array.from({ length: CALLS }, (_, seed) => call({ snrDb: 24, seed }, 60_000));
  const errors = calls.reduce((sum, each) => sum + each.errors, 0);
  return `${calls.filter(({ failed }) => failed).length} of ${CALLS}, with ${errors} bit errors`;
}

/** The strongest echo that leaves 10 s of data clean at every round trip, whether it is at its end or before. */
function strongestEcho() {
  const isClean = (farEchoDb) =>
    ROUND_TRIPS_MS.every((ms) =>
      [ms, ms - 15, ms / 2].every((farEchoDelayMs) => {
        const { bits, errors, failed } = call({ delayMs: ms / 2, farEchoDb, farEchoDelayMs }, 10_000);
        return !failed && bits > 0 && errors === 0;
      }),
    );
  let best = "none from -20";
  for (let db = -20; db <= 0 && isClean(db); db += 10) best = db;
  return `${best} dB`;
}

function startUp() {
  const pair = pairOn({});
  if (!pair.connect(30_000)) throw new Error("The modems did not connect");
  const ms = 20 * pair.ends[0].blocks - pair.ends[1].times["answer-tone"];
  pair.close();
  return `${(ms / 1000).toFixed(1)} s`;
}

/** Channels per core. The echo, if any, is at -12 dB and 60 ms late. Adding it is timed too, as is A-law. */
function ourChannels(options, echo) {
  const modems = modemsWith(options);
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
  for (const modem of modems) modem.close();
  return channelsOf((user + system) / 2e6, count.bits / 2, count.wrong, options.rate);
}

function channelsOf(seconds, bits, wrong, rate) {
  const audioSeconds = CPU_BLOCKS * 0.02;
  if (wrong > 0 || Math.abs(bits / audioSeconds - rate) > 1)
    throw new Error("A modem did not receive its data");
  return audioSeconds / seconds;
}

function cpu() {
  const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const program = join(folder, "spandsp-v17");
  execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "spandsp-v17.c"), "-lspandsp"]);
  const theirs = (rate) =>
    channelsOf(...`${execFileSync(program, [`${rate}`, `${CPU_BLOCKS}`])}`.split(" ").map(Number), rate);
  const rows = {};
  for (const options of [V32, { modulation: "V.32bis", rate: 14400 }]) {
    const runs = Array.from({ length: CPU_RUNS }, () => [
      theirs(options.rate),
      ourChannels(options, true),
      ourChannels(options, false),
    ]);
    const [peer, echo, quiet] = [0, 1, 2].map(
      (i) => runs.map((run) => run[i]).sort((a, b) => a - b)[CPU_RUNS >> 1],
    );
    const text = (ours) => `${Math.round(ours)}, ${(ours / peer).toFixed(2)} times spandsp`;
    rows[`spandsp V.17 receivers per core, ${options.rate}`] = `${Math.round(peer)}`;
    rows[`Duplex channels per core, ${options.rate}, with echo`] = text(echo);
    rows[`Duplex channels per core, ${options.rate}, without`] = text(quiet);
  }
  return rows;
}

const PARTS = {
  cpu,
  start: () => ({ "Answer tone to data, 60 ms round trip": startUp() }),
  echo: () => ({ "Far echo with clean data, 20 to 600 ms": strongestEcho() }),
  drops: () => ({ "One-minute calls dropped or retrained at 24 dB": drops() }),
  noise: () => ({ "SNR for BER 1e-5, 9600": noiseThreshold(V32, 14, MOST_BITS) }),
  rates: () =>
    Object.fromEntries(
      Object.entries({ 4800: 10, 7200: 11, 12000: 17, 14400: 20 }).map(([rate, fromDb]) => [
        `SNR for BER 1e-5, ${rate}`,
        noiseThreshold({ modulation: "V.32bis", rate: Number(rate) }, fromDb, MOST_BITS / 4),
      ]),
    ),
};

const picked = Object.keys(PARTS).filter((name) => process.argv.includes(name));
console.log(`V.32: ${cpus()[0].model}, Node ${process.versions.node}`);
console.table(
  Object.assign({}, ...(picked.length > 0 ? picked : Object.keys(PARTS)).map((name) => PARTS[name]())),
);
