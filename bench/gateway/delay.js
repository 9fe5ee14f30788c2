// The delay of transparent calls: from the packet that ends a character leaving one end, to that which ends it reaching the other.
import console from "node:console";
import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "./call.js";
import { closeRig, demand, finishAll, timeCalls } from "./measure.js";
import { Rig } from "./rig.js";

const TRAFFIC = ["typing", "saturated"];
const WARM_UP_S = 3;

export async function delay({
  calls = 24,
  seconds = 10,
  kinds = ["transparent", "transparent-v32"],
  ...options
}) {
  const cases = kinds.flatMap((kind) => TRAFFIC.map((traffic) => ({ kind, traffic })));
  if (!kinds.every((kind) => kind.startsWith("transparent")))
    return demand(false, "delay needs transparent kinds");
  const rig = await new Rig().open(options);
  const each = Math.ceil(calls / cases.length);
  const all = await rig.connect(
    cases.flatMap(({ kind }) => Array(each).fill(kind)),
    "idle",
  );
  await sleep(1000 * WARM_UP_S);
  const delays = cases.map(({ traffic }, i) => {
    const group = all.slice(i * each, (i + 1) * each);
    for (const call of group) call.send(traffic);
    return timeCalls(group);
  });
  await sleep(1000 * seconds);
  const rows = cases.flatMap(({ kind, traffic }, i) =>
    ["up", "down"].map((way) => [`${KINDS[kind].title}, ${traffic}, ${way}link`, delays[i][way].row]),
  );
  const { bytes, wrong } = await finishAll(all);
  await closeRig(rig);
  console.log(`Delay, with ${all.length} calls for ${seconds} s. The target is 60 ms:`);
  console.table(Object.fromEntries(rows));
  console.log(`${bytes} bytes were right, and ${wrong} wrong or missing.`);
}
