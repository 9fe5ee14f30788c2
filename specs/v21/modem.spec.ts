import { describe, expect, it } from "vitest";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { CHANNEL, concat, measure, otherThan, randomBytes, ROLES, silence, tone } from "./signals.js";
import { connect, listen, playback, Source, Terminal } from "./terminal.js";

const BYTES = { caller: randomBytes(600, 1), answerer: randomBytes(600, 2) };

describe("V.21 7 a): a call between two of our modems", () => {
  it.each([
    ["digital silence between the signals", {}],
    ["600 ms of delay", { delayMs: 600, law: "PCMU" }],
    ["3 dB SNR from the start and 12 Hz of offset", { noiseDbm0: -16.5, offsetHz: -12, law: "PCMA" }],
    ["an echo 20 dB above the signal", { gainDb: -26, echoDb: -6, delayMs: 7, law: "PCMA" }],
    ["that echo and 8 dB SNR", { gainDb: -20, echoDb: 0, delayMs: 12, noiseDbm0: -41.5, law: "PCMA" }],
  ])("carries data both ways with %s", (_, line) => {
    const [caller, answerer] = ROLES.map((role) => new Terminal(role, BYTES[role]));
    connect(caller, answerer, 29_000, line);
    expect(caller.sink.bytes).toEqual(BYTES.answerer);
    expect(answerer.sink.bytes).toEqual(BYTES.caller);
  });
});

describe.each(ROLES)("V.21 %s", (role) => {
  const farMark = (ms, dbm0 = -14) => tone(CHANNEL[otherThan(role)].mark, ms, { dbm0 });

  function connected(bytes = []) {
    const terminal = new Terminal(role, bytes);
    connect(terminal, playback(farMark(7000)), 7000);
    return terminal;
  }

  function send(modem, source, blocks) {
    const samples = silence(blocks * 20);
    for (let at = 0; at < samples.length; at += 160) modem.transmit(samples.subarray(at, at + 160), source);
    return samples;
  }

  it.each([
    ["mark", -1],
    ["space", 0],
  ])("3 and 6: sends %s on its frequency, just under -13 dBm0", (name, bits) => {
    const samples = send(connected().modem, { getBits: () => bits }, 51).subarray(160);
    expect(levelDbm0(samples)).toSatisfy((level) => level > -14 && level <= -13);
    // Half a hertz out would cost 4 dB over this second.
    expect(measure(samples, CHANNEL[role][name], 0, 8000).dbm0).toBeCloseTo(levelDbm0(samples), 1);
  });

  it.each([
    [false, 3000],
    [true, 3030],
  ])("2: with overspeed %s sends %d bits in 10 s", (overspeed, bits) => {
    const { modem } = connected();
    const source = new Source(BYTES[role].slice(0, 290));
    const leader = send(modem, new Source(), 5);
    modem.overspeed = overspeed;
    const samples = send(modem, source, 500);
    expect(Math.abs(source.taken - bits)).toBeLessThanOrEqual(1);
    expect(listen(role, concat(leader, samples)).bytes).toEqual(BYTES[role].slice(0, 290));
  });

  it("Table 2: turns 106 ON 400 to 1000 ms after 109, and reads no bit before", () => {
    const terminal = new Terminal(role);
    const far = playback(concat(silence(6000), farMark(2000)));
    connect(terminal, far, 6900);
    expect([terminal.modem.carrier, terminal.modem.readyForSending]).toEqual([true, false]);
    expect(terminal.source.taken).toBe(0);
    connect(terminal, far, 1000);
    expect(terminal.times.data - terminal.times.carrier).toSatisfy((ms) => ms >= 400 && ms <= 1000);
  });

  it("8.2.1.2: turns 106 OFF with 109, and both come back", () => {
    const terminal = connected();
    const state = () => [terminal.modem.carrier, terminal.modem.readyForSending, terminal.modem.phase];
    connect(terminal, playback(silence(0)), 80);
    expect(state()).toEqual([false, false, "carrier-wait"]);
    connect(terminal, playback(farMark(1200)), 1200);
    expect(state()).toEqual([true, true, "data"]);
  });

  it("8.3: takes nothing from its own echo when a far end 20 dB weaker stops", () => {
    for (let end = 7000; end < 7040; end += 3) {
      const terminal = new Terminal(role, BYTES[role]);
      connect(terminal, playback(farMark(end, -33.5)), 7120, { echoDb: 0, law: "PCMA" });
      expect(terminal.times.data).toBeDefined();
      expect([terminal.modem.carrier, terminal.sink.bytes]).toEqual([false, []]);
    }
  });
});
