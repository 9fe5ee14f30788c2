import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import {
  CHANNELS,
  characters,
  concat,
  framed,
  fsk,
  randomBytes,
  ROLES,
  silence,
  tone,
} from "../v21/signals.js";
import { listen } from "../v21/terminal.js";

const modulation = "V.23";
const EVERY_BYTE = Array.from({ length: 256 }, (_, i) => i);

describe.each(ROLES)("V.23 receiver for the %s's channel", (role) => {
  const { rate, mark } = CHANNELS[modulation][role];
  const forward = role === "answerer";
  const BYTES = randomBytes(forward ? 300 : 40);
  const send = (elements, options = {}) => fsk(role, elements, { modulation, ...options });
  const hear = (signal, options = {}) => listen(role, signal, { modulation, ...options });
  /** The noise that gives a -14 dBm0 signal this Eb/N0. */
  const noiseFor = (db) => -14 - db + 10 * Math.log10(4000 / rate);

  it.each([1, 1.5, 2].flatMap((stop) => [0.975, 1.025].map((speed) => [stop, speed])))(
    "1: reads every byte with %d stop bits at %d times the rate",
    (stop, speed) => {
      const elements = [[1, 20], ...characters(EVERY_BYTE, { stop: () => stop })];
      expect(hear(send(elements, { rate: rate * speed })).bytes).toEqual(EVERY_BYTE);
    },
  );

  it("1: reads characters after idle times of any length, in noise", () => {
    const random = seededRandom(3);
    const elements = [[1, 20], ...characters(EVERY_BYTE, { stop: () => 1 + 15 * random() ** 3 })];
    expect(hear(send(elements), { line: { noiseDbm0: noiseFor(15) } }).bytes).toEqual(EVERY_BYTE);
  });

  it.each([5, 7, 9])("1: reads characters of %d bits", (bits) => {
    const bytes = randomBytes(BYTES.length, 2, bits);
    expect(hear(send([[1, 20], ...characters(bytes, { bits })]), { payloadBits: bits }).bytes).toEqual(bytes);
  });

  it.each([0, 0xff])("1: reads nothing but %d from the first bits of the carrier on", (byte) => {
    const bytes = BYTES.map(() => byte);
    expect(hear(send(framed(bytes, 2))).bytes).toEqual(bytes);
  });

  it.each([10, 23, 600])("1: gives a break of %d bits its length", (length) => {
    const elements = [[1, rate / 2], [0, length], [1, 2], ...characters([0x55]), [1, 20]];
    const [, zeros] = /^1+(0+)1+01010101011+$/.exec(hear(send(elements)).bits.join(""));
    expect(Math.abs(zeros.length - length)).toBeLessThanOrEqual(1);
  });

  it.each([-43, -3].flatMap((dbm0) => [-1, 1].map((sign) => [dbm0, sign * (forward ? 16 : 9)])))(
    "3 and 5: reads %d dBm0 at %d Hz",
    (dbm0, offsetHz) => {
      const line = { offsetHz, law: "PCMA" };
      expect(hear(send(framed(BYTES, 2), { dbm0 }), { line }).bytes).toEqual(BYTES);
    },
  );

  it.each(forward ? [-10, 10] : [-3, 3])("3 and 5: reads a deviation %d Hz out, in noise", (deviation) => {
    const line = { noiseDbm0: noiseFor(15) };
    expect(hear(send(framed(BYTES), { deviation }), { line }).bytes).toEqual(BYTES);
  });

  it.each([
    { slopeDb: 6 },
    { slopeDb: -6 },
    { edgeLossDb: 9, edgeDelayMs: 1.5 },
    { slopeDb: 4, edgeDelayMs: 2 },
  ])("reads through a line with %o", (distortion) => {
    const line = { ...distortion, noiseDbm0: noiseFor(28) };
    expect(hear(send(framed(BYTES)), { line }).bytes).toEqual(BYTES);
  });

  it("makes no error in 25 s at 15 dB Eb/N0, which is 9.8 dB SNR at 1200 bit/s", () => {
    const bytes = randomBytes(Math.round(2.5 * rate));
    const line = { noiseDbm0: noiseFor(15), offsetHz: 7, law: "PCMA" };
    expect(hear(send(framed(bytes)), { line }).bytes).toEqual(bytes);
  });

  it.each([-43, -3])("Table 3: times its carrier detector at %d dBm0", (dbm0) => {
    const burst = concat(silence(200), tone(mark, 1000, { dbm0 }));
    const { changes } = hear(concat(burst, burst), { block: 8 });
    expect(changes).toHaveLength(4);
    expect(changes[0] - 200).toSatisfy((ms) => ms >= 300 && ms <= 700);
    const [soonest, latest] = forward ? [5, 15] : [15, 80];
    expect(changes[1] - 1200).toSatisfy((ms) => ms >= soonest && ms <= latest);
    expect(changes[2] - 1400).toBeLessThanOrEqual(forward ? 70 : 400);
  });

  it("8.4: switches between -43 and -48 dBm0, with 2 dB of hysteresis", () => {
    const levelAt = (ms) => -40 - Math.abs(ms - 20_000) / 2000;
    const signal = tone(mark, 40_000, { dbm0: 0 }).map((x, i) => Math.round(x * 10 ** (levelAt(i / 8) / 20)));
    const [on, off, ...others] = hear(signal).changes.map(levelAt);
    expect(others).toEqual([]);
    expect(on).toBeLessThan(-43);
    expect(off).toBeGreaterThan(-48);
    expect(on - off).toBeGreaterThanOrEqual(2);
  });

  it.each([-35, -10])("8.4: stays OFF through a minute of noise at %d dBm0", (noiseDbm0) => {
    expect(hear(silence(60_000), { line: { noiseDbm0 } })).toMatchObject({ bits: [], changes: [] });
  });

  it.each([350, 425, 550, 980, 1100, 1200, 1650, 1800, 2100, 2225, 2250])(
    "8.4: takes no tone of %d Hz for its carrier",
    (hertz) => {
      for (const line of [{}, { noiseDbm0: -22 }]) {
        expect(hear(tone(hertz, 3000, { reversals: hertz === 2100 }), { line }).changes).toEqual([]);
      }
    },
  );

  it.each([60, 25, 16])("keeps data at the edges of a carrier and adds none, at %d dB Eb/N0", (db) => {
    for (let seed = 0; seed < 30; seed++) {
      const bytes = randomBytes(forward ? 50 : 8, seed);
      const signal = concat(silence(500 + seed * 0.375), send(framed(bytes, 3)));
      expect(hear(signal, { line: { noiseDbm0: noiseFor(db), seed } }).bytes).toEqual(bytes);
    }
  });

  it.each([0, 20, 75])("V.25 3.8: takes nothing from an answer tone that ends %d ms before", (pause) => {
    for (let seed = 0; seed < 12; seed++) {
      const kind = { reversals: true, modulated: seed % 2 === 1, dbm0: [-14, -8, -20][seed % 3] };
      const signal = concat(tone(2100, 905 + 9 * seed, kind), silence(pause), send(framed(BYTES, 12)));
      expect(hear(signal, { line: { seed, noiseDbm0: -34, law: "PCMA" } }).bytes, `${seed}`).toEqual(BYTES);
    }
  });

  it("V.32 A.2.1: takes nothing from the echo of AA, which fills the pause after the answer tone", () => {
    for (let ms = 600; ms < 612; ms++) {
      const signal = concat(tone(2100, ms), silence(75), send(framed(BYTES, 100)));
      const echo = tone(1800, 900, { dbm0: -27 });
      expect(hear(signal.map((x, i) => x + (echo[i] ?? 0))).bytes).toEqual(BYTES);
    }
  });

  it("V.32 A.2.1: does not take V.21 for its carrier when the echo of AA leaves it", () => {
    for (let ms = 1000; ms < 1020; ms++) {
      const echo = tone(1800, ms, { dbm0: -22 });
      const signal = tone(1646.5, 2000, { dbm0: -31 }).map((x, i) => x + (echo[i] ?? 0));
      expect(hear(signal, { line: { noiseDbm0: -60, seed: ms, law: "PCMA" } }).changes).toEqual([]);
    }
  });

  it.each([20, 200])("loses only the characters near a gap of %d ms", (length) => {
    const signal = send(framed(BYTES, rate / 2));
    for (let from = 1200; from < 2000; from += 40) {
      const { bytes, changes } = hear(signal, { lost: (ms) => ms >= from && ms < from + length });
      const before = Math.floor(((from - 502) * rate) / 10_000 - 0.2);
      const after = Math.ceil(((from + length - 498) * rate) / 10_000 + 0.2);
      expect(bytes.slice(0, before)).toEqual(BYTES.slice(0, before));
      expect(bytes.slice(after - BYTES.length), `gap at ${from} ms`).toEqual(BYTES.slice(after));
      expect(BYTES.slice(before, after)).toEqual(
        expect.arrayContaining(bytes.slice(before, after - BYTES.length)),
      );
      expect(changes).toHaveLength(2);
    }
  });
});

// On the forward channel a bit is little more than a cycle, and a jump in phase is as good as another bit.
it("V.23 4: reads a backward channel that does not keep its phase", () => {
  const signal = fsk("caller", framed(EVERY_BYTE), { modulation, switched: true });
  expect(listen("caller", signal, { modulation, line: { noiseDbm0: -18 } }).bytes).toEqual(EVERY_BYTE);
});
