import { describe, expect, it } from "vitest";
import { bitsOf, TEXTS } from "../autobaud/calls.js";
import {
  CHANNELS,
  concat,
  framed,
  fsk,
  measure,
  otherThan,
  randomBytes,
  ROLES,
  silence,
  tone,
} from "../v21/signals.js";
import { connect, listen, playback, Source, terminalWith } from "../v21/terminal.js";
import { End, Link, textOf } from "../v22/link.js";

const V23 = { modulation: "V.23" };
const BYTES = { caller: randomBytes(40, 1), answerer: randomBytes(640, 2) };

describe("V.23 2 and 4: a call between two of our modems", () => {
  it.each([
    ["digital silence between the signals", {}],
    ["600 ms of delay and an echo of the calling tone", { delayMs: 600, farEchoDb: -20, law: "PCMU" }],
    ["10 dB SNR from the start and 7 Hz of offset", { snrDb: 10, offsetHz: -7, law: "PCMA" }],
    ["an echo 20 dB above the signal", { gainDb: -26, echoDb: -6, delayMs: 7, law: "PCMA" }],
  ])("carries data both ways with %s", (_, line) => {
    const [caller, answerer] = ROLES.map((role) => terminalWith(V23, role, BYTES[role]));
    connect(caller, answerer, 16_000, line);
    expect(caller.sink.bytes).toEqual(BYTES.answerer);
    expect(answerer.sink.bytes).toEqual(BYTES.caller);
    expect(caller.modem).toMatchObject({ transmitRate: 75, receiveRate: 1200, synchronous: false });
    expect(answerer.modem).toMatchObject({ transmitRate: 1200, receiveRate: 75, modulation: "V.23" });
  });
});

describe("V.25 2.1: a V.23 caller, whose calling tone is the forward channel's mark", () => {
  it.each([0, 250, 600, 1200])(
    "takes nothing from its echoes with a round trip of %d ms",
    (farEchoDelayMs) => {
      for (let start = 3400; start < 4100; start += 100) {
        const caller = terminalWith(V23, "caller");
        const line = { echoDb: -14, farEchoDb: -17, farEchoDelayMs, noiseDbm0: -50, seed: start };
        connect(caller, playback(concat(silence(start), tone(2100, 3000, { dbm0: -26 }))), 7500, line);
        expect([caller.times.carrier, caller.sink.bits]).toEqual([undefined, []]);
      }
    },
  );

  it.each([-20, -27, -30, -31])(
    "takes nothing from an answer tone at %d dBm0 that begins under its echo",
    (dbm0) => {
      for (let start = 3150; start < 3600; start += 33) {
        const caller = terminalWith(V23, "caller");
        connect(caller, playback(concat(silence(start), tone(2100, 2000, { dbm0 }))), 5100, {
          echoDb: -11.5,
          noiseDbm0: -52,
        });
        expect([caller.times.carrier, caller.sink.bits]).toEqual([undefined, []]);
      }
    },
  );

  it.each([2, 600])("keeps the data that an answerer sends after %d bits of mark and no tone", (idle) => {
    const caller = terminalWith(V23, "caller");
    const far = fsk("answerer", [...framed(BYTES.answerer, idle), [1, 1200]], V23);
    connect(caller, playback(concat(silence(100), far)), 6200, { echoDb: -20, snrDb: 30 });
    expect([caller.modem.phase, caller.sink.bytes]).toEqual(["data", BYTES.answerer]);
  });
});

it("V.23 Table 3: circuit 106 takes 750 to 1400 ms at first, and 200 to 275 ms after a loss", () => {
  const answerer = terminalWith(V23, "answerer");
  connect(answerer, playback(concat(silence(6000), tone(390, 2000))), 8200);
  expect(answerer.times.data - answerer.times.carrier).toSatisfy((ms) => ms >= 750 && ms <= 1400);
  expect(answerer.modem.readyForSending).toBe(false);
  answerer.times = {};
  connect(answerer, playback(tone(390, 1000)), 1000);
  expect(answerer.times.data - answerer.times.carrier).toSatisfy((ms) => ms >= 200 && ms <= 275);
});

describe.each(ROLES)("V.23 %s", (role) => {
  const { rate, mark, space } = CHANNELS["V.23"][role];

  function connected() {
    const terminal = terminalWith(V23, role);
    connect(terminal, terminalWith(V23, otherThan(role)), 7000);
    return terminal.modem;
  }

  function send(modem, source, blocks, before = () => {}) {
    return concat(
      ...Array.from({ length: blocks }, (_, i) => {
        const block = silence(20);
        before(i);
        modem.transmit(block, source);
        return block;
      }),
    );
  }

  it.each([
    [mark, -1],
    [space, 0],
  ])("3 and 5: sends %d Hz just under -13 dBm0, whatever its speed", (hertz, bits) => {
    const modem = connected();
    const samples = send(modem, { getBits: () => bits }, 52, (i) => (modem.overspeed = i % 3 === 0));
    // Half a hertz out, or a jump in phase, would cost more than this.
    expect(measure(samples, hertz, 320, 8000).dbm0).toBeCloseTo(-13.5, 1);
  });

  it.each([false, true])("1: keeps its rate with overspeed %s", (overspeed) => {
    const modem = connected();
    const bytes = randomBytes(rate - 5);
    const source = new Source(bytes);
    const leader = send(modem, new Source(), 5);
    modem.overspeed = overspeed;
    const samples = concat(leader, send(modem, source, 500));
    expect(Math.abs(source.taken - rate * (overspeed ? 10.1 : 10))).toBeLessThanOrEqual(1);
    expect(listen(role, samples, V23).bytes).toEqual(bytes);
  });
});

describe.each(["V.21", "V.23"])("%s after 200 ms without audio", (modulation) => {
  it.each(["silence", "repeat", "cut", "stall"])("as %s, passes data both ways again", (lossAs) => {
    const link = new Link(new End("caller", { modulation }), new End("answerer", { modulation }), {
      outages: [{ atMs: 8000, ms: 200 }],
      lossAs,
      snrDb: 25,
    }).run(10_000);
    const ends = [link.a, link.b];
    ends.forEach((end, i) => {
      end.bits.received = "";
      end.bits.write(bitsOf(TEXTS[i]));
    });
    link.run(2000);
    expect(ends.map((end) => textOf(end.bits.received)).reverse()).toEqual(TEXTS);
  });
});
