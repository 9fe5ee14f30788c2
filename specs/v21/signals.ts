// Line signals made from the Recommendations alone, sharing nothing with the modem under test.
import { seededRandom } from "../../src/sim/line.js";

export const CHANNEL = { caller: { mark: 980, space: 1180 }, answerer: { mark: 1650, space: 1850 } };
/** By the role that sends. */
export const CHANNELS = {
  "V.21": { caller: { ...CHANNEL.caller, rate: 300 }, answerer: { ...CHANNEL.answerer, rate: 300 } },
  "V.23": { caller: { mark: 390, space: 450, rate: 75 }, answerer: { mark: 1300, space: 2100, rate: 1200 } },
};
export const ROLES = ["caller", "answerer"] as const;
export const otherThan = (role) => (role === "caller" ? "answerer" : "caller");

const peakOf = (dbm0) => 16141 * Math.SQRT2 * 10 ** (dbm0 / 20);

export const silence = (ms) => new Int16Array(Math.round(ms * 8));

export function concat(...pieces) {
  const joined = new Int16Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  pieces.reduce((at, piece) => (joined.set(piece, at), at + piece.length), 0);
  return joined;
}

export function tone(hertz, ms, { dbm0 = -14, reversals = false, modulated = false } = {}) {
  return silence(ms).map((_, i) => {
    const sign = reversals && Math.floor(i / 3600) % 2 ? -1 : 1;
    const envelope = modulated ? 1 + 0.2 * Math.sin((2 * Math.PI * 15 * i) / 8000) : 1;
    return Math.round(sign * envelope * peakOf(dbm0) * Math.sin((2 * Math.PI * hertz * i) / 8000));
  });
}

export function randomBytes(count, seed = 1, bits = 8) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => Math.floor(random() * 2 ** bits));
}

/** Elements are [value, length in bits]. `stop` gives the length of the mark after each character. */
export function characters(bytes, { bits = 8, stop = () => 1 } = {}) {
  return bytes.flatMap((byte) => [
    [0, 1],
    ...Array.from({ length: bits }, (_, i) => [(byte >> i) & 1, 1]),
    [1, stop()],
  ]);
}

export const framed = (bytes, idle = 150) => [[1, idle], ...characters(bytes), [1, idle]];

/** Keys without any shaping. If `switched`, it picks between two free-running oscillators. */
export function fsk(role, elements, options = {}) {
  const channel = CHANNELS[options.modulation ?? "V.21"][role];
  const { dbm0 = -14, rate = channel.rate, switched = false, deviation = 0 } = options;
  const samples = [];
  const peak = peakOf(dbm0);
  let time = 0;
  let turns = 0;
  for (const [value, length] of elements) {
    const hertz = value ? channel.mark - deviation : channel.space + deviation;
    const end = time + length / rate;
    while (samples.length / 8000 < end) {
      const now = samples.length / 8000;
      samples.push(
        Math.round(peak * Math.sin(2 * Math.PI * (switched ? hertz * now : turns + hertz * (now - time)))),
      );
    }
    turns += hertz * (end - time);
    time = end;
  }
  return Int16Array.from(samples);
}

/** The amplitude and phase of one frequency in `samples`, from `start` on. */
export function measure(samples, hertz, start, length) {
  let re = 0;
  let im = 0;
  for (let i = start; i < start + length; i++) {
    re += samples[i] * Math.cos((2 * Math.PI * hertz * i) / 8000);
    im -= samples[i] * Math.sin((2 * Math.PI * hertz * i) / 8000);
  }
  return { dbm0: 20 * Math.log10((2 * Math.hypot(re, im)) / length / peakOf(0)), phase: Math.atan2(im, re) };
}

/** The stretches between silences, in ms. */
export function bursts(samples) {
  const found = [];
  samples.forEach((sample, i) => {
    if (sample === 0) return;
    if (found.length === 0 || i / 8 - found.at(-1).end > 2) found.push({ start: i / 8 });
    found.at(-1).end = i / 8;
  });
  return found;
}
