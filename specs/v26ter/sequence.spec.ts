// Our modem against scripts of Figure 1. What it sends is read by the tests' own demodulator.
import { describe, expect, it } from "vitest";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { randomBits, withoutIdle } from "../v22/link.js";
import { against, listen, RATES } from "./calls.js";
import { burstsIn, descramble, lineOf, patternOf, Script } from "./signals.js";

/**
 * Table 3, in quarter turns. Its last row prints 0° as the 34th entry, against the row for 2400 bit/s, Appendix I
 * and the polynomial.
 */
const TABLE_3 = {
  caller: { 2400: "0222200002231200120", 1200: "002222222200000000222220022200000222" },
  answerer: { 2400: "0222200002231202230", 1200: "002222222200000000222220022200222220" },
};
/** From the start of a burst to the end of its fourth octet. */
const FOUR_OCTETS_MS = 128 / 1.2;
const THEIRS = randomBits(600, 1);
const OURS = randomBits(600, 2);

/** Checks the synchronizing signal, and gives the bits after it. */
function bitsAfterSynchronizing(role, rate, { turns }) {
  expect(turns.slice(0, 31)).toBe("2".repeat(31));
  expect(turns.substr(31, TABLE_3[role][rate].length)).toBe(TABLE_3[role][rate]);
  const bits = descramble(role, lineOf(rate, turns.slice(31)));
  expect(bits.slice(0, 64 - 23)).toBe("1".repeat(64 - 23));
  return bits.slice(64 - 23);
}

function expectWithin(value, nominal, tolerance) {
  expect(value).toBeGreaterThanOrEqual(nominal - tolerance);
  expect(value).toBeLessThanOrEqual(nominal + tolerance);
}

const offer = (octet) => new Script("answerer").tone(1000).silence(75).pattern(octet);
/** Our answerer's first rate pattern is over by then. */
const reply = (octet, atMs = 5740) => new Script("caller").until(atMs).pattern(octet);

describe.each(RATES)("at %d bit/s", (rate) => {
  const octet = rate === 2400 ? 0x03 : 0x01;

  describe("our caller", () => {
    const script = offer(rate === 2400 ? 0x07 : 0x01).silence(420);
    script.tone(500).silence(75).training(rate, 100);
    const interrupted = script.ms;
    script.silence(1500).synchronize(rate).steady(rate, "0", 100);
    const ones = script.ms;
    script.steady(rate, "1", 150).scrambled(rate, THEIRS).steady(rate, "1", 600);
    const call = against("caller", script, {}, OURS);
    const [pattern, cancelling, last] = burstsIn(call.sent);

    it("V.26ter 6.3.1.2.1: replies 250 ms after four octets, with 256 bits of the chosen rate", () => {
      expectWithin(pattern.from - 1075 - FOUR_OCTETS_MS, 250, 5);
      expect(bitsAfterSynchronizing("caller", 1200, pattern)).toBe(patternOf(octet));
    });

    it("V.26ter 6.3.1.3.1 a), Notes 2 and 3: trains after 64 zeros, for 650 ms at least", () => {
      expectWithin(cancelling.from - (interrupted - 100) - 64_000 / rate, 20, 20);
      expect(cancelling.to - cancelling.from).toBeGreaterThan(650);
      const line = lineOf(rate, cancelling.turns);
      expect(`${line} ${descramble("caller", line)}`).not.toContain("0".repeat(33));
    });

    it("V.26ter 6.3.1.3.1 b) to d): pauses 25 ms, then sends zeros, 128 ones and data", () => {
      expectWithin(last.from - cancelling.to, 25, 3);
      const [, zeros, marks, rest] = /^(0+)(1+)(.*)$/.exec(bitsAfterSynchronizing("caller", rate, last));
      expectWithin(
        last.from + (32 + 64 / (rate / 1200)) / 1.2 + (1000 * zeros.length) / rate,
        ones + 64_000 / rate + 20,
        20,
      );
      expectWithin(marks.length, 128 + rate / 100, rate / 100);
      expect(withoutIdle(rest)).toBe(OURS);
    });

    it("can be followed by a listener", () => {
      expect(withoutIdle(listen("caller", call.sent).bits)).toBe(OURS);
    });

    it("V.26ter 3.3.2: gives the answerer's data and nothing else", () => {
      expect([call.rates, withoutIdle(call.received)]).toEqual([[rate, rate], THEIRS]);
    });
  });

  describe("our answerer", () => {
    const script = reply(octet).until(8200).cancelling(rate).silence(25).synchronize(rate);
    const zeros = script.ms;
    script.steady(rate, "0", 400);
    const ones = script.ms;
    script.scrambled(rate, "1".repeat(128) + THEIRS).steady(rate, "1", 600);
    const call = against("answerer", script, {}, OURS);
    const [pattern, tone, cancelling, first, last] = burstsIn(call.sent).filter(({ from }) => from > 5330);

    it("V.26ter 6.3.1.2.2 a), Table 7: offers both rates 75 ms after the answering tone", () => {
      expectWithin(pattern.from - 5300, 75, 20);
      expect(bitsAfterSynchronizing("answerer", 1200, pattern)).toBe(patternOf(0x07));
    });

    it("V.26ter 6.3.1.2.2 c), d): sends 2100 Hz for 500 ms, 250 ms after four octets", () => {
      expectWithin(tone.from - 5740 - FOUR_OCTETS_MS, 250, 5);
      expectWithin(tone.to - tone.from, 500, 50);
      expect(tone.turns).toMatch(/^1+$/);
      expectWithin(cancelling.from - tone.to, 75, 20);
    });

    it("V.26ter 6.3.1.3.2 a) to c): trains, pauses 25 ms, and sends zeros until 50 ms of the caller", () => {
      expect(cancelling.to - cancelling.from).toBeGreaterThan(650);
      expectWithin(first.from - cancelling.to, 25, 3);
      expect(bitsAfterSynchronizing("answerer", rate, first)).toMatch(/^0{64,}$/);
      // The standard allows 5 ms, but the transmitter works in blocks of 20.
      expectWithin(first.to - 8200, 55, 10);
    });

    it("V.26ter 6.3.1.3.2 d) to f): answers 64 zeros with zeros and ones, and 64 ones with data", () => {
      expectWithin(last.from - zeros - 64_000 / rate, 20, 20);
      const [, rest] = /^0{64,}1{64,}(.*)$/.exec(bitsAfterSynchronizing("answerer", rate, last));
      expect(withoutIdle(rest)).toBe(OURS);
      expectWithin(call.times.data - ones - 64_000 / rate, 20, 20);
      expect([call.rates, withoutIdle(call.received)]).toEqual([[rate, rate], THEIRS]);
    });

    it("can be followed by a listener", () => {
      expect(withoutIdle(listen("answerer", call.sent).bits)).toBe(OURS);
    });

    it("V.26ter 2.2: sends at -13.5 dBm0", () => {
      expect(levelDbm0(call.sent.subarray(-4000))).toBeCloseTo(-13.5, 1);
    });

    it("V.26ter 6.3.1.3.1 c): connects to a caller that goes to ones on hearing zeros", () => {
      const hasty = reply(octet).until(8200).training(rate, 190);
      hasty.scrambled(rate, "1".repeat(128) + THEIRS).steady(rate, "1", 100);
      const { phase, received } = against("answerer", hasty);
      expect([phase, withoutIdle(received)]).toEqual(["data", THEIRS]);
    });
  });
});

it("V.26ter 2.4: the spectrum is half of a 100 % raised cosine", () => {
  const script = reply(0x03).until(8200).training(2400, 400).steady(2400, "1", 20_000);
  const sent = against("answerer", script).sent.subarray(-160_000);
  const density = (hertz) => {
    let sum = 0;
    for (let at = 0; at < sent.length; at += 80) {
      let [re, im] = [0, 0];
      for (let n = 0; n < 80; n++) {
        const value = sent[at + n] * Math.sin((Math.PI * n) / 80) ** 2;
        re += value * Math.cos((Math.PI * hertz * n) / 4000);
        im += value * Math.sin((Math.PI * hertz * n) / 4000);
      }
      sum += re * re + im * im;
    }
    return 10 * Math.log10(sum);
  };
  const below = (hertz) => density(1800) - density(hertz);
  for (const hertz of [1200, 2400]) expectWithin(below(hertz), 3, 0.5);
  for (const hertz of [900, 2700]) expectWithin(below(hertz), 8.3, 0.5);
  expect(Math.min(below(300), below(3300))).toBeGreaterThan(35);
});

describe("V.26ter 6.1.3, Table 7", () => {
  const replyTo = (script, options) => {
    const { sent, phase } = against("caller", script.silence(600), options);
    const end = sent.findLastIndex((sample) => sample !== 0);
    if (end < 0) return ["silence", phase];
    const [burst] = burstsIn(sent.subarray(0, end + 40));
    return [bitsAfterSynchronizing("caller", 1200, burst).slice(0, 8), phase];
  };

  it.each([
    [0x01, {}, 0x01],
    [0x03, {}, 0x03],
    [0x09, {}, 0x03],
    [0x07, { maxRate: 1200 }, 0x01],
    [0xc1, {}, 0x03],
    [0x21, {}, 0x03],
    [0x40, {}, 0x01],
  ])("our caller takes octet %d with %j, and replies %d", (octet, options, chosen) => {
    expect(replyTo(offer(octet), options)).toEqual([patternOf(chosen, 1), "training"]);
  });

  it.each([
    [0x05, {}, 0x03],
    [0x01, { rate: 2400 }, 0x03],
    [0x03, { rate: 1200 }, 0x01],
  ])("with no rate in common with octet %d and %j, it names its best", (octet, options, chosen) => {
    expect(replyTo(offer(octet), options)).toEqual([patternOf(chosen, 1), "rate-refused"]);
  });

  it("Note 1: it stays silent after three octets", () => {
    const script = new Script("answerer").tone(1000).silence(75).pattern(0x07, 3).steady(1200, "0", 20);
    expect(replyTo(script)).toEqual(["silence", "carrier-wait"]);
  });

  it("6.2: it needs no answering tone", () => {
    expect(replyTo(new Script("answerer").silence(300).pattern(0x07))).toEqual([patternOf(3, 1), "training"]);
  });

  it("6.3.1.2.2 b): our answerer repeats its offer after 2 s", () => {
    const { sent } = against("answerer", new Script("caller").until(7960), { rate: 2400 });
    const [first, second] = burstsIn(sent).filter(({ from }) => from > 5330);
    expectWithin(second.from - first.to, 2000, 2);
    expect(bitsAfterSynchronizing("answerer", 1200, first)).toBe(patternOf(0x03));
  });

  it("6.3.1.2.2 b): it falls silent if the caller names a rate that it lacks", () => {
    const { sent, phase } = against("answerer", reply(0x01).until(12_000), { rate: 2400 });
    expect([phase, sent.subarray(8 * 5740).some(Boolean)]).toEqual(["rate-refused", false]);
  });
});
