// Short mixed calls, to see whether they leave memory behind. One in three passes data, and the others hang up
// a second after dialling, when their legs and modems exist and are still starting.
import console from "node:console";
import { setTimeout as sleep } from "node:timers/promises";
import { closeRig, CONGESTION, demand, mb, mixed, round, sum, tally } from "./measure.js";
import { Rig } from "./rig.js";

const AT_ONCE = 120;
const SETUP_SPACING_MS = 25;
const ABANDON_MS = 1000;
const DATA_MS = 200;
const READINGS = 10;

/** By least squares. */
function slope(points) {
  const [x, y] = [0, 1].map((axis) => sum(points.map((point) => point[axis])) / points.length);
  return sum(points.map(([a, b]) => (a - x) * (b - y))) / sum(points.map(([a]) => (a - x) ** 2));
}

export async function churn({ calls: count = 10_000, ...options }) {
  const rig = await new Rig().open(options);
  const waiting = mixed(count);
  const [results, readings] = [[], []];
  const every = Math.ceil(count / READINGS);
  let [placed, refusals] = [0, 0];
  let weighing = Promise.resolve();

  async function place(kind) {
    const call = rig.dial(kind);
    if (placed++ % 3 > 0) await call.setUp().then(() => sleep(ABANDON_MS));
    else if (await call.connect()) {
      call.send("saturated");
      await sleep(DATA_MS);
    }
    if (call.cause === CONGESTION && ++refusals < count) return sleep(1000).then(() => place(kind));
    const done = results.push(await call.finish());
    // Only while the lines are all busy, so that the readings compare.
    if (done % every === 0 && waiting.length > 0)
      weighing = weighing.then(async () => readings.push({ done, ...(await rig.weigh()) }));
  }
  // The last reading needs calls after it.
  const lines = Math.min(AT_ONCE, every);
  waiting.push(...mixed(lines + 1));
  await Promise.all(
    Array.from({ length: lines }, async (_, line) => {
      await sleep(line * SETUP_SPACING_MS);
      while (waiting.length > 0) await place(waiting.shift());
    }),
  );
  await weighing;
  const { bytes, wrong } = tally(results);
  const records = (await closeRig(rig)).length;
  demand(records === results.length + refusals, `there are ${records} records`);

  console.log(`Memory over ${results.length} short calls, ${lines} at once:`);
  const row = ({ done, rss, heap, wasm }) => [
    `after ${done}`,
    { "RSS, MB": mb(rss), "heaps, MB": mb(heap), "WASM, MB": mb(wasm) },
  ];
  console.table(Object.fromEntries(readings.map(row)));
  // Before that the compiler is at work, and SIP's ended transactions pile up for their 32 s.
  const late = readings.slice(Math.floor(0.3 * readings.length));
  const [rss, heap] = ["rss", "heap"].map((key) => round(slope(late.map((each) => [each.done, each[key]]))));
  console.log(`From call ${late[0].done} on, RSS grew by ${rss} bytes a call, and the heaps by ${heap}.`);
  console.log(`${bytes} bytes were right, and ${wrong} wrong or missing.`);
}
