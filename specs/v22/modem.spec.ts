import { afterEach, describe, expect, it } from "vitest";
import { AudioLine } from "../../src/sim/audio-line.js";
import { concat, silence, tone } from "../v21/signals.js";
import { End, Link, randomBits, withoutIdle } from "./link.js";
import { descramble, playback, quadbitsIn, Script } from "./signals.js";

const V22 = { modulation: "V.22" };
const BOTH = [true, true];

let link;
afterEach(() => link.close());

const join = (caller, answerer, ...lines) =>
  (link = new Link(new End("caller", caller), new End("answerer", answerer), ...lines));
const both = (of) => [link.a, link.b].map(({ modem }) => modem[of]);

describe.each([
  [{}, {}, 2400],
  [{}, V22, 1200],
  [V22, {}, 1200],
  [{ maxRate: 1200 }, {}, 1200],
  [{ rate: 2400 }, { autobaud: true }, 2400],
])("V.22bis 6.3.1: a caller %j and an answerer %j pass data at %d bit/s", (caller, answerer, rate) => {
  it.each([
    { snrDb: 16, offsetHz: 7, delayMs: 21 },
    { delayMs: 600, snrDb: 20 },
    { gainDb: -26, echoDb: -8, echoDelayMs: 3 },
  ])("over %j", (line) => {
    join(caller, answerer, line).connect();
    expect(link.exchange()).toEqual(BOTH);
    expect([...both("receiveRate"), ...both("transmitRate"), ...both("retrains")]).toEqual([
      rate,
      rate,
      rate,
      rate,
      0,
      0,
    ]);
  });
});

it("V.22bis 6.3.1.1: goes through its phases, and leaves the source alone until circuit 106", () => {
  const { a, b } = join({}, {}).run(15_000, () => link.a.modem.readyForSending);
  expect(Object.keys(a.times).slice(2)).toEqual([
    "carrier-wait",
    "rate-exchange",
    "training",
    "final-training",
  ]);
  expect([a.bits.taken, b.modem.modulation, b.modem.synchronous]).toEqual([0, "V.22bis", true]);
});

it("09.07 9.2.3: a modem held to 2400 bit/s refuses V.22", () => {
  expect(join({ rate: 2400 }, V22).run(9000).a.modem).toMatchObject({
    phase: "rate-refused",
    carrier: false,
  });
  link.close();
  expect(join(V22, { rate: 2400 }).run(9000).b.modem).toMatchObject({
    phase: "rate-refused",
    carrier: false,
  });
});

it.each([
  ["no answer tone", () => new Script("answerer").unscrambled("1", 800).samples()],
  ["2225 Hz for unscrambled ones", () => tone(2225, 800)],
  [
    "ANSam",
    () => concat(tone(2100, 3000, { reversals: true, modulated: true }), silence(80), tone(2250, 800)),
  ],
])("V.22bis 6.3.1.2: the caller connects to an answerer that sends %s", (_, start) => {
  const data = randomBits(600);
  const reply = new Script("answerer")
    .scrambled(1200, "1", 1100)
    .scrambled(1200, data)
    .scrambled(1200, "1", 100);
  link = new Link(new End("caller"), playback(concat(start(), tone(2250, 200), reply.samples()))).run(7000);
  expect([link.a.modem.phase, link.a.rate, withoutIdle(link.a.bits.received)]).toEqual(["data", 1200, data]);
});

it("V.22bis 6.3.1.2.2 b): the answerer takes scrambled zeros for ones", () => {
  link = new Link(
    new End("answerer"),
    playback(new Script("caller").silence(6000).line(1200, "0110").scrambled(1200, "0", 1500).samples()),
  );
  expect(link.run(7400).a.modem).toMatchObject({ phase: "data", receiveRate: 1200, carrier: true });
});

it("V.22bis 6.3.1.1: a lost packet anywhere in the handshake does no harm", () => {
  for (let atMs = 5960; atMs < 7000; atMs += 40) {
    if (atMs > 5960) link.close();
    join({}, {}, { outages: [{ atMs, ms: 20 }] }).connect();
    expect([atMs, ...both("receiveRate"), ...link.exchange({ waitMs: 1100 })]).toEqual([
      atMs,
      2400,
      2400,
      ...BOTH,
    ]);
  }
});

it("V.22bis 6.4: a caller that missed the answerer's S1 is brought to 2400 bit/s", () => {
  join({}, {}, { outages: [{ atMs: 6060, ms: 200 }] }, {}).run(8000);
  expect(link.a.rate).toBe(1200);
  link.run(3000);
  expect([...both("receiveRate"), ...link.exchange({ fresh: false })]).toEqual([2400, 2400, ...BOTH]);
});

it.each([0, 600])(
  "V.22bis 6.4: a change of line is met by one retrain, with circuit 109 ON, at %d ms",
  (delayMs) => {
    join({}, {}, { delayMs }).connect().run(1000);
    const samples = new Int16Array(160);
    link.toA = new AudioLine({ delayMs, edgeDelayMs: 3, slopeDb: 8, offsetHz: 7 });
    // Fills the new line's delay with signal, as if a switch had moved the call.
    for (const block of link.b.blocks.slice(link.b.blocks.length - delayMs / 20 - 1))
      link.toA.pass(block, samples);
    link.run(6000);
    expect([link.a.times.retraining, link.b.times.retraining]).not.toContain(undefined);
    expect([...both("retrains"), link.a.changes.length, link.b.changes.length]).toEqual([1, 1, 1, 1]);
    expect([...both("receiveRate"), ...link.exchange({ fresh: false })]).toEqual([2400, 2400, ...BOTH]);
  },
);

it("V.22bis 6.4: an unanswered retrain is repeated, and circuit 109 goes OFF in the end", () => {
  join({}, {}).connect();
  link.toB = new AudioLine({ gainDb: -100 });
  link.toA = new AudioLine({ noiseDbm0: -10 });
  expect(link.run(6000).a.modem.carrier).toBe(true);
  link.run(2500);
  const text = quadbitsIn("caller", concat(...link.a.blocks), 7000, 6450).join(" ");
  expect(text.match(/(0001 1101 ){25,}/g).length).toBeGreaterThanOrEqual(3);
  expect(link.a.modem).toMatchObject({ phase: "retraining", retrains: 1, carrier: false });
});

it("V.22bis 6.6.1: a line too noisy for 2400 bit/s ends at 1200, unless the call is held", () => {
  join({}, {}, { snrDb: 8 }).run(15_000);
  expect([...both("transmitRate"), ...link.exchange({ fresh: false })]).toEqual([1200, 1200, ...BOTH]);
  link.close();
  join({ rate: 2400 }, {}, { snrDb: 8 }).run(15_000);
  expect([...both("transmitRate"), ...both("receiveRate")]).toEqual([2400, 2400, 2400, 2400]);
});

it.each([
  [{}, "01", 1200],
  [{}, "10", 1200],
  [{}, "11", 2400],
  [{ rate: 2400 }, "01", 2400],
])("V.22bis 6.6.2: an answerer %j replies to R1 = %s with %d bit/s", (options, r1, rate) => {
  const data = randomBits(600);
  const script = new Script("caller").silence(6000).fastHandshake().scrambled(2400, "1", 600);
  script
    .s1()
    .scrambled(1200, r1, 730)
    .scrambled(rate, "1", 200)
    .scrambled(rate, data)
    .scrambled(rate, "1", 100);
  const { a } = (link = new Link(new End("answerer", options), playback(script.samples()))).run(9500);
  expect([a.modem.phase, a.modem.transmitRate, a.rate, a.modem.retrains]).toEqual(["data", rate, rate, 1]);
  expect(a.bits.received).toContain(data);
  const r2 = quadbitsIn("answerer", concat(...a.blocks), 7900, 6450).slice(0, 100);
  const bits = descramble(r2.map((quadbit) => quadbit.slice(0, 2)).join("")).slice(20);
  expect(bits).toMatch(rate === 1200 ? /^(01)+$/ : /^1+$/);
});

it("V.24 113: the transmit clock follows clockPpm, and the far receiver follows that", () => {
  const { a, b } = join({}, {}, { snrDb: 18 }).connect();
  [a.modem.clockPpm, b.modem.clockPpm] = [200, -200];
  const [fromA, fromB, toB] = [a.bits.taken, b.bits.taken, b.bits.received.length];
  link.run(25_000);
  for (const [count, expected] of [
    [a.bits.taken - fromA, 60_012],
    [b.bits.taken - fromB, 59_988],
    [b.bits.received.length - toB, 60_012],
  ]) {
    expect(Math.abs(count - expected)).toBeLessThanOrEqual(4);
  }
  expect(link.exchange()).toEqual(BOTH);
});

it("V.22bis 6.5: data flows again after five seconds of silence, with no retrain", () => {
  join({}, {}, { snrDb: 20, outages: [{ atMs: 8000, ms: 5000 }], lossAs: "silence" }).run(13_300);
  expect([...link.exchange(), ...both("retrains"), link.a.changes.length]).toEqual([...BOTH, 0, 0, 3]);
});
