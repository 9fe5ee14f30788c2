import { describe, expect, it } from "vitest";
import { ErrorTester } from "../../src/sim/modem-pair.js";
import { clean, connected, degrade, FIXED_9600, listen, pairOf, record, traffic } from "./calls.js";

const ENDS = [
  ["caller", 0],
  ["answerer", 1],
];

/** How long circuit 106 of that end was OFF, and whether circuit 109 of either ever was. */
function watch(pair, end, ms) {
  const seen = { pauseMs: 0, carrierLost: false };
  pair.run(ms, () => {
    if (!pair.ends[end].modem.readyForSending) seen.pauseMs += 20;
    seen.carrierLost ||= pair.ends.some(({ modem }) => !modem.carrier);
    return false;
  });
  return seen;
}

describe.each(ENDS)("V.32 5.5: a retrain by the %s", (_, end) => {
  it("follows a change of the line, with circuit 109 ON", () => {
    const pair = connected({}, FIXED_9600);
    degrade(pair.ends[end], { slopeDb: 6, edgeDelayMs: 3 });
    const { pauseMs, carrierLost } = watch(pair, end, 8000);
    expect(carrierLost).toBe(false);
    expect(pauseMs).toBeGreaterThan(3000);
    expect(traffic(pair, 2000)).toEqual(clean(9600, 1));
  });

  it("finds an echo that a jitter buffer has moved", () => {
    const pair = connected({ farEchoDb: -10 }, FIXED_9600);
    degrade(pair.ends[end], { delayMs: 20 });
    pair.run(8000);
    expect(traffic(pair, 2000)).toEqual(clean(9600, 1));
  });

  it("falls back to 4800 bit/s in noise", () => {
    const pair = connected({ snrDb: 18 }, { modulation: "V.32" });
    degrade(pair.ends[end], { snrDb: 15.5 });
    pair.run(9000);
    expect(traffic(pair, 2000)).toEqual(clean(4800, 1));
  });

  it("follows a fall in level of 15 dB", () => {
    const pair = connected({}, FIXED_9600);
    degrade(pair.ends[end], { gainDb: -15 });
    pair.run(9000);
    expect(traffic(pair, 2000)).toEqual(clean(9600, 1));
  });
});

describe.each(ENDS)("V.32bis 8: a rate renegotiation by the %s", (role, end) => {
  it("goes down in noise and up again after it, each within 300 ms", () => {
    const pair = connected({ snrDb: 25 });
    degrade(pair.ends[end], { snrDb: 22 });
    const down = watch(pair, end, 4000);
    expect(traffic(pair, 1000)).toMatchObject(
      Array(2).fill({ rate: 9600 + 2400, retrains: 1, flowing: true }),
    );
    degrade(pair.ends[end], {});
    const up = watch(pair, end, 14_000);
    expect(traffic(pair, 1000)).toEqual(clean(14400, 2));
    for (const { pauseMs, carrierLost } of [down, up])
      expect([pauseMs <= 300, carrierLost]).toEqual([true, false]);
  });

  it("is followed by a listener", () => {
    const pair = pairOf({ snrDb: 25 });
    const first = record(pair, 10_000)[end];
    degrade(pair.ends[end], { snrDb: 22 });
    const samples = Int16Array.from([...first, ...record(pair, 5000)[end]]);
    const tester = new ErrorTester();
    expect(listen(role, samples, tester)).toMatchObject({ rate: 12000, changes: [expect.any(Number)] });
    expect(tester.slips).toBe(1);
  });
});

describe("V.32 3.7: when the far end goes away", () => {
  it("gives only ones, and turns circuit 109 OFF after a second", () => {
    const pair = connected({ farEchoDb: -15 }, FIXED_9600);
    const [{ modem, tester }, far] = pair.ends;
    pair.run(1000);
    far.transmit = () => void far.block.fill(0);
    pair.run(80);
    let zeros = 0;
    tester.putBits = (bits, count) => (zeros += Number(bits !== (1 << count) - 1));
    pair.run(900);
    expect(modem.carrier).toBe(true);
    pair.run(200);
    expect(modem.carrier).toBe(false);
    pair.run(5000);
    expect([modem.carrier, zeros]).toEqual([false, 0]);
  });

  it("5.5.3: and loud noise takes its place, turns circuit 109 OFF after 45 s of retraining", () => {
    const pair = connected({}, FIXED_9600);
    const [near] = pair.ends;
    degrade(near, { gainDb: -100, noiseDbm0: -14 });
    pair.run(44_000);
    expect([near.modem.phase, near.modem.carrier]).toEqual(["retraining", true]);
    pair.run(3000);
    expect(near.modem.carrier).toBe(false);
  });
});
