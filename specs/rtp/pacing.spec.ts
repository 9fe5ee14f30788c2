import { describe, expect, it } from "vitest";
import { RtpStream } from "../../src/core/rtp/stream.js";
import { seededRandom } from "../support/random.js";
import { nth } from "./packets.js";

function open() {
  const sent = [];
  const stage = { receive() {}, gap() {}, transmit() {} };
  const identity = { ssrc: 5, sequence: 0xfffe, timestamp: 2 ** 32 - 200 };
  return {
    sent,
    stream: new RtpStream(
      stage,
      (datagram) => sent.push(Buffer.from(datagram.subarray(0, 12))),
      8,
      identity,
      0,
    ),
  };
}

/** Ten minutes against a peer whose packet n arrives at `arrival(n)`. Gives how many more we sent than our clock says. */
function surplusAgainst(arrival) {
  const { sent, stream } = open();
  const arrivals = Array.from({ length: 31_000 }, (_, n) => [arrival(n), n]).sort((a, b) => a[0] - b[0]);
  for (let now = 0, next = 0; now < 600_000; now += 4) {
    for (; arrivals[next][0] <= now; next++) stream.datagram(nth(arrivals[next][1]), arrivals[next][0]);
    stream.poll(now);
  }
  return { surplus: sent.length - 30_000, report: stream.report() };
}

describe("pacing", () => {
  it("runs free when nothing arrives, and wraps its numbers", () => {
    const { sent, stream } = open();
    for (let now = 0; now < 60_000; now += 7) stream.poll(now);
    expect(sent).toHaveLength(3000);
    expect(sent.slice(0, 3).map((header) => header.toString("hex"))).toEqual([
      "8008fffeffffff3800000005",
      "8008ffffffffffd800000005",
      "800800000000007800000005",
    ]);
  });

  it("catches up after a late tick, but not after a stall of over a second", () => {
    const { sent, stream } = open();
    stream.poll(0);
    stream.poll(205);
    expect([sent.length, stream.deadline]).toEqual([11, 220]);
    stream.poll(5000);
    expect([sent.length, stream.deadline]).toEqual([12, 5020]);
  });

  it.each([-1000, -100, 0, 100, 1000])("follows a peer at %i ppm through 60 ms of jitter", (ppm) => {
    const random = seededRandom(ppm);
    const { surplus, report } = surplusAgainst((n) => (20 * n) / (1 + ppm / 1e6) + 60 * random());
    expect(Math.abs(surplus - 30_000 * (ppm / 1e6))).toBeLessThanOrEqual(1);
    expect(Math.abs(report.clockPpm - ppm)).toBeLessThan(10);
  });

  it("does not take the pauses of OsmoBTS for a slow clock", () => {
    const { surplus } = surplusAgainst((n) => 20 * n + 40 * Math.floor(n / 1000));
    expect(surplus).toBe(0);
  });
});
