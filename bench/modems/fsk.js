// Our FSK modems beside spandsp's, for v21.js and v23.js. docs/fsk.md describes the method.
// Needs a build, a C compiler and libspandsp-dev.
import { execFileSync } from "node:child_process";
import { Buffer } from "node:buffer";
import console from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { decodeG711, encodeG711 } from "../../dist/codecs/g711.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { levelDbm0, AudioLine } from "../../dist/src/sim/audio-line.js";
import { deframe, editDistance, randomCharacters, threshold } from "./errors.js";

const ROLES = ["caller", "answerer"];
const TARGETS = [1e-3, 1e-4, 1e-5];
/** 333 s of audio at 300 bit/s, and as much at every rate. */
const CHARACTERS_PER_BAUD = 100 / 3;
const ENOUGH_ERRORS = 200;
const MOST_BITS = 2e6;
const IDLE_BITS = 600;
const GAP_MS = 200;
const GAP_TRIALS = 40;
const DELAY_MS = 600;
const CPU_BLOCKS = 25_000;
const NOISE = 160 * 256;
const CPU_RUNS = 11;

const dsp = createDsp(await compileDsp());
const optionsFor = ({ modulation }, role) => ({ modulation, role, payloadBits: 8 });

const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const program = join(folder, "spandsp-fsk");
execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "spandsp-fsk.c"), "-lspandsp"]);
const spandsp = (mode, { modulation }, value, input) =>
  execFileSync(program, [mode, modulation, `${value}`], { input, maxBuffer: 2 ** 26 });

const sinkInto = (bits) => ({
  putBits(word, count) {
    for (let i = 0; i < count; i++) bits.push((word >> i) & 1);
  },
});

function ourBits(modem, role, samples) {
  const bits = [];
  const sink = sinkInto(bits);
  const listener = dsp.createListener(optionsFor(modem, role));
  for (let at = 0; at + 160 <= samples.length; at += 160)
    listener.receive(samples.subarray(at, at + 160), 160, sink);
  listener.close();
  return Uint8Array.from(bits);
}

const RECEIVERS = { ours: ourBits, spandsp: (modem, role, samples) => spandsp("rx", modem, role, samples) };

const withoutIdle = (bits) => bits.subarray(bits.indexOf(0), bits.lastIndexOf(0) + 1);

/** What spandsp's transmitter makes of `data`, with mark before and after. */
function signalOf(modem, role, data) {
  const sent = new Uint8Array(data.length + 2 * IDLE_BITS).fill(1);
  sent.set(data, IDLE_BITS);
  return new Int16Array(new Uint8Array(spandsp("tx", modem, role, sent)).buffer);
}

/** What a receiver gives while it starts and stops is not counted. */
const settled = (bits) => bits.subarray(IDLE_BITS / 2, -IDLE_BITS / 2);

/** Runs take the roles in turn. Run n is the same signal and noise for both receivers. */
function measurePoint(receiver, modem, { roles, mostBits = MOST_BITS }, snr) {
  const point = { snr, bits: 0, errors: 0 };
  const goOn = () => point.errors < ENOUGH_ERRORS && point.bits < mostBits;
  for (let run = 0; run % roles.length > 0 || goOn(); run++) {
    const role = roles[run % roles.length];
    const data = randomCharacters(Math.min(10_000, Math.round(CHARACTERS_PER_BAUD * modem.rates[role])), run);
    const clean = signalOf(modem, role, data);
    const line = new AudioLine({ seed: 1000 + run, noiseDbm0: levelDbm0(clean) - snr, law: "PCMA" });
    const got = settled(receiver(modem, role, line.pass(clean)));
    point.bits += data.length;
    point.errors += editDistance(withoutIdle(data), withoutIdle(got));
  }
  return { ...point, ber: point.errors / point.bits };
}

function measureNoise(name, modem, series) {
  const points = [];
  for (let step = 0; step < 12 && !(points.at(-1)?.ber < TARGETS.at(-1)); step++) {
    const point = measurePoint(RECEIVERS[name], modem, series, series.firstSnr[name] + step);
    const { snr, ber, errors, bits } = point;
    console.log(`${series.name}, ${name} at ${snr} dB: BER ${ber.toExponential(1)} (${errors} in ${bits})`);
    points.push(point);
  }
  return TARGETS.map((target) => threshold(points, target)).join(" / ");
}

/** The gap is silence, of which neither receiver is told. Counts characters beyond those that it covers. */
function measureGaps(name, modem) {
  let beyond = 0;
  for (let trial = 0; trial < GAP_TRIALS; trial++) {
    const role = ROLES[trial % 2];
    const rate = modem.rates[role];
    const data = randomCharacters(rate, trial);
    const outages = [{ atMs: (1000 * IDLE_BITS) / rate + 2000 + 7 * trial, ms: GAP_MS }];
    const heard = new AudioLine({ outages, lossAs: "silence", law: "PCMA" }).pass(
      signalOf(modem, role, data),
    );
    const got = deframe(settled(RECEIVERS[name](modem, role, heard)));
    beyond += editDistance(deframe(data), got) - (rate * GAP_MS) / 10_000;
  }
  return (beyond / GAP_TRIALS).toFixed(1);
}

const PATTERN = randomCharacters(1000, 0);

/** The 24 bits from each place in the pattern on, since a modem's source gives whole words. */
const WORDS = Int32Array.from(PATTERN, (_, at) => {
  let word = 0;
  for (let i = 0; i < 24; i++) word |= PATTERN[(at + i) % PATTERN.length] << i;
  return word;
});

function patternSource() {
  let at = 0;
  return {
    getBits(count) {
      const bits = WORDS[at] & ((1 << count) - 1);
      at = (at + count) % WORDS.length;
      return bits;
    },
  };
}

/** Whether two of our modems connect over a long line, and then pass the pattern both ways. */
function survivesDelay(modem) {
  const ends = ROLES.map((role, i) => ({
    modem: dsp.createModem(optionsFor(modem, role)),
    line: new AudioLine({ seed: i, delayMs: DELAY_MS, snrDb: 20, law: "PCMA" }),
    source: patternSource(),
    bits: [],
  }));
  const samples = new Int16Array(160);
  for (let n = 0; n < 2 * 800; n++) {
    const [from, to] = [ends[n & 1], ends[~n & 1]];
    from.modem.transmit(samples, from.source);
    from.line.deliver(samples, to.modem, sinkInto(to.bits));
  }
  for (const end of ends) end.modem.close();
  return ends.every(({ bits }) => bits.join("").includes(PATTERN.subarray(0, 300).join("")));
}

/** Returns the CPU seconds of the data phase and the bits received in it, as the C program does. */
function ourCpu(modem, noise) {
  const modems = ROLES.map((role) => dsp.createModem(optionsFor(modem, role)));
  const sources = ROLES.map(patternSource);
  const samples = new Int16Array(160);
  const octets = new Uint8Array(160);
  let received = 0;
  const sink = { putBits: (_, count) => (received += count) };
  function exchange(blocks) {
    for (let n = 0; n < 2 * blocks; n++) {
      modems[n & 1].transmit(samples, sources[n & 1]);
      if (noise) for (let i = 0, at = (n * 160) % NOISE; i < 160; i++) samples[i] += noise[at + i];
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

function channelsPerCore({ rates }, [seconds, received]) {
  const callSeconds = CPU_BLOCKS * 0.02;
  if (Math.abs(received / callSeconds - rates.caller - rates.answerer) > 2) {
    throw new Error("The modems did not exchange their data");
  }
  return Math.round((2 * callSeconds) / seconds);
}

function measureCpu(modem, snrDb) {
  const noise = snrDb === undefined ? undefined : new AudioLine({ snrDb }).pass(new Int16Array(NOISE));
  const input = noise ? Buffer.concat([new Uint8Array(noise.buffer), PATTERN]) : PATTERN;
  const theirCpu = () =>
    `${spandsp(noise ? "noisy" : "cpu", modem, CPU_BLOCKS, input)}`.split(" ").map(Number);
  const runs = Array.from({ length: CPU_RUNS }, () => ({
    ours: channelsPerCore(modem, ourCpu(modem, noise)),
    spandsp: channelsPerCore(modem, theirCpu()),
  }));
  const median = (of) => runs.map(of).sort((a, b) => a - b)[CPU_RUNS >> 1];
  const ratio = median(({ ours, spandsp }) => ours / spandsp).toFixed(2);
  return {
    ours: `${median(({ ours }) => ours)} (${ratio} times)`,
    spandsp: `${median((run) => run.spandsp)}`,
  };
}

const forBoth = (measure) => ({ ours: measure("ours"), spandsp: measure("spandsp") });

/** With `--cpu` on the command line it measures nothing else. */
export function compare(modem) {
  const { modulation } = modem;
  console.log(`${modulation} on ${cpus()[0].model}, Node ${process.versions.node}`);
  const rows = {
    [`${modulation}, channels per core`]: measureCpu(modem),
    [`the same at ${modem.poorSnrDb} dB SNR`]: measureCpu(modem, modem.poorSnrDb),
  };
  if (!process.argv.includes("--cpu")) {
    for (const series of modem.noise) {
      const row = `${series.name}, SNR in dB for BER 1e-3 / 1e-4 / 1e-5`;
      rows[row] = forBoth((name) => measureNoise(name, modem, series));
    }
    rows[`characters lost beyond a gap of ${GAP_MS} ms`] = forBoth((name) => measureGaps(name, modem));
    const ours = survivesDelay(modem) ? "connects" : "fails";
    rows[`one-way delay of ${DELAY_MS} ms`] = { ours, spandsp: "has no handshake" };
  }
  console.table(rows);
}
