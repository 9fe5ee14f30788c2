import { describe, expect, it } from "vitest";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { ErrorTester } from "../../src/sim/modem-pair.js";
import { clean, connected, FIXED_9600, listen, pairOf, record, traffic } from "./calls.js";

/** The phasor of a tone over the 40 samples from `at`. */
function phasor(samples, at, hertz) {
  let [re, im] = [0, 0];
  for (let i = at; i < at + 40; i++) {
    re += samples[i] * Math.cos((2 * Math.PI * hertz * i) / 8000);
    im += samples[i] * Math.sin((2 * Math.PI * hertz * i) / 8000);
  }
  return [re, im];
}

/** Where a tone is most nearly the opposite of what it just was, in samples. */
function reversals(samples, from, to, hertz) {
  const found = [];
  let best = { depth: 0, at: 0 };
  for (let at = from; at < to; at++) {
    const [[a, b], [c, d]] = [phasor(samples, at - 40, hertz), phasor(samples, at, hertz)];
    const depth = -(a * c + b * d) / 20 ** 2 / 4000 ** 2;
    if (depth > best.depth) best = { depth, at };
    if (at < best.at + 60) continue;
    if (best.depth > 0.4) found.push(best.at);
    best = { depth: 0, at };
  }
  return found;
}

describe("V.32 5.4 and V.32bis 6: start-up", () => {
  it.each([4800, 7200, 9600, 12000, 14400])("carries data both ways at %i bit/s", (rate) => {
    expect(traffic(connected({}, { rate }), 2000)).toEqual(clean(rate));
  });

  it("goes from answer tone to data within 8 s on a round trip of 60 ms", () => {
    const pair = connected();
    expect(20 * pair.ends[0].blocks - pair.ends[1].times["answer-tone"]).toBeLessThanOrEqual(8000);
  });

  it.each([0, 3.3, 7.6, 12.1, 16.5])(
    "each end turns a reversal round in 64 ± 2 symbols, %f ms away",
    (delayMs) => {
      const [caller, answerer] = record(pairOf({ delayMs }), 5700);
      const [first, third] = reversals(answerer, 8 * 5400, 8 * 5650, 600);
      const [second] = reversals(caller, 8 * 5400, 8 * 5650, 1800);
      for (const samples of [second - first, third - second]) {
        expect(Math.abs(0.3 * (samples - Math.round(8 * delayMs)) - 64)).toBeLessThanOrEqual(2);
      }
    },
  );

  it("connects over a round trip of 3 s", () => {
    expect(traffic(connected({ delayMs: 1500 }), 20_000).map(({ errors }) => errors)).toEqual([0, 0]);
  });

  it.each([
    ["V.32", {}, { modulation: "V.32" }, 9600],
    ["V.32", { modulation: "V.32", maxRate: 4800 }, {}, 4800],
    ["V.32bis", { maxRate: 12000 }, {}, 12000],
    ["V.32bis", {}, { rate: 7200 }, 7200],
  ])("5.3: agrees on %s for %o and %o", (modulation, caller, answerer, rate) => {
    const pair = connected({}, caller, answerer);
    expect(pair.ends.map(({ modem }) => [modem.modulation, modem.transmitRate])).toEqual(
      Array(2).fill([modulation, rate]),
    );
    expect(traffic(pair, 1000)).toEqual(clean(rate));
  });

  it.each([
    [26, 14400],
    [21.5, 12000],
    [18.5, 9600],
    [15.3, 7200],
    [12.5, 4800],
  ])("R2 and R3 take account of the line: %f dB gives %i bit/s", (snrDb, rate) => {
    for (const noisy of [
      [{ snrDb }, { snrDb: 40 }],
      [{}, { snrDb }],
    ]) {
      expect(traffic(connected(noisy[0], {}, {}, noisy[1]), 1000)).toEqual(clean(rate));
    }
  });

  it("clears down when the modems have no rate in common", () => {
    const pair = pairOf({}, { rate: 4800 }, { rate: 9600 });
    pair.run(11_000);
    for (const { modem, block } of pair.ends) {
      expect([modem.phase, modem.carrier, block.some(Boolean)]).toEqual(["rate-refused", false, false]);
    }
  });

  it("survives the loss of any one packet, with no second start", () => {
    const late = [];
    for (let atMs = 5380; atMs < 9560; atMs += atMs < 5900 || atMs > 9300 ? 20 : 100) {
      const pair = connected({ outages: [{ atMs, ms: 20 }], farEchoDb: -12 }, FIXED_9600);
      pair.run(100);
      const good = traffic(pair, 300).every(({ errors, flowing }) => flowing && errors === 0);
      if (!good || pair.ends[0].times.data > 9800) late.push(atMs);
      pair.close();
    }
    expect(late).toEqual([]);
  });

  it.each([19, 28, 41, 45])(
    "does not take what follows a gap for an E that clears down (seed %i)",
    (seed) => {
      expect(pairOf({ lossRate: 0.05, seed, farEchoDb: -10, snrDb: 30 }).connect(10_000)).toBe(true);
    },
  );

  it.each([5450, 5600, 6500, 7100, 8300, 9300])("starts again after an outage of 1 s at %i ms", (atMs) => {
    const pair = connected({ outages: [{ atMs, ms: 1000 }], lossAs: "silence" }, FIXED_9600);
    pair.run(8000);
    expect(traffic(pair, 1000)).toMatchObject(Array(2).fill({ errors: 0, flowing: true }));
  });

  it("reads no bit from its source before circuit 106 is ON", () => {
    const pair = pairOf();
    pair.run(20_000, () => pair.ends.some(({ modem }) => modem.readyForSending));
    expect(pair.ends.map(({ tester }) => tester.sentBits)).toEqual([0, 0]);
  });
});

describe("V.32 2.2: the line signal", () => {
  const sent = record(pairOf(), 14_000);
  const data = sent[0].subarray(8 * 10_000);
  function densityDb(hertz) {
    let sum = 0;
    for (let at = 0; at + 200 <= data.length; at += 100) {
      let [re, im] = [0, 0];
      for (let i = 0; i < 200; i++) {
        const value = data[at + i] * Math.sin((Math.PI * i) / 200) ** 2;
        re += value * Math.cos((2 * Math.PI * hertz * i) / 8000);
        im += value * Math.sin((2 * Math.PI * hertz * i) / 8000);
      }
      sum += re * re + im * im;
    }
    return 10 * Math.log10(sum);
  }

  it("is at or below -13 dBm0", () => {
    expect(levelDbm0(data)).toBeGreaterThan(-14);
    expect(levelDbm0(data)).toBeLessThan(-13);
  });

  it("is 4.5 ± 2.5 dB down at 600 and 3000 Hz, and keeps to the telephone band", () => {
    const top = Math.max(...[1000, 1400, 1800, 2200, 2600].map(densityDb));
    for (const hertz of [600, 3000]) expect(Math.abs(top - densityDb(hertz) - 4.5)).toBeLessThan(2.5);
    for (const hertz of [150, 3500]) expect(top - densityDb(hertz)).toBeGreaterThan(30);
  });

  it.each(["caller", "answerer"])("from the %s can be followed by a listener", (role) => {
    const tester = new ErrorTester();
    const { rate, levelDbm0 } = listen(role, sent[role === "caller" ? 0 : 1], tester, { gainDb: -10 });
    expect(rate).toBe(14400);
    expect(levelDbm0).toBeCloseTo(-23.5, 0);
    expect(tester.bits).toBeGreaterThan(60_000);
  });
});
