// The listener, on signals written from the Recommendation.
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import { randomBits, ROLES, withoutIdle } from "../v22/link.js";
import { listen, RATES } from "./calls.js";
import { Script } from "./signals.js";

function callOf(role, rate, seconds) {
  const data = randomBits(rate * seconds, rate);
  const script = new Script(role).silence(100).startUp(rate);
  const dataMs = script.ms;
  script.scrambled(rate, data).steady(rate, "1", 100);
  const endMs = script.ms;
  return { data, dataMs, endMs, samples: script.silence(200).samples() };
}

/** The times, from the start of the data, of the first and last bit that are wrong. */
function damage(data, bits, rate) {
  const got = bits.slice(bits.indexOf("0"));
  const wrong = (bit, i) => bit !== got[i];
  return [[...data].findIndex(wrong), [...data].findLastIndex(wrong)].map((at) => (1000 * at) / rate);
}

describe.each(ROLES.flatMap((role) => RATES.map((rate) => [role, rate])))("the %s at %d", (role, rate) => {
  const { data, samples } = callOf(role, rate, 1);

  it.each([
    {},
    { law: "PCMU", delayMs: 0.375 },
    { offsetHz: 7, clockPpm: 100 },
    { offsetHz: -7, clockPpm: -100, snrDb: 14 },
    { gainDb: -28.8, law: "PCMA" },
    { gainDb: 10, law: "PCMA" },
    { edgeDelayMs: 3, slopeDb: 6, edgeLossDb: 6, snrDb: 20 },
  ])("V.26ter 2.3, 2.5, 2.6: is read over %j", (line) => {
    const heard = listen(role, samples, line);
    expect([heard.rate, withoutIdle(heard.bits)]).toEqual([rate, data]);
  });

  it("has its level and SNR measured", () => {
    const { levelDbm0, snrDb } = listen(role, samples, { gainDb: -10, snrDb: 15, sentDbm0: -14 });
    expect(Math.abs(levelDbm0 + 24)).toBeLessThan(0.5);
    expect(Math.abs(snrDb - 15)).toBeLessThan(1);
  });

  it("V.26ter 3.3.1: is no carrier below -48 dBm0", () => {
    expect(listen(role, samples, { gainDb: -34.2 })).toMatchObject({ bits: "", changes: [] });
  });

  it("is not read by a listener for the other role, or the other rate", () => {
    expect(listen(role === "caller" ? "answerer" : "caller", samples).bits).toBe("");
    expect(listen(role, samples, {}, { rate: 3600 - rate }).bits).toBe("");
  });
});

describe.each(RATES)("in data at %d bit/s", (rate) => {
  const { data, dataMs, endMs, samples } = callOf("caller", rate, 10);
  const atMs = Math.round(dataMs + 3000);
  const changed = (change) => Int16Array.from(samples, (sample, n) => change(sample, n / 8 - atMs));
  const expectDamage = (bits, lastMs) => {
    const [from, to] = damage(data, bits, rate);
    expect(from).toBeGreaterThan(2985);
    expect(to).toBeLessThan(3000 + lastMs);
  };

  it.each([
    [20, "gap"],
    [33, "gap"],
    [1500, "gap"],
    [6000, "gap"],
    [20, "silence"],
    [5000, "silence"],
  ])("the bit clock is exact across %d ms of %s, which gives ones", (ms, lossAs) => {
    for (const clockPpm of [-100, 100]) {
      const line = { clockPpm, offsetHz: 5, snrDb: 20, lossAs, outages: [{ atMs: atMs + 8, ms }] };
      const { bits, changes } = listen("caller", samples, line);
      expectDamage(bits, ms + 80);
      const lost = bits.substr(bits.indexOf("0") + 3 * rate, (ms * rate) / 1000);
      expect(lost.slice(rate / 200)).toMatch(/^1+$/);
      expect(changes).toHaveLength(lossAs === "gap" && ms < 2000 ? 2 : 4);
    }
  });

  it.each([-20, -6, 6, 12])("a step of %d dB costs no bit of the clock", (db) => {
    const stepped = changed((sample, ms) => (ms < 0 ? sample : sample * 10 ** (db / 20)) / 2);
    const { bits } = listen("caller", stepped);
    expect(bits.substr(bits.indexOf("0") + 3.7 * rate, 6 * rate)).toBe(data.substr(3.7 * rate, 6 * rate));
  });

  it.each([1, 2, 3, 4])("nor does burst %d of noise", (seed) => {
    const random = seededRandom(seed);
    const noisy = changed((sample, ms) => (ms >= 0 && ms < 300 ? 10_000 * seed * (random() - 0.5) : sample));
    expectDamage(listen("caller", noisy).bits, 450);
  });

  it.each([1, 2, 3, 4, 5, 6, 80])("it recovers within 150 ms from %d samples cut out", (count) => {
    const { bits } = listen("caller", samples, { lossAs: "cut", outages: [{ atMs, ms: count / 8 }] });
    expect(bits).toContain(data.slice(3.15 * rate));
  });

  it("V.26ter 3.3.2: circuit 109 is OFF 5 to 15 ms after the signal, and ON 40 to 50 ms after its return", () => {
    const from = 20 * Math.round(atMs / 20);
    // The listener is asked every 20 ms, so the signal is moved against that.
    const changesAt = (ms) =>
      listen("caller", samples, { lossAs: "silence", outages: [{ atMs: from - ms, ms: 200 }] }).changes;
    expect([4, 15].map((ms) => changesAt(ms)[1] - from)).toEqual([20, 0]);
    expect([39, 50].map((ms) => changesAt(ms)[2] - from - 200)).toEqual([20, 0]);
    expect(changesAt(0)[3] - endMs).toBeLessThan(35);
  });

  it("it is found even if the ones before it are lost", () => {
    const { bits } = listen("caller", samples, { outages: [{ atMs: dataMs - 120, ms: 120 }] });
    expect(withoutIdle(bits).length).toBeGreaterThan(9.7 * rate);
    expect(data.endsWith(withoutIdle(bits))).toBe(true);
  });
});

it("neither noise nor a bare carrier is a call", () => {
  const carrier = new Script("caller").unscrambled(2400, "0".repeat(999) + "1".repeat(999)).until(20_000);
  expect(listen("caller", carrier.samples(), { noiseDbm0: -30 })).toMatchObject({ bits: "", changes: [] });
});
