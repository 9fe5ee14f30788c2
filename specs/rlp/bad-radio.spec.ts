import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { RadioPath } from "../../src/sim/radio-path.js";
import { randomOctets, seededRandom } from "../support/random.js";

const PAYLOADS = {
  random: (size, seed) => randomOctets(size, seed),
  // These make new frames look like copies of old ones.
  constant: (size) => new Uint8Array(size),
  periodic: (size, seed) =>
    ((block) => Uint8Array.from({ length: size }, (_, i) => block[i % block.length]))(
      randomOctets(62 * 24, seed),
    ),
  text: (size, seed) => randomOctets(size, seed, 3).map((octet) => octet + 97),
};

const interval = (longest) => fc.record({ at: fc.nat(30_000), ms: fc.integer({ min: 20, max: longest }) });
const during = (intervals, now) => intervals.find(({ at, ms }) => now >= at && now < at + ms);
const role = fc.constantFrom("iwf", "mobile");

const scenario = (worstLoss) =>
  fc.record({
    seed: fc.nat(1e6),
    radioRate: fc.constantFrom(12, 12, 6, 14.5),
    roundTripMs: fc.constantFrom(40, 420, 420, 800, 1200),
    loss: fc.constantFrom(0, worstLoss / 6, worstLoss / 2, worstLoss),
    burst: fc.constantFrom(1, 1, 8),
    outages: fc.array(
      fc.record({ when: interval(2000), from: fc.option(role), fate: fc.constantFrom("damaged", "missing") }),
      { maxLength: 2 },
    ),
    stalls: fc.record({
      iwf: fc.array(interval(15_000), { maxLength: 2 }),
      mobile: fc.array(interval(15_000), { maxLength: 2 }),
    }),
    payload: fc.constantFrom(...Object.keys(PAYLOADS)),
    window: fc.constantFrom(61, 61, 31, 7),
    compression: fc.boolean(),
    flowControl: fc.constantFrom("outband", "none"),
  });

/** True if all was delivered, and false if the call was released. Anything else fails. */
function run(
  { seed, radioRate, roundTripMs, loss, burst, outages, stalls, payload, window, compression, flowControl },
  n2 = 6,
) {
  const random = seededRandom(seed);
  const lossy = { iwf: false, mobile: false };
  const fate = (from, now) => {
    // A two-state channel, whose bursts are `burst` frames long on average.
    lossy[from] =
      burst === 1 ? random() < loss : random() < (lossy[from] ? 1 - 1 / burst : loss / (1 - loss) / burst);
    const outage = outages.find((each) => (each.from ?? from) === from && during([each.when], now));
    return outage?.fate ?? (lossy[from] ? "damaged" : "intact");
  };
  const rlp = { iwf: DEFAULT_RLP, mobile: { ...DEFAULT_RLP, window, compression, n2 } };
  const path = new RadioPath({ radioRate, roundTripMs, rlp, flowControl, fate });
  const flows = [
    [path.iwf, path.mobile],
    [path.mobile, path.iwf],
  ].map(([from, to], i) => {
    return { from: from.user.fromParty, to, data: PAYLOADS[payload](9000, seed + i), sent: 0, received: [] };
  });

  const done = () => flows.every(({ data, received }) => received.length >= data.length);
  const ended = () => path.iwf.ended ?? path.mobile.ended;
  // The last seconds would show anything that came twice.
  for (let extra = 150; extra > 0 && !ended(); extra -= done() ? 1 : 0) {
    if (path.nowMs > 3_600_000) throw new Error("The call neither finished nor was released");
    path.step();
    for (const flow of flows) {
      for (let n = 200 * random(); n > 0 && flow.from.free > 0 && flow.sent < flow.data.length; n--)
        flow.from.write(flow.data[flow.sent++]);
      const { toParty } = flow.to.user;
      if (!during(stalls[flow.to.role], path.nowMs))
        while (toParty.length > 0) flow.received.push(toParty.read());
    }
  }
  for (const { data, received, to } of flows) {
    expect(Buffer.from(received).equals(ended() ? data.subarray(0, received.length) : data)).toBe(true);
    expect(to.user.toParty.overflowed).toBe(0);
  }
  if (ended()) expect(`${ended().value} ${ended().reason}`).toMatch(/^102 .*RLP|^41 A repeated SABM/);
  return !ended();
}

describe("09.07 9.2.4: every byte once and in order, over a bad radio link", () => {
  it("delivers exactly, or releases with a cause after a correct prefix, at up to 30 % loss", () => {
    const outcomes = [];
    fc.assert(
      fc.property(scenario(0.3), (test) => void outcomes.push(run(test))),
      { numRuns: Number(process.env.RUNS ?? 100) },
    );
    // Releasing must stay the exception.
    expect(outcomes.filter(Boolean).length).toBeGreaterThan(0.9 * outcomes.length);
  });

  it("always delivers at up to 30 % loss when the mobile asks for an N2 of 30", () => {
    fc.assert(
      fc.property(scenario(0.3), (test) => run({ ...test, outages: test.outages.slice(1) }, 30)),
      { numRuns: Number(process.env.RUNS ?? 50) },
    );
  });

  it("releases, after a correct prefix, when the radio goes for good", () => {
    fc.assert(
      fc.property(
        scenario(0.05),
        fc.nat(1500),
        (test, at) =>
          !run({
            ...test,
            outages: [{ when: { at, ms: Infinity }, from: null, fate: "damaged" }],
            compression: false,
          }),
      ),
      { numRuns: 20 },
    );
  });
});
