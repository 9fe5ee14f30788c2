// Two of our modems on the line model.
import { afterEach, describe, expect, it } from "vitest";
import { checkOptions, MODULATIONS } from "../../dsp/modulations.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { pairOf, RATES } from "./calls.js";

let pair;
afterEach(() => pair?.close());

const each = (value) => pair.ends.map(value);

function expectCleanCall(rate, ms = 3000, limitMs = 15_000) {
  expect(pair.connect(limitMs)).toBe(true);
  pair.run(ms);
  const results = each(({ modem, tester }) => [modem.receiveRate, tester.errors, tester.slips]);
  expect(results).toEqual(Array(2).fill([rate, 0, 0]));
  expect(Math.min(...each(({ tester }) => tester.bits))).toBeGreaterThan((rate * (ms - 900)) / 1000);
}

describe.each(RATES)("at %d bit/s", (rate) => {
  describe.each([20, 130, 600])("with a round trip of %d ms", (ms) => {
    it.each([
      ["no echo", {}],
      ["far echo louder than the signal", { farEchoDb: -10, gainDb: -12 }],
      [
        "near echo, and echo from half way",
        { echoDb: -10, farEchoDb: -15, farEchoDelayMs: ms / 2, gainDb: -20 },
      ],
      ["echo, noise and offsets", { farEchoDb: -10, snrDb: 14, offsetHz: 7, clockPpm: -100 }],
    ])("V.26ter 6.3: carries data with %s", (_, line) => {
      pair = pairOf({ delayMs: ms / 2, ...line }, { maxRate: rate });
      expectCleanCall(rate);
    });
  });

  it("V.26ter 3.4: the transmit clock follows circuit 113", () => {
    pair = pairOf({ farEchoDb: -10 }, { rate });
    pair.connect(15_000);
    [pair.ends[0].modem.clockPpm, pair.ends[1].modem.clockPpm] = [200, -200];
    const before = each(({ tester }) => tester.sentBits);
    expectCleanCall(rate, 50_000);
    const extra = each(({ tester }, i) => tester.sentBits - before[i] - 50 * rate);
    expect(Math.abs(extra[0] - rate / 100) + Math.abs(extra[1] + rate / 100)).toBeLessThanOrEqual(4);
  });

  it.each(["gap", "silence"])("connects, and never slips, with 3 %% of packets lost as %s", (lossAs) => {
    for (let seed = 1; seed <= 4; seed++) {
      pair?.close();
      pair = pairOf({ seed, lossRate: 0.03, lossAs, farEchoDb: -10, clockPpm: 100 }, { rate });
      expect(pair.connect(20_000)).toBe(true);
      pair.run(10_000);
      expect(each(({ tester }) => tester.slips)).toEqual([0, 0]);
      expect(Math.max(...each(({ tester }) => tester.errors / tester.bits))).toBeLessThan(0.1);
    }
  });
});

it.each([5400, 5900, 6300, 6900, 7500, 7900, 8400, 8900, 9200])(
  "V.26ter 6.3: starts up in spite of 400 ms lost at %d ms",
  (atMs) => {
    pair = pairOf({ farEchoDb: -10, gainDb: -10, outages: [{ atMs, ms: 400 }] });
    pair.run(atMs + 500);
    expectCleanCall(2400, 2000, 20_000);
  },
);

it("V.26ter 6.3.1.2.2 b): connects over a round trip of 1.4 s", () => {
  pair = pairOf({ delayMs: 700, farEchoDb: -10, gainDb: -12 });
  expectCleanCall(2400, 10_000, 25_000);
});

it("V.26ter 6.3: goes on adapting to an echo that changes", () => {
  const line = { law: "PCMA", delayMs: 30, gainDb: -10 };
  pair = pairOf({ ...line, farEchoDb: -12 });
  pair.connect(15_000);
  for (const end of pair.ends) end.line = new AudioLine({ ...line, farEchoDb: -8 });
  pair.run(40_000);
  expect(Math.min(...each(({ modem }) => modem.snrDb))).toBeGreaterThan(18);
});

it.each([40, 80, 60.4])("finds the echo again when a slip moves it from 60 to %d ms", (farEchoDelayMs) => {
  const line = { law: "PCMA", delayMs: 30, gainDb: -3, farEchoDb: -10 };
  pair = pairOf(line);
  pair.connect(15_000);
  for (const end of pair.ends) end.line = new AudioLine({ ...line, farEchoDelayMs });
  pair.run(4000);
  const errors = each(({ tester }) => tester.errors);
  pair.run(10_000);
  expect([pair.connected, ...each(({ tester }) => tester.errors)]).toEqual([true, ...errors]);
});

it.each([1, 2, 3])("does not take noise %d for an echo that has moved", (seed) => {
  pair = pairOf({ snrDb: 6, seed });
  pair.connect(15_000);
  pair.run(15_000);
  expect(Math.max(...each(({ tester }) => tester.errors / tester.bits))).toBeLessThan(0.005);
});

it("V.26ter 3.3: takes no echo for the carrier of a modem that has gone", () => {
  pair = pairOf({ farEchoDb: -10, echoDb: -10, noiseDbm0: -45 });
  pair.connect(15_000);
  pair.ends[1].modem.transmit = (block) => block.fill(0);
  pair.run(100);
  pair.run(20_000, () => pair.ends[0].modem.carrier);
  expect(pair.ends[0].modem.carrier).toBe(false);
});

describe("the choice of modem", () => {
  it.each([
    [{}, { maxRate: 1200 }, 1200],
    [{ rate: 1200 }, { autobaud: true }, 1200],
    [{ autobaud: true }, { rate: 2400 }, 2400],
  ])("V.26ter 6.3.1.2: a caller with %j and an answerer with %j use %d bit/s", (caller, answerer, rate) => {
    pair = pairOf({}, caller, answerer);
    expectCleanCall(rate, 1500);
    expect(each(({ modem }) => `${modem.modulation} ${modem.transmitRate}`)).toEqual(
      Array(2).fill(`V.26ter ${rate}`),
    );
  });

  it("V.26ter 6.3.1.2: both ends say so when they have no rate in common", () => {
    pair = pairOf({}, { rate: 1200 }, { rate: 2400 });
    expect([pair.connect(15_000), ...each(({ modem }) => modem.phase)]).toEqual([
      false,
      "rate-refused",
      "rate-refused",
    ]);
  });

  it("is made by name only, whatever autobauding allows", () => {
    pair = undefined;
    const bit = 1 << MODULATIONS.findIndex(({ name }) => name === "V.26ter");
    const allowed = (modulation) => checkOptions({ modulation, payloadBits: 8, autobaud: true }).modulations;
    expect(allowed("V.26ter")).toBe(bit);
    expect(MODULATIONS.filter(({ name }) => allowed(name) & bit)).toHaveLength(1);
    expect(() => checkOptions({ modulation: "V.26ter", payloadBits: 8, rate: 300, autobaud: true })).toThrow(
      "V.26ter has no rate of 300 bit/s",
    );
  });
});
