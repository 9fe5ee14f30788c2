// RLP throughput on simulated time, saturated both ways, beside what the channel allows.
import console from "node:console";
import { DEFAULT_RLP } from "../dist/src/core/rlp/parameters.js";
import { seededRandom } from "../dist/src/sim/line.js";
import { RadioPath } from "../dist/src/sim/radio-path.js";

const MEASURED_MS = 600_000;
/** Characters a second when every frame is full: one status octet, and characters in the rest. */
const CAPACITY = { 6: 24 / 0.04, 12: 24 / 0.02, 14.5: 66 / 0.04 };
const CASES = [
  { radioRate: 12, roundTripMs: 420, loss: 0 },
  { radioRate: 12, roundTripMs: 420, loss: 0.01 },
  { radioRate: 12, roundTripMs: 420, loss: 0.05 },
  { radioRate: 12, roundTripMs: 420, loss: 0.1 },
  { radioRate: 12, roundTripMs: 420, loss: 0.05, constant: true },
  { radioRate: 12, roundTripMs: 1200, loss: 0 },
  { radioRate: 6, roundTripMs: 420, loss: 0.05 },
  { radioRate: 14.5, roundTripMs: 420, loss: 0.05 },
];

function measure({ radioRate, roundTripMs, loss, constant }) {
  const random = seededRandom(1);
  const settings = { ...DEFAULT_RLP, compression: false };
  const fate = () => (random() < loss ? "damaged" : "intact");
  const path = new RadioPath({
    radioRate,
    roundTripMs,
    rlp: { iwf: settings, mobile: settings },
    flowControl: "outband",
    fate,
  });
  const flows = [
    [path.iwf, path.mobile],
    [path.mobile, path.iwf],
  ].map(([from, to], seed) => {
    const stream = () => ((next) => () => (constant ? 0 : Math.floor(256 * next())))(seededRandom(10 + seed));
    return { from: from.user.fromParty, to: to.user.toParty, source: stream(), check: stream(), count: 0 };
  });
  const start = 10_000;
  while (path.nowMs < start + MEASURED_MS) {
    path.step();
    for (const flow of flows) {
      while (flow.from.free > 0) flow.from.write(flow.source());
      while (flow.to.length > 0) {
        if (flow.to.read() !== flow.check()) throw new Error("A wrong character arrived");
        if (path.nowMs > start) flow.count++;
      }
    }
  }
  const ended = path.iwf.ended ?? path.mobile.ended;
  if (ended) throw new Error(ended.reason);
  return flows.map(({ count }) => count / (MEASURED_MS / 1000) / CAPACITY[radioRate]);
}

const percent = (share) => `${(100 * share).toFixed(1)} %`;
console.log(
  "RLP: share of the L2R capacity, over 10 simulated minutes. The limit is the share of frames that arrive.",
);
console.table(
  CASES.map((test) => {
    const [down, up] = measure(test);
    return {
      "radio kbit/s": test.radioRate,
      "round trip ms": test.roundTripMs,
      "loss each way": percent(test.loss),
      data: test.constant ? "all zeros" : "random",
      "capacity char/s": CAPACITY[test.radioRate],
      downlink: percent(down),
      uplink: percent(up),
      limit: percent(1 - test.loss),
    };
  }),
);
