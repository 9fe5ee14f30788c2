// Offers more calls than a gateway can carry that has to share its one core with a busy loop of higher priority.
import console from "node:console";
import { readFileSync } from "node:fs";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { start } from "../sip/processes.js";
import { KINDS } from "./call.js";
import { closeRig, CONGESTION, demand, finishAll, measure, mixed, round, timeCalls } from "./measure.js";
import { Rig } from "./rig.js";

const OFFERS_PER_S = 10;
/** Against the busy loop, this leaves a thread a quarter of the core. */
const NICENESS = 5;

export async function overload({ calls: offered = 240, seconds = 20, ...options }) {
  const core = /Cpus_allowed_list:.*?(\d+)$/m.exec(readFileSync("/proc/self/status", "ascii"))[1];
  const rig = await new Rig().open({ ...options, workers: 1 }, [
    "taskset",
    "-c",
    core,
    "nice",
    "-n",
    NICENESS,
  ]);
  const loop = start("loop", "taskset", ["-c", core, process.execPath, "-e", "for (;;);"]);
  const calls = await Promise.all(
    mixed(offered).map(async (kind, i) => {
      await sleep((1000 * i) / OFFERS_PER_S);
      const call = rig.dial(kind);
      call.taken = await call.connect();
      if (call.taken) call.send("saturated");
      return call;
    }),
  );
  const taken = calls.filter((call) => call.taken);
  const refused = calls.filter(({ taken, cause }) => !taken && cause === CONGESTION).length;
  demand(refused > 0, "no call was refused, so offer more with --calls");
  demand(taken.length + refused === offered, "some calls failed otherwise than with cause 42");

  const { up, down } = timeCalls(taken.filter(({ kind }) => kind === KINDS.transparent));
  const { cpu } = await measure(taken, [rig.gateway], seconds);
  const delays = { uplink: up.row, downlink: down.row };
  const { bytes, wrong, dropped } = await finishAll(taken);
  const [again] = await rig.connect(["v110"]);
  await finishAll([again]);
  loop.kill();
  await closeRig(rig);
  console.log(
    `With too little CPU, ${taken.length} of ${offered} calls were taken and ${refused} got cause 42.`,
  );
  console.log(`The gateway used ${round((cpu[0] * taken.length) / 1e6, 2)} of a core for ${seconds} s.`);
  console.log(
    `${bytes} bytes were right, ${wrong} were wrong or missing, and ${dropped} calls were dropped.`,
  );
  console.log("Afterwards it took calls again. The delay of the transparent ones:");
  console.table(delays);
}
