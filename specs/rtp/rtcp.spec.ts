import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readRtcp, writeRtcp } from "../../codecs/rtcp.js";
import { Reporter } from "../../src/core/rtp/reporter.js";
import { RtpStream } from "../../src/core/rtp/stream.js";
import { seededRandom } from "../support/random.js";
import { nth, packet } from "./packets.js";
import { readByRtpJs, writeByRtpJs } from "./rtp-js.js";

const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
// rtp.js 0.15.5 reads only 12 bits of the loss. tshark checks the rest.
const block = fc.record({
  ...{ ssrc: word, fractionLost: fc.nat(255), packetsLost: fc.nat(2 ** 12 - 1) },
  ...{ highestSequence: word, jitter: word, lastReport: word, delay: word },
});
const sender = fc.record({
  ntpSeconds: word,
  ntpFraction: word,
  timestamp: word,
  packets: word,
  octets: word,
});
const report = fc.record({
  ...{ ssrc: word, sender: fc.option(sender, { nil: undefined }) },
  ...{ blocks: fc.array(block, { maxLength: 3 }), bye: fc.boolean() },
});

describe("RFC 3550 6.4 to 6.6, against rtp.js", () => {
  test("it reads what we write", () => {
    const property = fc.property(report, fc.stringMatching(/^[a-z]{1,20}$/), (value, cname) => {
      expect(readByRtpJs(writeRtcp(value, cname))).toEqual({ ...value, cname });
    });
    fc.assert(property, { numRuns: 300 });
  });

  test("we read what it writes", () => {
    const property = fc.property(
      report,
      (value) => void expect(readRtcp(writeByRtpJs(value))).toEqual(value),
    );
    fc.assert(property, { numRuns: 300 });
  });

  test.each([
    [-2, "fffffe", -2],
    [2 ** 24, "7fffff", 2 ** 23 - 1],
  ])("A.3: %i packets lost are written as %s", (packetsLost, hex, read) => {
    const blocks = [
      { ssrc: 1, fractionLost: 0, packetsLost, highestSequence: 0, jitter: 0, lastReport: 0, delay: 0 },
    ];
    const datagram = Buffer.from(writeRtcp({ ssrc: 2, blocks }, "a"));
    expect([datagram.toString("hex", 13, 16), readRtcp(datagram).blocks[0].packetsLost]).toEqual([hex, read]);
  });

  test.each([
    ["nothing", ""],
    ["OsmoMGW's dummy", "23"],
    ["version 1", "40c9000100000001"],
    ["SDES first", "81ca00020000000101016100"],
    ["a length past the end", "80c9000200000001"],
    ["octets after the end", "80c900010000000100"],
    ["a block that is not there", "81c9000100000001"],
    ["a sender report without its information", "80c8000100000001"],
    ["padding in the first of two", "a0c900010000000181cb000100000001"],
  ])("A.2: %s is not a report", (_, hex) => expect(readRtcp(Buffer.from(hex, "hex"))).toBeUndefined());

  test("a damaged packet never throws", () => {
    const edits = fc.array(fc.tuple(fc.nat(40), fc.nat(255)), { maxLength: 3 });
    const property = fc.property(report, edits, fc.nat(160), (value, changes, length) => {
      const datagram = writeRtcp(value, "name");
      for (const [at, octet] of changes) datagram[at] = octet;
      readRtcp(datagram.subarray(0, length));
    });
    fc.assert(property, { numRuns: 3000 });
  });
});

/** 1995-11-10 11:33:25.125 UTC, as in figure 2. */
const FIGURE_2_MS = 816_003_205_125;

function open({ epochMs = 0, seed = 1 } = {}) {
  const stage = { receive() {}, gap() {}, transmit() {} };
  const stream = new RtpStream(stage, () => undefined, 8, { ssrc: 5, sequence: 0, timestamp: 1000 }, 0);
  const leg = { stream, now: 0, sent: [] };
  const send = (datagram) => leg.sent.push({ at: leg.now, ...readByRtpJs(datagram) });
  leg.reporter = new Reporter(stream, { cname: "us", epochMs, random: seededRandom(seed), send }, 0);
  leg.reportAt = (now) => (stream.poll((leg.now = now)), leg.reporter.leave(now), leg.sent.at(-1));
  return leg;
}

describe("RFC 3550 6: our reports", () => {
  test("6.3.1: they come every 5 s on average, at random, and the first in half the time", () => {
    const leg = open();
    for (; leg.now < 3_000_000; leg.now += 20) leg.reporter.poll(leg.now);
    const gaps = leg.sent.slice(1).map(({ at }, i) => at - leg.sent[i].at);
    expect(leg.sent[0].at).toSatisfy((at) => at > 1020 && at < 3100);
    expect(Math.min(...gaps)).toSatisfy((gap) => gap > 2050 && gap < 3000);
    expect(Math.max(...gaps)).toSatisfy((gap) => gap > 6000 && gap < 6180);
    expect(Math.abs(3_000_000 / leg.sent.length - 5000)).toBeLessThan(120);
  });

  test("6.4.1: the sender information is of one instant", () => {
    const leg = open({ epochMs: FIGURE_2_MS - 505 });
    expect(leg.reportAt(505)).toMatchObject({
      ...{ ssrc: 5, cname: "us", blocks: [] },
      sender: {
        ntpSeconds: 0xb44db705,
        ntpFraction: 0x20000000,
        timestamp: 1000 + 8 * 505,
        packets: 26,
        octets: 4160,
      },
    });
  });

  test("A.3: loss is counted across the wrap, in all and since the last report", () => {
    const leg = open();
    const feed = (from, to, kept) => {
      for (let n = from; n < to; n++) if (kept(n)) leg.stream.datagram(nth(n, { sequence: 65_500 }), 20 * n);
      return leg.reportAt(20 * to).blocks;
    };
    expect(feed(0, 100, (n) => n % 4 !== 1)).toMatchObject([
      { ssrc: 7, fractionLost: 64, packetsLost: 25, highestSequence: 65_599, jitter: 0 },
    ]);
    expect(feed(100, 200, () => true)).toMatchObject([{ fractionLost: 0, packetsLost: 25 }]);
    expect(feed(200, 300, () => false)).toEqual([]);
  });

  test("A.1: events, swapped packets and one wild number are no loss, and a new numbering starts afresh", () => {
    const leg = open();
    for (const n of [0, 1, 3, 2]) leg.stream.datagram(nth(n), 20 * n);
    leg.stream.datagram(packet({ label: 0, sequence: 104, timestamp: 0, type: 101, length: 4 }), 80);
    leg.stream.datagram(nth(4, { sequence: 20_000 }), 80);
    leg.stream.datagram(nth(5), 100);
    expect(leg.reportAt(100).blocks).toMatchObject([{ packetsLost: 0, highestSequence: 105, jitter: 0 }]);
    for (const n of [6, 7, 8]) leg.stream.datagram(nth(n, { sequence: 40_000 }), 20 * n);
    expect(leg.reportAt(200).blocks).toMatchObject([{ packetsLost: 0, highestSequence: 40_008 }]);
  });

  test("A.8: every other packet 6 ms late is a jitter of 48 ticks", () => {
    const leg = open();
    for (let n = 0; n < 200; n++)
      leg.stream.datagram(nth(n, { timestamp: 2 ** 32 - 8000 }), 20 * n + 6 * (n % 2));
    expect([leg.reportAt(4000).blocks[0].jitter, leg.stream.report().jitterMs]).toEqual([48, 6]);
  });

  test("6.4.1: the peer's last report is echoed, with the time since", () => {
    const leg = open();
    leg.stream.datagram(nth(0), 0);
    leg.reporter.take(
      { ssrc: 7, sender: { ntpSeconds: 0xb44db705, ntpFraction: 0x20000000 }, blocks: [] },
      100,
    );
    expect(leg.reportAt(5350).blocks).toMatchObject([{ lastReport: 0xb7052000, delay: 0x00054000 }]);
  });

  test("6.3.7: a stream that has sent nothing says no BYE", () => {
    const leg = open();
    leg.reporter.leave(0);
    expect(leg.sent).toEqual([]);
  });
});

describe("RFC 3550 6.4.1: the peer's reports", () => {
  const BLOCK = { ssrc: 5, packetsLost: 3, jitter: 80, lastReport: 0xb7052000, delay: 0x00054000 };
  function taken(change) {
    const { reporter } = open({ epochMs: FIGURE_2_MS });
    reporter.take(
      {
        ssrc: 7,
        blocks: [
          { ...BLOCK, ssrc: 6 },
          { ...BLOCK, ...change },
        ],
      },
      11_375,
    );
    return reporter.peer;
  }

  test("figure 2 gives a round trip of 6.125 s", () =>
    expect(taken()).toEqual({ reports: 1, lostPackets: 3, jitterMs: 10, roundTripMs: 6125 }));

  test.each([{ lastReport: 0 }, { lastReport: 0x12345678 }, { delay: 0x00200000 }])(
    "%o gives none",
    (change) => expect(taken(change)).toMatchObject({ reports: 1, roundTripMs: undefined }),
  );

  test("a block on another stream is passed over", () => expect(taken({ ssrc: 9 })).toBeUndefined());
});
