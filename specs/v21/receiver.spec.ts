import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import { CHANNEL, characters, concat, framed, fsk, randomBytes, ROLES, silence, tone } from "./signals.js";
import { listen } from "./terminal.js";

const EVERY_BYTE = Array.from({ length: 256 }, (_, i) => i);
const BYTES = randomBytes(40);

describe.each(ROLES)("V.21 receiver for the %s's channel", (role) => {
  const mark = (ms, dbm0 = -14) => tone(CHANNEL[role].mark, ms, { dbm0 });

  describe("4: start-stop timing", () => {
    it.each([1, 1.5, 2].flatMap((stop) => [292.5, 300, 307.5].map((rate) => [stop, rate])))(
      "reads every byte with %d stop bits at %d bit/s",
      (stop, rate) => {
        const elements = [[1, 20], ...characters(EVERY_BYTE, { stop: () => stop })];
        expect(listen(role, fsk(role, elements, { rate })).bytes).toEqual(EVERY_BYTE);
      },
    );

    it.each([292.5, 307.5])(
      "reads characters after idle times of any length at %d bit/s, in noise",
      (rate) => {
        const random = seededRandom(3);
        const elements = [[1, 20], ...characters(EVERY_BYTE, { stop: () => 1 + 15 * random() ** 3 })];
        expect(listen(role, fsk(role, elements, { rate }), { line: { noiseDbm0: -20 } }).bytes).toEqual(
          EVERY_BYTE,
        );
      },
    );

    it.each([5, 7, 9])("reads characters of %d bits", (bits) => {
      const bytes = randomBytes(100, 2, bits);
      const signal = fsk(role, [[1, 20], ...characters(bytes, { bits })], { rate: 307.5 });
      expect(listen(role, signal, { payloadBits: bits }).bytes).toEqual(bytes);
    });

    it.each([1, 2])("gives one bit for each element with %d stop bits", (stop) => {
      const elements = characters(BYTES, { stop: () => stop });
      const expected = elements.map(([value, length]) => String(value).repeat(length)).join("");
      expect(listen(role, fsk(role, [[1, 20], ...elements, [1, 20]])).bits.join("")).toContain(expected);
    });

    it("gives 300 ones a second on idle mark", () => {
      const { bits } = listen(role, mark(10_000));
      expect(bits).not.toContain(0);
      expect(Math.abs(bits.length - 3000)).toBeLessThanOrEqual(2);
    });

    it.each([10, 23, 23.3, 60.8, 600])("gives a break of %d bits its length", (length) => {
      const elements = [[1, 150], [0, length], [1, 2], ...characters([0x55]), [1, 20]];
      const [, zeros] = /^1+(0+)1+01010101011+$/.exec(listen(role, fsk(role, elements)).bits.join(""));
      expect(Math.abs(zeros.length - length)).toBeLessThan(1);
    });

    it.each([1, 37, 80])("gives the same bits when fed %d samples at a time", (block) => {
      const signal = fsk(role, framed(BYTES));
      expect(listen(role, signal, { block }).bits).toEqual(listen(role, signal).bits);
    });
  });

  describe("3: tolerances", () => {
    it.each([-43, -3].flatMap((dbm0) => [-12, 12].map((offsetHz) => [dbm0, offsetHz])))(
      "reads %d dBm0 at %d Hz",
      (dbm0, offsetHz) => {
        const signal = fsk(role, framed(EVERY_BYTE, 2), { dbm0 });
        expect(listen(role, signal, { line: { offsetHz, law: "PCMA" } }).bytes).toEqual(EVERY_BYTE);
      },
    );

    it.each([-6, 6])("reads a sender whose deviation is %d Hz out, at 4 dB SNR", (deviation) => {
      const signal = fsk(role, framed(EVERY_BYTE), { deviation });
      expect(listen(role, signal, { line: { noiseDbm0: -18 } }).bytes).toEqual(EVERY_BYTE);
    });

    it.each([-Infinity, -24])(
      "reads a sender that does not keep its phase, with noise at %d dBm0",
      (noiseDbm0) => {
        const signal = fsk(role, framed(EVERY_BYTE), { switched: true });
        expect(listen(role, signal, { line: { noiseDbm0 } }).bytes).toEqual(EVERY_BYTE);
      },
    );

    it.each([0, 12])("makes no error in 30,000 bits at 2.4 dB SNR and %d Hz", (offsetHz) => {
      const bytes = randomBytes(3000);
      const line = { noiseDbm0: -16.4, offsetHz, law: "PCMA" };
      expect(listen(role, fsk(role, framed(bytes)), { line }).bytes).toEqual(bytes);
    });

    it.each([-3, 10])("follows a step of %d dB in level", (step) => {
      const signal = fsk(role, framed(BYTES), { dbm0: -24 });
      const { bytes, changes } = listen(
        role,
        signal.map((x, i) => (i > 8000 ? x * 10 ** (step / 20) : x)),
      );
      expect(bytes).toEqual(BYTES);
      expect(changes).toHaveLength(2);
    });
  });

  describe("8.2.2 and 8.3: circuit 109", () => {
    it.each([-43, -20, -3])("comes ON in 300 to 700 ms and goes OFF in 20 to 80 ms at %d dBm0", (dbm0) => {
      const { changes } = listen(role, concat(silence(200), mark(1000, dbm0)), { block: 8 });
      expect(changes).toHaveLength(2);
      expect(changes[0] - 200).toSatisfy((ms) => ms >= 300 && ms <= 700);
      expect(changes[1] - 1200).toSatisfy((ms) => ms >= 20 && ms <= 80);
    });

    it("switches between -43 and -48 dBm0, with 2 dB of hysteresis", () => {
      const levelAt = (ms) => -40 - Math.abs(ms - 20_000) / 2000;
      const signal = mark(40_000, 0).map((x, i) => Math.round(x * 10 ** (levelAt(i / 8) / 20)));
      const [on, off, ...others] = listen(role, signal).changes.map(levelAt);
      expect(others).toEqual([]);
      expect(on).toBeLessThan(-43);
      expect(off).toBeGreaterThan(-48);
      expect(on - off).toBeGreaterThanOrEqual(2);
    });

    it.each([-Infinity, -40, -10])("stays OFF through a minute of noise at %d dBm0", (noiseDbm0) => {
      expect(listen(role, silence(60_000), { line: { noiseDbm0 } })).toMatchObject({ bits: [], changes: [] });
    });

    it("goes OFF when noise as loud takes the carrier's place", () => {
      const random = seededRandom(5);
      const noise = silence(2000).map(() => 30_000 * (random() - 0.5));
      const { changes } = listen(role, concat(mark(1000), noise));
      expect(changes).toHaveLength(2);
      expect(changes[1]).toBeLessThan(1700);
    });

    it("comes back after a loss", () => {
      const burst = concat(fsk(role, framed(BYTES, 2)), silence(100));
      const { bytes, changes } = listen(role, concat(burst, burst));
      expect(bytes).toEqual([...BYTES, ...BYTES]);
      expect(changes).toHaveLength(4);
    });
  });

  describe("the edges of a carrier", () => {
    it.each([-Infinity, -30, -19])(
      "keep data two bits away and add none, with noise at %d dBm0",
      (noiseDbm0) => {
        for (let seed = 0; seed < 40; seed++) {
          const bytes = randomBytes(12, seed);
          const signal = concat(silence(500 + seed * 0.375), fsk(role, framed(bytes, 2)));
          expect(listen(role, signal, { line: { noiseDbm0, seed } }).bytes).toEqual(bytes);
        }
      },
    );

    it("withhold a character that the drop cuts short", () => {
      const signal = fsk(role, framed(BYTES));
      const lastStart = Math.round(((150 + 39 * 10) * 8000) / 300);
      for (let kept = 0; kept < 240; kept += 7) {
        expect(listen(role, signal.subarray(0, lastStart + kept)).bytes).toEqual(BYTES.slice(0, -1));
      }
    });

    const TONES = {
      "calling tone at 1285 Hz": (dbm0) => tone(1285, 700, { dbm0 }),
      "calling tone at 1315 Hz": (dbm0) => tone(1315, 700, { dbm0 }),
      "fax calling tone": (dbm0) => tone(1100, 500, { dbm0 }),
      ANS: (dbm0) => tone(2085, 1400, { dbm0, reversals: true }),
      ANSam: (dbm0) => tone(2100, 1400, { dbm0, reversals: true, modulated: true }),
    };
    it.each(Object.keys(TONES))("take nothing from %s before the carrier", (name) => {
      for (const [toneDbm0, dbm0] of [
        [-14, -14],
        [-3, -40],
        [-10, -16],
        [-30, -10],
      ]) {
        for (const pause of [0, 75, 1000]) {
          const before = concat(silence(100), TONES[name](toneDbm0), silence(pause));
          const signal = concat(before, fsk(role, framed(BYTES, 6), { dbm0 }));
          const { bytes, changes } = listen(role, signal, { line: { law: "PCMA" } });
          expect(bytes, `${toneDbm0} dBm0, ${pause} ms`).toEqual(BYTES);
          expect(changes[0]).toBeGreaterThanOrEqual(before.length / 8 + 300);
        }
      }
    });
  });

  describe("lost packets", () => {
    it.each([20, 60, 200])("cost only the characters that a gap of %d ms touches", (length) => {
      const sent = [...new Set(randomBytes(200))].slice(0, 80);
      const signal = fsk(role, framed(sent));
      for (let from = 1000; from < 2000; from += 20) {
        const { bytes, changes } = listen(role, signal, { lost: (ms) => ms >= from && ms < from + length });
        const before = Math.floor((from - 500) * 0.03 - 0.1);
        const after = Math.ceil((from + length - 500) * 0.03 + 0.1);
        expect(bytes.slice(0, before)).toEqual(sent.slice(0, before));
        expect(bytes.slice(after - sent.length), `gap at ${from} ms`).toEqual(sent.slice(after));
        expect(sent.filter((byte, i) => i < before || i >= after || bytes.includes(byte))).toEqual(bytes);
        expect(changes).toHaveLength(2);
      }
    });

    it("rarely cost more when they come as silence, which turns circuit 109 OFF", () => {
      const sent = randomBytes(80);
      let misframed = 0;
      for (let atMs = 1000; atMs < 1100; atMs += 5) {
        const line = { outages: [{ atMs, ms: 200 }], lossAs: "silence" };
        const { bytes, changes } = listen(role, fsk(role, framed(sent)), { line });
        const after = Math.ceil((atMs + 200 - 500) * 0.03 + 0.1);
        if (`${bytes.slice(after - sent.length)}` !== `${sent.slice(after)}`) misframed++;
        expect(changes).toHaveLength(4);
      }
      expect(misframed).toBeLessThanOrEqual(4);
    });

    it("make no character on an idle line", () => {
      const { bits, changes } = listen(role, mark(10_000), {
        block: 150,
        lost: (ms) => ms > 500 && ms % 130 < 19,
      });
      expect(bits).not.toContain(0);
      expect(changes).toHaveLength(2);
    });

    it("do not lose the data that came before circuit 109", () => {
      const signal = fsk(role, [[1, 2], ...characters([1, 2]), ...framed(BYTES, 60)]);
      expect(listen(role, signal, { lost: (ms) => ms === 140 }).bytes).toEqual([1, 2, ...BYTES]);
    });

    it("turn circuit 109 OFF after half a second", () => {
      const { changes } = listen(role, mark(4000), { lost: (ms) => ms >= 1000 && ms < 2000 });
      expect(changes).toHaveLength(4);
      expect(changes[1]).toSatisfy((ms) => ms >= 1500 && ms <= 1540);
    });
  });
});
