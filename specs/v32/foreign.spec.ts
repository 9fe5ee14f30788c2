// Signals that our own transmitter never sends.
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/sim/line.js";
import { ErrorTester } from "../../src/sim/modem-pair.js";
import { connected, listen, modemWith, pairOf, record, traffic } from "./calls.js";

/** A, B, C and D of Figure 1. */
const STATES = [
  [-3, -1],
  [1, -3],
  [3, 1],
  [-1, 3],
];
/** Table 1, by Q1 Q2. */
const TURNS = { "00": 1, "01": 0, "10": 2, "11": 3 };

/** The caller's preamble, and then `words` scrambled and differentially encoded. B0 is first. */
function renegotiation(words) {
  const states = [...Array(56).fill(0), ...Array(8).fill(2)];
  const line = Array(23).fill(0);
  for (const bit of words.join("")) line.push(Number(bit) ^ line.at(-18) ^ line.at(-23));
  for (let i = 23; i < line.length; i += 2)
    states.push((states.at(-1) + TURNS[`${line[i]}${line[i + 1]}`]) % 4);
  return states;
}

/** With the timing and level of our modulator, and a root raised cosine of its own. */
function modulate(states) {
  const samples = new Float64Array(160 * Math.ceil(states.length / 48) + 160);
  states.forEach((state, k) => {
    const [re, im] = STATES[state];
    const centre = 23 + 2 / 9 + (10 * k) / 3;
    for (let n = Math.max(0, Math.ceil(centre - 24)); n < centre + 24; n++) {
      const t = 0.3 * (n - centre);
      const pulse =
        (Math.sin(0.8 * Math.PI * t) + 0.8 * t * Math.cos(1.2 * Math.PI * t)) /
        (Math.PI * t * (1 - (0.8 * t) ** 2));
      samples[n] += 1526 * pulse * (re * Math.cos(0.45 * Math.PI * n) - im * Math.sin(0.45 * Math.PI * n));
    }
  });
  return Int16Array.from(samples);
}

/** From now on the caller sends `samples`, and then nothing. */
function replaceCaller(pair, samples) {
  const [caller] = pair.ends;
  let at = 0;
  caller.transmit = () => {
    caller.block.fill(0).set(samples.subarray(at, (at += 160)));
    caller.blocks++;
  };
}

describe("V.32bis 8: the answerer", () => {
  it("replies to an R4 for 7200 bit/s with an E for that rate", () => {
    const pair = connected();
    replaceCaller(pair, modulate(renegotiation(Array(60).fill("0000110111010001"))));
    pair.run(200);
    expect(pair.ends[1].modem).toMatchObject({ transmitRate: 7200, phase: "retraining", carrier: true });
    expect(pair.ends[0].modem.receiveRate).toBe(7200);
  });

  it("Note 2: clears down when R4 calls for it", () => {
    const pair = connected();
    replaceCaller(pair, modulate(renegotiation(Array(60).fill("0000000110010001"))));
    pair.run(400);
    expect(pair.ends[1].modem).toMatchObject({ phase: "rate-refused", carrier: false });
    expect(pair.ends[1].block.some(Boolean)).toBe(false);
    // Our caller has read the reply.
    expect(pair.ends[0].modem.carrier).toBe(false);
  });
});

describe("V.32 5.4: what is not a modem", () => {
  it.each(["caller", "answerer"])("gives the %s no carrier and no bit", (role) => {
    const random = seededRandom(32);
    const modem = modemWith(role);
    const tester = { getBits: () => expect.unreachable(), putBits: () => expect.unreachable() };
    const [heard, sent] = [new Int16Array(160), new Int16Array(160)];
    for (let piece = 0, n = 0; piece < 300; piece++) {
      const tones = [600, 1800, 2100, 3000, 4000 * random()].filter(() => random() < 0.4);
      const [level, noise] = [(random() < 0.5 ? -1 : 1) * 10 ** (5 * random()), 10 ** (5 * random() - 1)];
      for (let blocks = 20 * random(); blocks > 0; blocks--) {
        for (let i = 0; i < 160; i++, n++) {
          const value = tones.reduce(
            (sum, hertz) => sum + level * Math.sin((Math.PI * hertz * n) / 4000),
            noise * (random() - 0.5),
          );
          heard[i] = Math.max(-32768, Math.min(32767, value));
        }
        modem.transmit(sent, tester);
        if (random() < 0.05) modem.gap(Math.ceil(400 * random()), tester);
        else modem.receive(heard, Math.ceil(160 * random() ** 0.1), tester);
      }
    }
    expect(modem.carrier).toBe(false);
    modem.close();
  });

  it("a burst at full scale during data costs no retrain", () => {
    const pair = connected({ gainDb: -20, farEchoDb: -35 });
    const random = seededRandom(1);
    const [end] = pair.ends;
    const deliver = end.line.deliver.bind(end.line);
    const burst = end.blocks + 20;
    end.line.deliver = (samples, modem, sink, own) => {
      if (end.blocks < burst || end.blocks > burst + 4) deliver(samples, modem, sink, own);
      else
        modem.receive(
          end.line.pass(samples, own).map(() => 65535 * (random() - 0.5)),
          160,
          sink,
        );
    };
    pair.run(1500);
    expect(traffic(pair, 1000)[0]).toMatchObject({ errors: 0, retrains: 0, flowing: true });
    expect(end.tester.slips).toBe(0);
  });
});

it.each(["caller", "answerer"])("V.32 5.5: a listener follows the %s through a retrain", (role) => {
  const pair = pairOf({ outages: [{ atMs: 10_000, ms: 2500 }], lossAs: "silence" });
  const samples = record(pair, 19_000)[role === "caller" ? 0 : 1];
  const tester = new ErrorTester();
  expect(listen(role, samples, tester).changes).toHaveLength(1);
  expect([pair.ends[0].modem.retrains, tester.slips]).toEqual([1, 1]);
});
