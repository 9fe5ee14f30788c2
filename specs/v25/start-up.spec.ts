import { describe, expect, it } from "vitest";
import { bursts, concat, framed, fsk, measure, randomBytes, silence, tone } from "../v21/signals.js";
import { connect, playback, Terminal, terminalWith } from "../v21/terminal.js";

const BYTES = randomBytes(30);
const within = (low, high) => (value) => value >= low && value <= high;

function run(role, far, ms, line = {}) {
  const terminal = new Terminal(role);
  connect(terminal, playback(far), ms, line);
  return terminal;
}

describe("V.25 calling", () => {
  it("2.1: sends 1300 Hz for 0.5 to 0.7 s with pauses of 1.5 to 2 s, through noise and ringing tone", () => {
    const { sent, modem } = run("caller", tone(425, 9000), 9000, { noiseDbm0: -25, echoDb: -6 });
    const found = bursts(sent);
    expect(found).toHaveLength(4);
    // V.8 8.1.1
    expect(found[0].start).toSatisfy(within(1000, 1020));
    found.forEach(({ start, end }, i) => {
      expect(end - start).toSatisfy(within(500, 700));
      if (i > 0) expect(start - found[i - 1].end).toSatisfy(within(1500, 2000));
      expect(measure(sent, 1300, Math.round(start * 8), 4000).dbm0).toSatisfy(within(-14, -13));
    });
    expect(modem.phase).toBe("calling-tone");
  });

  it.each([
    ["ANS at 2085 Hz", 2085, {}, {}],
    ["ANS with reversals at 2115 Hz", 2115, { reversals: true }, {}],
    ["ANSam at -43 dBm0", 2100, { modulated: true, dbm0: -43 }, { law: "PCMA" }],
    ["ANSam with reversals at 4 dB SNR", 2100, { modulated: true, reversals: true }, { noiseDbm0: -18 }],
  ])("3.9 and 3.10: is silent during %s, and sends mark 75 ± 20 ms after it", (_, hertz, kind, line) => {
    for (const start of [2000, 2004, 2009, 2013, 2017]) {
      // This answerer sends nothing more, as one does that waits for the caller's mark.
      const { sent, times, sink } = run(
        "caller",
        concat(silence(start), tone(hertz, 3300, kind)),
        6000,
        line,
      );
      expect(times["answer-tone"] - start).toSatisfy(within(100, 600));
      const [, mark, ...others] = bursts(sent);
      expect(others).toEqual([]);
      expect(mark.start - start - 3300).toSatisfy(within(55, 95));
      expect(measure(sent, 980, 5500 * 8, 4000).dbm0).toBeGreaterThan(-14);
      // 3.8 a)
      expect([times.carrier, sink.bits]).toEqual([undefined, []]);
    }
  });

  it("3.7: sends no calling tone into the training of a modem that answers at once", () => {
    const { sent } = run("caller", fsk("answerer", [[1, 600]]), 2000, { delayMs: 300 });
    const loudest = Math.max(...[0, 1, 2, 3].map((i) => measure(sent, 1300, 4000 * i, 4000).dbm0));
    expect(loudest).toBeLessThan(-50);
  });

  it.each([-20, -30])(
    "3.8 a): V.23 takes nothing from a tone at %d dBm0 that begins under a burst's echo",
    (dbm0) => {
      for (let start = 800; start < 1700; start += 66) {
        const caller = terminalWith({ modulation: "V.23" }, "caller");
        const far = playback(concat(silence(start), tone(2100, 2000, { dbm0 })));
        connect(caller, far, 2750, { echoDb: -11.5, noiseDbm0: -52 });
        expect([caller.times.carrier, caller.sink.bits]).toEqual([undefined, []]);
      }
    },
  );

  it("3.10: does not take lost packets for the end of the tone", () => {
    const { modem, sink } = run("caller", tone(2100, 1000), 1000);
    modem.gap(1600, sink);
    expect(modem.phase).toBe("answer-tone");
  });

  it("connects to an answerer that waits for mark after its tone", () => {
    const far = concat(tone(2100, 2600), silence(1500), fsk("answerer", framed(BYTES, 300)));
    const { modem, sink, times } = run("caller", far, 6500);
    expect(times["carrier-wait"]).toBeLessThan(2700);
    expect([modem.phase, sink.bytes]).toEqual(["data", BYTES]);
  });

  it("sends mark to an answerer whose tone outlasts 2.2", () => {
    expect(run("caller", tone(2100, 6000), 6000).times["carrier-wait"]).toSatisfy(within(4000, 4600));
  });

  it("3.8 b): connects to an answerer that sends no tone, and keeps its first data", () => {
    const far = concat(silence(100), fsk("answerer", [...framed(BYTES, 2), [1, 300]]));
    const { modem, sink } = run("caller", far, 2000, { echoDb: -6 });
    expect([modem.phase, sink.bytes]).toEqual(["data", BYTES]);
  });
});

describe("V.25 answering", () => {
  const { sent, times } = run("answerer", silence(0), 7000);
  const [answer, mark] = bursts(sent);

  it("4.3: is silent for 1.8 to 2.5 s, then sends 2100 Hz for 3.3 ± 0.7 s", () => {
    expect(answer.start).toSatisfy(within(1800, 2500));
    expect(answer.end - answer.start).toSatisfy(within(2600, 4000));
    expect(measure(sent, 2100, Math.round(answer.start * 8), 3200).dbm0).toSatisfy(within(-14, -13));
    expect(Object.keys(times)).toEqual(["answer-delay", "answer-tone", "carrier-wait"]);
  });

  it("2.3: reverses the phase to 180 ± 10 degrees within 1 ms, every 425 to 475 ms", () => {
    const reversals = [];
    for (let at = Math.ceil(answer.start + 10); at < answer.end - 10; at++) {
      const turn = measure(sent, 2100, at * 8 + 8, 40).phase - measure(sent, 2100, at * 8 - 40, 40).phase;
      const reversed = Math.cos(turn) < Math.cos((170 * Math.PI) / 180);
      if (reversed && !(at - reversals.at(-1) < 10)) reversals.push(at);
    }
    expect(reversals).toHaveLength(7);
    reversals.forEach((at, i) => expect(at - (reversals[i - 1] ?? answer.start)).toSatisfy(within(425, 475)));
  });

  it("4.4: pauses for 75 ± 20 ms, then sends mark", () => {
    expect(mark.start - answer.end).toSatisfy(within(55, 95));
    expect(measure(sent, 1650, 6000 * 8, 8000).dbm0).toBeGreaterThan(-14);
  });

  it("connects to a caller that sends from the start, and keeps its data under the echo of our tone", () => {
    const bytes = randomBytes(200);
    const far = fsk("caller", [...framed(bytes, 2), [1, 300]], { dbm0: -40 });
    const { modem, sink } = run("answerer", far, 7500, { echoDb: -6.5 });
    expect([modem.phase, sink.bytes]).toEqual(["data", bytes]);
  });
});
