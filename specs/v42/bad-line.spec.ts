import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { bitPipe, prose, station } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { connected, scripted } from "./peer.js";

function link(options = {}) {
  const [a, b] = ["caller", "answerer"].map((role) => station(role, options));
  const pipe = bitPipe(a, b, { ...options, ber: 0, burst: 0 });
  pipe.run(10, () => a.path.ready && b.path.ready);
  return { a, b, pipe: Object.assign(pipe, { ber: options.ber ?? 0, burst: options.burst ?? 0 }) };
}

/** Noise, text, a run that compresses to almost nothing, and a break. */
const payload = (seed, length) => [
  ...randomOctets(length, seed),
  ...[SYMBOL.breakStart, SYMBOL.breakEnd | 120],
  ...prose(length, seed),
  ...Array(2 * length).fill(0),
];

const line = (ber, burst) =>
  fc.record({
    rate: fc.constantFrom(1200, 2400, 9600, 14400),
    delayMs: fc.nat(600),
    ber: fc.constantFrom(...ber),
    burst: fc.constantFrom(...burst),
    srej: fc.boolean(),
    fcs32: fc.boolean(),
    compression: fc.boolean(),
    seed: fc.nat(),
    stalls: fc.array(fc.tuple(fc.nat(20), fc.nat(15)), { maxLength: 3 }),
  });

function transfer(options) {
  const { a, b, pipe } = link(options);
  const [up, down] = [1, 2].map((n) => payload(options.seed + n, 1500));
  a.write(up);
  b.write(down);
  for (const [seconds, who] of options.stalls) {
    [a.reading, b.reading, a.lines.x, pipe.up] = [1, 2, 4, 8].map((bit) => !(who & bit));
    pipe.run(seconds);
  }
  a.reading = b.reading = a.lines.x = pipe.up = true;
  const whole = () => b.received.length >= up.length && a.received.length >= down.length;
  pipe.run(1500, () => whole() || a.ended() || b.ended());
  return { a, b, up, down, whole };
}

describe("V.42 on a bad line", () => {
  it("delivers exactly, through bit errors, bursts, delay, retrains and stalled readers", () => {
    const property = fc.property(line([0, 1e-4, 5e-4], [0, 0.01, 0.02]), (options) => {
      const { a, b, up, down } = transfer(options);
      expect([a.ended(), b.ended()]).toEqual([undefined, undefined]);
      expect([b.received, a.received]).toEqual([up, down]);
    });
    fc.assert(property, { numRuns: Number(process.env.RUNS ?? 30) });
  });

  it("delivers exactly or ends with a cause after a correct prefix, however bad the line", () => {
    const property = fc.property(line([3e-3, 1e-2, 0.1], [0, 0.2]), (options) => {
      const { a, b, up, down, whole } = transfer({ ...options, fcs32: true });
      if (!whole()) expect((a.ended() ?? b.ended()).cause.reason).toMatch(/V\.42 link/);
      // A break that is never acknowledged is given up, and the data goes on.
      const [atB, atA, sentA, sentB] = [b.received, a.received, up, down].map((all) =>
        all.filter((n) => n < 256),
      );
      expect([atB, atA]).toEqual([sentA.slice(0, atB.length), sentB.slice(0, atA.length)]);
      expect(a.circuit.fixed.toParty.delivered - a.path.unconfirmed).toBeLessThanOrEqual(atB.length);
    });
    fc.assert(property, { numRuns: Number(process.env.RUNS ?? 15) });
  });

  it("7.2.1: comes up through errors and 600 ms of delay", () => {
    for (let seed = 0; seed < 20; seed++) {
      const [a, b] = ["caller", "answerer"].map((role) => station(role));
      bitPipe(a, b, { seed, ber: 1e-3, burst: 0.02, delayMs: 600 }).run(
        40,
        () => a.path.ready && b.path.ready,
      );
      expect([a.path.reliable, b.path.reliable]).toEqual([true, true]);
    }
  });

  it("7.10: outlasts a retrain of any length, but not a far end that hears nothing", () => {
    const { a, b, pipe } = link();
    a.write(randomOctets(9000, 1));
    pipe.run(1);
    pipe.up = false;
    pipe.run(300);
    Object.assign(pipe, { up: true, deaf: b });
    expect(pipe.run(100, a.ended)).toBeGreaterThan(13 * 1.5);
    expect(a.ended().cause).toEqual({ value: 102, reason: expect.stringContaining("none of 13 polls") });
  });

  it("III.4: loses less to errors with SREJ than with REJ", () => {
    const [selective, whole] = [true, false].map((srej) => {
      const { a, b, pipe } = link({ srej, burst: 0.01, delayMs: 200 });
      a.write(randomOctets(30_000, 1));
      pipe.run(60);
      return b.received.length;
    });
    expect(selective).toBeGreaterThan(1.15 * whole);
  });
});

describe("V.42 on a good line", () => {
  it.each([2400, 14400])("fills %i bit/s both ways at once, across 200 ms each way", (rate) => {
    const { a, b, pipe } = link({ rate, delayMs: 200, compression: false });
    for (const end of [a, b]) end.write(randomOctets(3 * rate, 1));
    pipe.run(20);
    for (const end of [a, b]) expect((8 * end.received.length) / 20 / rate).toBeGreaterThan(0.88);
    expect(a.path.report()).toMatchObject({ retransmissions: 0, badFrames: 0 });
  });

  it("V.42bis: carries text at over twice the line rate, and one character at once", () => {
    const { a, b, pipe } = link();
    a.write(prose(20_000));
    expect(pipe.run(60, () => b.received.length === 20_000)).toBeLessThan(20_000 / 300 / 2);
    a.write([0x41]);
    expect(pipe.run(1, () => b.received.length > 20_000)).toBeLessThan(0.15);
  });

  it.each([
    ["7E1", [0x41, 0x43, 0x41 | SYMBOL.parityError], "41c3c1"],
    ["7O2", [0x41, 0x43], "c143"],
    ["7N2", [0x41, 0x7f], "417f"],
    ["8E1", [0x41, 0xc3], "41c3"],
  ])("Annex B: %s crosses as octets, with the parity of 7 bits as it came", (name, symbols, octets) => {
    const peer = scripted("answerer", { format: parseCharacterFormat(name) });
    peer.exchange("037f");
    peer.ours.write(symbols);
    expect(peer.listen()).toEqual([`010000${octets}`]);
    peer.exchange(`030002${octets}`);
    expect(peer.ours.received).toEqual(symbols);
  });
});

describe("V.42 with a peer that makes no sense", () => {
  it("takes random bits for plain characters", () => {
    for (const role of ["caller", "answerer"]) {
      const ours = station(role);
      bitPipe(ours, station("caller"), { burst: 1 }).run(10);
      expect(ours.log()).toContain("does not show V.42");
    }
  });

  it("never throws on well-framed nonsense, nor overfills the circuit", () => {
    const control = fc.oneof(fc.nat(7), fc.nat(255), fc.constantFrom(0x09, 0x0d, 0x7f, 0xaf));
    const frame = fc.tuple(fc.constantFrom(1, 3), control, fc.nat(3), fc.uint8Array({ maxLength: 4 }));
    const xid = fc.constantFrom(undefined, "82 800005 03038e8900 f0000f 0003563432 010103 02020200 0301fa");
    const property = fc.property(xid, fc.array(frame), (offer, frames) => {
      const peer = connected(offer);
      peer.ours.reading = false;
      peer.ours.write(prose(300));
      for (const [address, type, nr, info] of frames)
        peer.send(Buffer.from([address, type, nr, ...((type & 3) === 1 ? [] : info)]).toString("hex"));
      peer.pipe.run(1);
      expect(peer.ours.circuit.fixed.fromParty.overflowed).toBe(0);
    });
    fc.assert(property);
  });
});
