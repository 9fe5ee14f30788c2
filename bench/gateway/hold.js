// Holds many mixed calls, saturated both ways. A tenth of them comes first, for the CPU of a lightly loaded gateway.
import console from "node:console";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "./call.js";
import { closeRig, finishAll, kb, mb, measure, mixed, round, timeCalls } from "./measure.js";
import { Rig } from "./rig.js";

const LONGEST_LIGHT_S = 20;

export async function hold({ calls: count = 240, seconds = 600, ...options }) {
  const rig = await new Rig().open(options);
  // The first weighing clears away what the start has left.
  await rig.weigh().then(() => sleep(2000));
  const idle = await rig.weigh();
  const rows = {};
  let first;
  const calls = [];
  async function stage(total, warmUpS, span, whenSteady) {
    calls.push(...(await rig.connect(mixed(total - calls.length, calls.length))));
    await sleep(1000 * warmUpS);
    const steady = whenSteady?.();
    const { cpu } = await measure(calls, [rig.gateway, process], span);
    const figures = steady?.();
    const { rss, heap } = await rig.weigh();
    first ??= { total, rss };
    rows[`${total} calls for ${span} s`] = {
      "CPU a call, µs/s": round(cpu[0]),
      "gateway, cores": round((cpu[0] * total) / 1e6, 2),
      "driver, cores": round((cpu[1] * total) / 1e6, 2),
      "RSS, MB": mb(rss),
      "RSS a further call, KB": total > first.total ? kb((rss - first.rss) / (total - first.total)) : "",
      "heaps a call, KB": kb((heap - idle.heap) / total),
    };
    return figures;
  }

  const light = Math.min(seconds, LONGEST_LIGHT_S);
  await stage(Math.ceil(count / 10), light, light);
  const delays = await stage(count, light / 4, seconds, () => {
    const transparent = calls.filter(({ kind }) => kind === KINDS.transparent);
    const { up, down } = timeCalls(transparent);
    return () => transparent.length > 0 && { uplink: up.row, downlink: down.row };
  });
  const { bytes, wrong, dropped } = await finishAll(calls);
  await closeRig(rig);
  console.log(`Mixed calls. The target is 256 KB a call:`);
  console.table(rows);
  console.log(
    `${bytes} bytes were right, ${wrong} were wrong or missing, and ${dropped} calls were dropped.`,
  );
  if (!delays) return;
  console.log(
    "The delay of its transparent calls. A full line keeps what the worst stall of either process adds:",
  );
  console.table(delays);
}
