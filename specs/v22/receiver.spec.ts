import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import { concat, framed, fsk, randomBytes, silence, tone } from "../v21/signals.js";
import { Bits, dsp, listen, randomBits, ROLES, withoutIdle } from "./link.js";
import { Script } from "./signals.js";

const DATA_MS = 1500;

/** The data starts at `DATA_MS`. */
function signal(role, rate, data) {
  const script = new Script(role);
  if (role === "answerer") script.unscrambled("1", 400);
  if (rate === 2400) script.silence(400 - script.ms).fastHandshake();
  return script
    .scrambled(rate, "1", DATA_MS - script.ms)
    .scrambled(rate, data)
    .scrambled(rate, "1", 100)
    .silence(200)
    .samples();
}

describe.each(ROLES.flatMap((role) => [1200, 2400].map((rate) => [role, rate])))(
  "the %s at %d bit/s",
  (role, rate) => {
    const data = randomBits(3 * rate);
    const samples = signal(role, rate, data);
    const line = { sentDbm0: -14, snrDb: rate === 2400 ? 17 : 10, law: "PCMA" };
    const at = (ms) => ((ms - DATA_MS) * rate) / 1000;

    it.each([
      { offsetHz: 7, clockPpm: 100 },
      { offsetHz: -7, clockPpm: -100, gainDb: -29, snrDb: 30 },
      { slopeDb: 5, edgeLossDb: 6, edgeDelayMs: 3, snrDb: 28 },
    ])("V.22bis 2.6, 3.3: gives its data and nothing else over %j", (impairments) => {
      const heard = listen(role, samples, { ...line, ...impairments });
      expect([heard.rate, withoutIdle(heard.bits)]).toEqual([rate, data]);
    });

    it("V.22bis 3.2: circuit 109 goes OFF 40 to 65 ms after the signal, although noise remains", () => {
      const { changes } = listen(role, samples, line);
      expect(changes).toHaveLength(2);
      // `changes` is read at the end of each block.
      expect(changes[1] - (DATA_MS + 3100)).toBeGreaterThanOrEqual(40);
      expect(changes[1] - (DATA_MS + 3100)).toBeLessThanOrEqual(65 + 20);
    });

    it("V.22bis 3.3: has no carrier below -48 dBm0", () => {
      expect(listen(role, samples, { gainDb: -34.5 })).toMatchObject({
        bits: "",
        changes: [],
        levelDbm0: NaN,
      });
    });

    it("measures level and SNR", () => {
      const heard = listen(role, samples, { ...line, gainDb: -11 });
      expect(Math.abs(heard.levelDbm0 + 25)).toBeLessThan(0.5);
      expect(Math.abs(heard.snrDb - line.snrDb)).toBeLessThan(1);
    });

    it.each(["gap", "silence"])("gives ones for 200 ms of %s, and keeps its bit clock", (lossAs) => {
      const outages = [{ atMs: 2503, ms: 200 }];
      const heard = listen(role, samples, { ...line, offsetHz: 7, clockPpm: 100, outages, lossAs });
      const bits = withoutIdle(heard.bits);
      expect(bits.slice(0, at(2480))).toBe(data.slice(0, at(2480)));
      expect(bits.slice(at(2500), at(2690))).not.toContain("0");
      expect(bits.slice(at(2730))).toBe(data.slice(at(2730)));
      expect(heard.changes).toHaveLength(lossAs === "gap" ? 2 : 4);
    });

    it.each([0.125, 0.875, 20])("reads on within 150 ms when %d ms are cut out", (ms) => {
      const heard = listen(role, samples, {
        ...line,
        offsetHz: 7,
        outages: [{ atMs: 2500, ms }],
        lossAs: "cut",
      });
      expect(withoutIdle(heard.bits).endsWith(data.slice(at(2650)))).toBe(true);
      expect(heard.changes).toHaveLength(2);
    });

    it("keeps its bit clock through a loud burst of noise", () => {
      const random = seededRandom(rate);
      const burst = samples.map((sample, i) =>
        i >= 20_000 && i < 22_400 ? 40_000 * (random() - 0.5) : sample,
      );
      const { bits } = listen(role, burst, line);
      expect(withoutIdle(bits).slice(at(2950))).toBe(data.slice(at(2950)));
    });

    it.each([-20, -9, 8])("follows a step of %d dB in the level", (db) => {
      const stepped = samples.map((sample, i) => (i >= 20_000 ? sample * 10 ** (db / 20) : sample));
      expect(withoutIdle(listen(role, stepped).bits).slice(at(3100))).toBe(data.slice(at(3100)));
    });

    it("V.22bis 5.2: undoes the inversion that follows 64 ones on the line", () => {
      const script = new Script(role);
      if (rate === 2400) script.fastHandshake();
      script
        .scrambled(rate, "1", 600)
        .line(rate, `0${"1".repeat(139)}`)
        .scrambled(rate, "1", 100);
      expect(withoutIdle(listen(role, script.samples()).bits)).toBe(withoutIdle(script.implied));
    });
  },
);

it("V.22bis Figure 7: a caller that stays at 1200 bit/s after its S1 loses no bit", () => {
  const data = randomBits(1200);
  const script = new Script("caller")
    .s1()
    .scrambled(1200, "1", 1300)
    .scrambled(1200, data)
    .scrambled(1200, "1", 50);
  for (const snrDb of [7, 9, 11, 30]) {
    const heard = listen("caller", script.samples(), { sentDbm0: -14, snrDb });
    expect([heard.rate, withoutIdle(heard.bits)]).toEqual([1200, data]);
  }
});

it("V.22bis 6.3.1.1.1 d): a caller that changes to 2400 bit/s after a round trip of 1.2 s", () => {
  const data = randomBits(1200);
  const script = new Script("caller").s1().scrambled(1200, "1", 1900).scrambled(2400, "1", 200);
  const heard = listen("caller", script.scrambled(2400, data).scrambled(2400, "1", 50).samples());
  expect([heard.rate, withoutIdle(heard.bits)]).toEqual([2400, data]);
});

it("V.22bis 6.4, 6.6: a listener follows a retrain and a rate change, with few stray bits", () => {
  const [first, second, third] = [1, 2, 3].map((seed) => randomBits(1200, seed));
  const script = new Script("answerer").fastHandshake().scrambled(2400, first);
  script.fastHandshake().scrambled(2400, second);
  script.s1().scrambled(1200, "01", 500).scrambled(1200, "1", 200).scrambled(1200, third);
  const { bits, rate, changes } = listen("answerer", script.scrambled(1200, "1", 50).samples());
  expect([rate, changes.length]).toEqual([1200, 1]);
  expect(bits).toMatch(new RegExp(`^1*${first}[01]{0,48}1+${second}[01]{0,48}1+${third}1+$`));
});

it("gives the bits of a minute's gap, to the symbol", () => {
  const data = randomBits(2400 * 8);
  const before = new Script("caller").fastHandshake().scrambled(2400, data).samples().subarray(0, 64_000);
  const listener = dsp.createListener({ modulation: "V.22bis", role: "caller", payloadBits: 8 });
  const bits = new Bits();
  for (let at = 0; at < before.length; at += 77) {
    const piece = before.subarray(at, at + 77);
    listener.receive(piece, piece.length, bits);
  }
  const count = bits.received.length;
  listener.gap(60 * 8000, bits);
  expect([listener.carrier, bits.received.length - count]).toEqual([false, 60 * 2400]);
  listener.close();
});

it.each(ROLES)("V.22bis 3.3: tones, noise and other modems from the %s are no carrier", (role) => {
  const random = seededRandom(7);
  const others = concat(
    ...[550, 1200, 1300, 1350, 1800, 2100, 2225, 2400, 2550].map((hertz) => tone(hertz, 700)),
    tone(2100, 2000, { reversals: true, modulated: true }),
    ...ROLES.map((sender) => fsk(sender, framed(randomBytes(100)))),
    fsk("answerer", framed(randomBytes(400)), { modulation: "V.23" }),
    silence(20_000).map(() => 65_535 * (random() - 0.5)),
  );
  expect(listen(role, others)).toMatchObject({ bits: "", changes: [] });
  const data = randomBits(600);
  expect(withoutIdle(listen(role, concat(others, signal(role, 2400, data))).bits)).toBe(data);
});

it("takes no noise for a carrier once the signal has gone", () => {
  for (const rate of [1200, 2400]) {
    const data = randomBits(rate);
    const heard = listen("caller", concat(signal("caller", rate, data), silence(20_000)), { noiseDbm0: -32 });
    expect([withoutIdle(heard.bits), heard.changes.length]).toEqual([data, 2]);
  }
});
