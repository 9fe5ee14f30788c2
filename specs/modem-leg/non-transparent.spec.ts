import { describe, expect, it } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { prose } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { callBetween } from "./call.js";

const [UP, DOWN] = [1, 2].map((seed) => [...randomOctets(6000, seed), ...prose(6000, seed)]);

describe.each(["caller", "answerer"])("a non-transparent call through V.22bis, as the %s", (role) => {
  it("V.42 8.5: delivers every byte with 1 % of the trunk's packets lost", () => {
    const call = callBetween({ role }, {}, { line: { lossRate: 0.01, delayMs: 80, snrDb: 30, gainDb: -10 } });
    call.exchange(UP, DOWN, 120);
    expect([call.far.received, call.terminal.received, call.events]).toEqual([UP, DOWN, []]);
    const report = call.legs.fixed.report();
    expect(report).toMatchObject({
      ...{ modem: "V.22bis", phase: "data", transmitRate: 2400, receiveRate: 2400, retrains: 0 },
      ...{ errorControl: "V.42", compression: "V.42bis" },
    });
    expect(report.retransmissions).toBeGreaterThan(5);
    expect(report.levelDbm0).toBeCloseTo(-23.5, -0.5);
    expect(call.log.join("\n")).toMatch(
      /connected at 2400 bit\/s, level .*, SNR .*\n[^]*V\.42 link .*V\.42bis/,
    );
  });

  it("09.07 9.2.4.9: falls back with a plain modem that speaks first, and keeps 109 OFF until then", () => {
    const call = callBetween({ role }, { errorControl: false });
    call.far.write(DOWN.slice(0, 900));
    call.run(20, () => call.log.some((text) => text.includes("connected")));
    call.run(2);
    expect([call.status.sb, call.terminal.received]).toEqual([false, []]);
    call.terminal.write(UP.slice(0, 900));
    call.run(6);
    expect([call.far.received, call.terminal.received]).toEqual([UP.slice(0, 900), DOWN.slice(0, 900)]);
    expect(call.legs.fixed.report()).toMatchObject({ errorControl: "none", compression: "none" });
  });

  it.each([
    ["V.22", 1200, "V.42"],
    ["V.21", 300, "none"],
  ])("9.2.1.2: autobauds down to %s", (modulation, userRate, errorControl) => {
    const call = callBetween({ role, autobaud: true }, { modulation, userRate });
    call.exchange(UP.slice(0, 60), DOWN.slice(0, 60), 40);
    expect([call.far.received, call.terminal.received]).toEqual([UP.slice(0, 60), DOWN.slice(0, 60)]);
    expect(call.legs.fixed.report()).toMatchObject({
      modem: modulation,
      receiveRate: userRate,
      errorControl,
    });
  });

  it("V.23: sends and receives at its two rates", () => {
    const v23 = { modulation: "V.23", userRate: 1200 };
    const call = callBetween({ role, ...v23 }, v23);
    const [transmitRate, receiveRate] = role === "caller" ? [75, 1200] : [1200, 75];
    const [up, down] = [UP.slice(0, transmitRate / 3), DOWN.slice(0, receiveRate / 3)];
    call.exchange(up, down, 20);
    expect([call.far.received, call.terminal.received]).toEqual([up, down]);
    expect(call.legs.fixed.report()).toMatchObject({ transmitRate, receiveRate, errorControl: "none" });
  });
});

describe("a non-transparent call with V.42", () => {
  it("9.2.4.9: holds the far modem back for a terminal that does not read, and the reverse", () => {
    const call = callBetween();
    const data = prose(20_000);
    call.terminal.reading = call.far.reading = false;
    call.exchange(data, data, 40);
    expect([call.events, call.terminal.queue.length > 0, call.far.queue.length > 0]).toEqual([
      [],
      true,
      true,
    ]);
    call.terminal.reading = call.far.reading = true;
    call.run(60, () => call.far.received.length + call.terminal.received.length === 2 * data.length);
    expect([call.far.received, call.terminal.received]).toEqual([data, data]);
  });

  it("9.2.4.9: after a fallback, releases the call rather than lose data to a full buffer", () => {
    const call = callBetween({}, { errorControl: false });
    call.terminal.reading = false;
    call.far.write(DOWN);
    call.run(60);
    expect(call.events).toMatchObject([{ side: "fixed", cause: { value: 47 } }]);
  });

  it("9.2.4.7: carries a break and 7E1 with a wrong parity in their places", () => {
    const call = callBetween({}, {}, { format: parseCharacterFormat("7E1") });
    const symbols = [0x41, 0x42 | SYMBOL.parityError, SYMBOL.breakStart, SYMBOL.breakEnd | 200, 0x43];
    call.run(20, () => call.status.sb);
    call.exchange(symbols, symbols, 5);
    expect([call.far.received, call.terminal.received]).toEqual([symbols, symbols]);
  });

  it("V.42 8.7: delivers the last data of a mobile that has left, and then ends the link", () => {
    const call = callBetween();
    call.terminal.write(UP.slice(0, 1500));
    call.run(20, () => call.far.received.length > 0);
    call.run(2);
    call.bridge.drain("mobile");
    call.run(20);
    expect([call.events, call.far.received]).toEqual([[{ type: "drained" }], UP.slice(0, 1500)]);
    expect(call.bridge.report("fixed")).toMatchObject({ delivered: 1500, undelivered: 0 });
    call.run(1);
    expect(call.far.events.at(-1)).toMatchObject({ by: "party", cause: { value: 16 } });
  });

  it("delivers what it has acknowledged to a far modem that has left, however slow the terminal", () => {
    const call = callBetween();
    call.terminal.reading = false;
    call.far.write(Array(60_000).fill(0x41));
    call.run(25);
    const confirmed = 60_000 - call.far.queue.length - call.far.lines.length - call.far.leg.unconfirmed;
    call.bridge.drain("fixed");
    call.run(2);
    // The buffers are full, and the rest waits in frames that have not been expanded.
    expect([confirmed > 4096, call.legs.fixed.stopped]).toEqual([true, false]);
    call.terminal.reading = true;
    call.run(80);
    expect(call.events).toEqual([{ type: "drained" }]);
    expect(call.terminal.received.length).toBeGreaterThanOrEqual(confirmed);
    expect(call.bridge.report("mobile")).toMatchObject({ undelivered: 0 });
  });

  it("counts what the far modem never acknowledged as undelivered", () => {
    const call = callBetween();
    call.terminal.write(UP.slice(0, 3000));
    call.run(20, () => call.far.received.length > 500);
    call.toFar = call.fromFar = new AudioLine({ gainDb: -200 });
    call.run(30);
    expect(call.events).toMatchObject([
      { cause: { value: 31, reason: expect.stringContaining("carrier was lost") } },
    ]);
    const { delivered, undelivered } = call.bridge.report("fixed");
    expect(delivered).toBeLessThanOrEqual(call.far.received.length);
    expect([delivered > 0, delivered + undelivered]).toEqual([true, 3000]);
  });

  it("loses nothing to a second of silence, and does not show it on circuit 109", () => {
    const call = callBetween({}, {}, { line: { outages: [{ atMs: 14_000, ms: 1000 }], lossAs: "silence" } });
    call.run(13);
    call.terminal.write(UP.slice(0, 2000));
    call.run(30, () => !call.status.sb || call.far.received.length === 2000);
    expect([call.far.received, call.events]).toEqual([UP.slice(0, 2000), []]);
  });
});
