import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { RtpReceiver } from "../../src/core/rtp/receiver.js";
import { nth, packet } from "./packets.js";

/** Plays `[time, datagram]` pairs, polling every 4 ms. Gives the labels of the blocks, and gaps as "gap N". */
function play(arrivals) {
  const out = [];
  const times = [];
  let now = 0;
  const receiver = new RtpReceiver(8, {
    receive: (octets, start, end) => (
      out.push(end - start === 160 ? octets[start] : `${octets[start]} x${end - start}`),
      times.push(now)
    ),
    gap: (octets) => (out.push(`gap ${octets}`), times.push(now)),
  });
  const queue = arrivals.toSorted((a, b) => a[0] - b[0]);
  for (const end = queue.at(-1)[0] + 1000; now < end; now += 4) {
    while (queue[0]?.[0] <= now) receiver.datagram(queue.shift()[1], now);
    receiver.poll(now);
  }
  return { out, times, counters: receiver.counters };
}

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const onTime = (numbers, stream) => numbers.map((n) => [20 * n, nth(n, stream)]);

describe("the RTP receiver", () => {
  it("passes a packet in order on at once", () => {
    const { out, times } = play(onTime(range(0, 4)));
    expect(out).toEqual([0, 1, 2, 3]);
    expect(times).toEqual([0, 20, 40, 60]);
  });

  it("restores the stream from any jitter up to 100 ms, with duplicates, loss and both wraps", () => {
    const fate = fc.record({ delay: fc.nat(96), copies: fc.constantFrom(0, 1, 1, 1, 1, 1, 2) });
    const stream = fc.record({
      sequence: fc.constantFrom(0, 65520),
      timestamp: fc.constantFrom(0, 2 ** 31 - 3000, 2 ** 32 - 3000),
    });
    fc.assert(
      fc.property(fc.array(fate, { minLength: 60, maxLength: 60 }), stream, (fates, base) => {
        const all = [{ delay: 0, copies: 1 }, ...fates, { delay: 0, copies: 1 }];
        const arrivals = all.flatMap(({ delay, copies }, n) =>
          range(0, copies).map((copy) => [20 * n + delay + 30 * copy, nth(n, base)]),
        );
        const expected = [];
        let missing = 0;
        all.forEach(({ copies }, n) => {
          if (copies === 0) return void missing++;
          expected.push(...(missing > 0 ? [`gap ${160 * missing}`] : []), n);
          missing = 0;
        });
        expect(play(arrivals).out).toEqual(expected);
      }),
      { numRuns: 300 },
    );
  });

  it("waits 100 ms for a hole, and drops the packet that comes after that", () => {
    const { out, times, counters } = play([...onTime([0, 2, 3, 4]), [300, nth(1)]]);
    expect(out).toEqual([0, "gap 160", 2, 3, 4]);
    expect(times[1]).toBe(140);
    expect(counters).toMatchObject({ received: 4, late: 1, lostMs: 20 });
  });

  it("takes pairs of packets, as a half-rate channel sends them", () => {
    expect(play(range(0, 20).map((n) => [40 * (n >> 1), nth(n)])).out).toEqual(range(0, 20));
  });

  it("cuts 30 ms packets into blocks, and passes 10 ms packets as they are", () => {
    expect(play(onTime([0, 1], { length: 240 })).out).toEqual([0, "0 x80", 1, "1 x80"]);
    expect(play(onTime([0, 2], { length: 80 })).out).toEqual(["0 x80", "gap 80", "2 x80"]);
  });

  it("reports suppressed silence as a gap, without waiting", () => {
    const { out, times } = play([
      ...onTime([0]),
      [1000, packet({ label: 1, sequence: 101, timestamp: 13000 })],
    ]);
    expect(out).toEqual([0, "gap 7840", 1]);
    expect(times[2]).toBe(1000);
  });

  it("steps over an outage of 10 s with its exact length", () => {
    expect(play(onTime([0, 1, 502, 503])).out).toEqual([0, 1, "gap 80000", 246, 247]);
  });

  it.each([
    ["a new SSRC", { ssrc: 9, sequence: 40000, timestamp: 123 }],
    ["a new timestamp base ahead", { timestamp: 1e9 }],
    ["a new timestamp base behind", { timestamp: 4000 }],
    ["a restart under the same SSRC", { sequence: 9, timestamp: 3e9 }],
  ])("follows %s without losing a packet", (_, next) => {
    const { out, counters } = play([...onTime(range(0, 10)), ...onTime(range(10, 30), next)]);
    expect(out).toEqual(range(0, 30));
    expect(counters.restarts).toBe(1);
  });

  it("follows a new SSRC whose first packets overtake the old one's last", () => {
    const old = range(0, 10).map((n) => [20 * n + (n > 7 ? 50 : 0), nth(n)]);
    expect(play([...old, ...onTime(range(10, 30), { ssrc: 9 })]).out).toEqual(range(0, 30));
  });

  it("follows a sender that steps both its numbers back a little", () => {
    const { out } = play([
      ...onTime(range(0, 100)),
      ...onTime(range(100, 200), { sequence: 10, timestamp: 5000 - 90 * 160 }),
    ]);
    expect(out.slice(-70)).toEqual(range(130, 200));
  });

  it("is not derailed by stray packets, or by a second stream that runs beside the first", () => {
    const strays = [
      [45, nth(200, { ssrc: 1 })],
      [65, nth(201, { sequence: 7, timestamp: 2e9 })],
      [85, nth(4, { type: 101 })],
      [86, nth(5, { length: 1200 })],
      [87, Uint8Array.of(0x23)],
      ...range(10, 40).map((n) => [20 * n + 5, nth(n + 100, { ssrc: 2 })]),
    ];
    const { out, counters } = play([...onTime(range(0, 60)), ...strays]);
    expect(out).toEqual(range(0, 60));
    expect(counters).toMatchObject({ ignored: strays.length, restarts: 0 });
  });

  it("recovers from any packets at all", () => {
    const wild = fc.record({
      label: fc.constant(255),
      sequence: fc.nat(0xffff),
      timestamp: fc.oneof(fc.nat(30000), fc.nat(0xffffffff)),
      ssrc: fc.nat(8),
      length: fc.nat(1000),
    });
    fc.assert(
      fc.property(fc.array(wild, { maxLength: 80, size: "max" }), (packets) => {
        const { out } = play([
          ...packets.map((fields, n) => [3 * n, packet(fields)]),
          ...onTime(range(20, 250)),
        ]);
        expect(out.slice(-20)).toEqual(range(230, 250));
      }),
    );
  });
});
