import { describe, expect, test } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { findingsOf, hasFailed, verdictOf } from "../../src/admin/findings.js";
import { Trace } from "../../src/core/call/trace.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { CallLog, RECENT_CALLS } from "../../src/gateway/call-log.js";
import { SignalTap } from "../../src/media/signal-tap.js";

const dsp = createDsp(await compileDsp());

describe("the tap on a line", () => {
  // G.711 tables 5 and 6. The A-law octets are as on the line, with their even bits inverted.
  test.each([
    ["PCMA", [0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4]],
    ["PCMU", [0x1e, 0x0b, 0x0b, 0x1e, 0x9e, 0x8b, 0x8b, 0x9e]],
  ])("G.711 4: the digital milliwatt in %s reads as 0 dBm0 at 1 kHz", (law, period) => {
    const tap = new SignalTap(law, dsp);
    const block = Uint8Array.from({ length: 160 }, (_, i) => period[i % 8]);
    for (let i = 0; i < 50; i++) tap.receive(undefined, block, 0, 160);
    const { received, sent, constellation } = tap.result();
    expect(Math.abs(received[32])).toBeLessThan(0.3);
    expect(Math.max(...received.filter((_, bin) => Math.abs(bin - 32) > 1))).toBeLessThan(-30);
    expect([received.length, sent, constellation]).toEqual([129, null, []]);
  });

  test.each([
    ["V.22", 1200, 4, 600],
    ["V.22bis", 2400, 16, 600],
    ["V.26ter", 2400, 4, 1200],
    ["V.32", 9600, 32, 2400],
    ["V.21", 300, 0, 0],
  ])("%s at %i bit/s shows %i points, from the tapped modem alone", (modulation, userRate, points, baud) => {
    const [ours, theirs] = ["caller", "answerer"].map((role) => {
      const circuit = createCircuit(FORMAT_8N1);
      circuit.mobile.fromParty.established = true;
      const plan = { kind: "modem", role, modulation, userRate, fixedRate: true };
      const leg = createStreamLeg(plan, circuit.fixed, dsp, () => undefined);
      leg.start();
      return leg;
    });
    const tap = new SignalTap("PCMA", dsp);
    const [up, down] = [new Uint8Array(160), new Uint8Array(160)];
    for (let block = -750; block < 15; block++) {
      ours.transmit(up);
      theirs.transmit(down);
      theirs.receive(up, 0, 160);
      if (block < 0) ours.receive(down, 0, 160);
      else tap.receive(ours, down, 0, 160);
    }
    const { constellation } = tap.result();
    expect(Math.abs(constellation.length - 0.3 * baud)).toBeLessThanOrEqual(1);
    const centres = [];
    for (const [re, im] of constellation)
      if (!centres.some(([x, y]) => Math.hypot(re - x, im - y) < 0.2)) centres.push([re, im]);
    expect(centres).toHaveLength(points);
    if (points > 0)
      expect(centres.reduce((sum, [x, y]) => sum + x * x + y * y, 0) / points).toBeCloseTo(1, 0.5);
    expect(constellation).toEqual(constellation.toSorted((a, b) => a[0] - b[0]));
  });
});

const side = (more = {}) => ({ delivered: 10, undelivered: 0, parityErrors: 0, leg: {}, ...more });
const RECORD = {
  ...{ calling: "1", called: "2", reason: "", startedAt: 0, answeredAt: 1, endedAt: 2 },
  ...{ clearedBy: "mobile", cause: 16, mobile: side(), fixed: side() },
};

describe("whether a call has failed", () => {
  test.each([
    [{}, false],
    [{ cause: 31 }, false],
    [{ cause: 31, clearedBy: "gateway" }, true],
    [{ cause: 17 }, true],
    [{ mobile: side({ undelivered: 5 }) }, false],
    [{ fixed: side({ leg: { modem: "V.32", phase: "retraining" } }) }, false],
    [{ mobile: null, fixed: null }, false],
    [{ mobile: side({ leg: { synchronised: "no" } }) }, true, "link to the mobile"],
    [{ fixed: side({ leg: { synchronised: "no" } }) }, true, "fixed side had synchronised"],
    [{ answeredAt: null }, true, "before the answer"],
    [{ fixed: side({ undelivered: 5 }) }, true, "5 characters of its data did not reach the fixed side"],
    [{ mobile: side({ leg: { goodFrames: 0 } }) }, true, "before any good frame"],
    [{ fixed: side({ leg: { modem: "V.32", phase: "training" } }) }, true, "still training"],
  ])("%j: %s", (change, failed, verdict) => {
    expect(hasFailed({ ...RECORD, ...change })).toBe(failed);
    expect(verdictOf({ ...RECORD, ...change })).toEqual(verdict && expect.stringContaining(verdict));
  });

  const rtp = { sent: 500, received: 0, lostMs: 0, ignored: 0 };
  test.each([
    [{ rtp: { ...rtp, sent: 5 } }],
    [{ rtp: { ...rtp, received: 500 }, leg: { goodFrames: 100, badFrames: 900, retransmissions: 2 } }],
    [{ rtp: { ...rtp, foreign: 400 } }, /NAT/],
    [{ rtp: { ...rtp, ignored: 400 } }, /payload type/],
    [{ rtp: { ...rtp, received: 90, lostMs: 200 }, leg: { retransmissions: 1 } }, /200 ms .* \(10\.0 %\)\.$/],
    [{ leg: { goodFrames: 900, badFrames: 100, retransmissions: 40 } }, /^10\.0 % of the frames/],
    [{ leg: { alignmentErrors: 3 } }, /E2 and E3/],
    [{ parityErrors: 1 }, /^1 character .* parity/],
  ])("the findings in %j", (figures, ...patterns) => {
    expect(findingsOf({ mobile: side(figures), fixed: null })).toEqual(
      patterns.map((each) => expect.stringMatching(each)),
    );
  });
});

describe("the memory of calls", () => {
  const callOf = (id) => ({ id, setup: { origin: { kind: "mobile" } }, remote: {} });

  test("keeps the latest of each outcome, so that good calls do not push out a failed one", () => {
    const log = new CallLog();
    for (let i = 0; i <= 1000; i++) {
      log.joined(callOf(`c${i}`), "mobile", {});
      log.ended({ ...RECORD, id: `c${i}`, cause: i === 0 ? 17 : 16 });
    }
    const ids = log.endedCalls.map(({ record }) => record.id);
    expect([ids.length, ids[0], ids.at(-2), ids.at(-1)]).toEqual([
      RECENT_CALLS + 1,
      "c1000",
      `c${1001 - RECENT_CALLS}`,
      "c0",
    ]);
    expect([log.totals, log.liveCalls, log.find("c1")]).toEqual([
      { completed: 1000, failed: 1 },
      [],
      undefined,
    ]);
  });

  test("keeps the start and the end of a long call, and counts the rest", () => {
    const log = new CallLog();
    for (let i = 0; i < 10; i++)
      log.joined(callOf("c"), "fixed", { trace: Object.assign(new Trace(), { omitted: 1 }) });
    for (let i = 0; i < 1000; i++) log.noted("c", `${i} `.padEnd(5000, "x"));
    const { notes, traces, omitted } = log.find("c").history;
    expect([notes.length, traces.length, omitted]).toEqual([48, 4, 952 + 6]);
    expect([notes[0], notes.at(-1)].map(({ text }) => [parseInt(text), text.length])).toEqual([
      [0, 300],
      [999, 300],
    ]);
  });
});
