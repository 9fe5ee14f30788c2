// Our V.21 beside spandsp's: errors in noise, and CPU. docs/modems.md describes the method.
// Needs a build, a C compiler and libspandsp-dev.
import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { decodeG711, encodeG711 } from "../../dist/codecs/g711.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { levelDbm0, AudioLine } from "../../dist/src/sim/audio-line.js";
import { seededRandom } from "../../dist/src/sim/line.js";

const ROLES = ["caller", "answerer"];
const TARGETS = [1e-3, 1e-4, 1e-5];
const CHARACTERS_PER_RUN = 10_000;
const ENOUGH_ERRORS = 200;
const MOST_BITS = 2e6;
const IDLE_BITS = 150;
const CPU_BLOCKS = 50_000;
const CPU_RUNS = 7;

const dsp = createDsp(await compileDsp());
const optionsFor = (role) => ({ modulation: "V.21", role, payloadBits: 8 });

const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const program = join(folder, "spandsp-v21");
execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "spandsp-v21.c"), "-lspandsp"]);
const spandsp = (mode, value, input) =>
  execFileSync(program, [mode, `${value}`], { input, maxBuffer: 2 ** 26 });

/** Random 8N1 characters back to back, one byte for each bit. */
function randomCharacters(count, seed) {
  const random = seededRandom(seed);
  return Uint8Array.from({ length: count * 10 }, (_, i) =>
    i % 10 === 0 ? 0 : i % 10 === 9 || random() < 0.5,
  );
}

function deframe(bits) {
  const bytes = [];
  for (let at = bits.indexOf(0); at >= 0; at = bits.indexOf(0, at + 10)) {
    bytes.push(bits.subarray(at + 1, at + 9).reduce((byte, bit, i) => byte | (bit << i), 0));
  }
  return bytes;
}

/** Wrong, missing and extra items. For each count of edits, it finds how far each diagonal can reach. */
function editDistance(sent, got) {
  let reach = [];
  for (let edits = 0; ; edits++) {
    const last = reach;
    reach = new Int32Array(2 * edits + 1);
    for (let k = 0; k < reach.length; k++) {
      const shift = k - edits;
      let at = Math.max((last[k - 1] ?? -1) + 1, (last[k] ?? -1) + 1, last[k - 2] ?? 0);
      while (at < sent.length && sent[at] === got[at + shift]) at++;
      if (at >= sent.length && shift === got.length - sent.length) return edits;
      reach[k] = at;
    }
  }
}

function ourBits(channel, samples) {
  const bits = [];
  const sink = {
    putBits(word, count) {
      for (let i = 0; i < count; i++) bits.push((word >> i) & 1);
    },
  };
  const listener = dsp.createListener(optionsFor(ROLES[channel - 1]));
  for (let at = 0; at + 160 <= samples.length; at += 160)
    listener.receive(samples.subarray(at, at + 160), 160, sink);
  listener.close();
  return Uint8Array.from(bits);
}

const RECEIVERS = { ours: ourBits, spandsp: (channel, samples) => spandsp("rx", channel, samples) };

const withoutIdle = (bits) => bits.subarray(bits.indexOf(0), bits.lastIndexOf(0) + 1);

/** Runs alternate between the channels. Run n is the same signal and noise for both receivers. */
function measurePoint(receiver, snr) {
  const point = { snr, bits: 0, errors: 0, characterErrors: 0 };
  for (let run = 0; run % 2 === 1 || (point.errors < ENOUGH_ERRORS && point.bits < MOST_BITS); run++) {
    const channel = 1 + (run % 2);
    const data = randomCharacters(CHARACTERS_PER_RUN, run);
    const sent = new Uint8Array(data.length + 2 * IDLE_BITS).fill(1);
    sent.set(data, IDLE_BITS);
    const clean = new Int16Array(new Uint8Array(spandsp("tx", channel, sent)).buffer);
    const line = new AudioLine({ seed: 1000 + run, noiseDbm0: levelDbm0(clean) - snr, law: "PCMA" });
    // What a receiver gives while it starts and stops is not counted.
    const got = receiver(channel, line.pass(clean)).subarray(IDLE_BITS - 30, 50 - IDLE_BITS);
    point.bits += data.length;
    point.errors += editDistance(withoutIdle(data), withoutIdle(got));
    point.characterErrors += editDistance(deframe(sent), deframe(got));
  }
  return { ...point, ber: point.errors / point.bits };
}

/** Interpolates on log BER. A point without errors gives only a bound. */
function threshold(points, target) {
  const next = points.findLastIndex(({ ber }) => ber > target) + 1;
  const [above, below] = [points[next - 1], points[next]];
  if (!below) return `> ${above.snr}`;
  if (!above || below.errors === 0) return `< ${below.snr}`;
  const share = Math.log(above.ber / target) / Math.log(above.ber / below.ber);
  return (above.snr + share * (below.snr - above.snr)).toFixed(1);
}

function measureNoise(name) {
  const points = [];
  for (let snr = -1; snr <= 8 && !(points.at(-1)?.ber < TARGETS.at(-1)); snr++) {
    const point = measurePoint(RECEIVERS[name], snr);
    const { ber, errors, bits, characterErrors } = point;
    const characters = ((10 * characterErrors) / bits).toExponential(1);
    console.log(
      `${name} at ${snr} dB: BER ${ber.toExponential(1)} (${errors} in ${bits}), characters ${characters}`,
    );
    points.push(point);
  }
  return TARGETS.map((target) => threshold(points, target)).join(" / ");
}

const PATTERN = randomCharacters(1000, 0);

function patternSource() {
  let at = 0;
  return {
    getBits(count) {
      let bits = 0;
      for (let i = 0; i < count; i++, at = (at + 1) % PATTERN.length) bits |= PATTERN[at] << i;
      return bits;
    },
  };
}

/** Returns the CPU seconds of the data phase and the bits received in it, as the C program does. */
function ourCpu() {
  const modems = ROLES.map((role) => dsp.createModem(optionsFor(role)));
  const sources = ROLES.map(patternSource);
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
  exchange(400);
  received = 0;
  const start = process.cpuUsage();
  exchange(CPU_BLOCKS);
  const { user, system } = process.cpuUsage(start);
  for (const modem of modems) modem.close();
  return [(user + system) / 1e6, received];
}

function channelsPerCore([seconds, received]) {
  const audioSeconds = 2 * CPU_BLOCKS * 0.02;
  if (Math.abs(received / audioSeconds - 300) > 1) throw new Error("The modems did not exchange their data");
  return Math.round(audioSeconds / seconds);
}

const channels = { ours: [], spandsp: [] };
for (let run = 0; run < CPU_RUNS; run++) {
  channels.ours.push(channelsPerCore(ourCpu()));
  channels.spandsp.push(channelsPerCore(`${spandsp("cpu", CPU_BLOCKS, PATTERN)}`.split(" ").map(Number)));
}

console.log(`${cpus()[0].model}, Node ${process.versions.node}`);
const results = Object.keys(RECEIVERS).map((name) => [
  name,
  {
    "SNR in dB for BER 1e-3 / 1e-4 / 1e-5": measureNoise(name),
    "channels per core": channels[name].sort((a, b) => a - b)[CPU_RUNS >> 1],
  },
]);
console.table(Object.fromEntries(results));
