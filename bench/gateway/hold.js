// Holds many mixed calls, saturated both ways, but for half of the transparent ones. A tenth of them comes
// first, for the CPU of a lightly loaded gateway.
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
  const transparent = { typing: [], saturated: [] };
  async function stage(total, warmUpS, span, whenSteady) {
    const added = await rig.connect(mixed(total - calls.length, calls.length));
    calls.push(...added);
    for (const call of added.filter(({ kind }) => kind === KINDS.transparent)) {
      const traffic = transparent.typing.length < transparent.saturated.length ? "typing" : "saturated";
      transparent[traffic].push(call);
      call.send(traffic);
    }
    await sleep(1000 * warmUpS);
    const steady = whenSteady?.();
    const { cpu } = await measure(calls, [rig.gateway, process], span);
    const figures = steady?.();
    const { rss, heap, wasm } = await rig.weigh();
    first ??= { total, rss };
    rows[`${total} calls for ${span} s`] = {
      "CPU a call, µs/s": round(cpu[0]),
      "gateway, cores": round((cpu[0] * total) / 1e6, 2),
      "driver, cores": round((cpu[1] * total) / 1e6, 2),
      "RSS, MB": mb(rss),
      "RSS a further call, KB": total > first.total ? kb((rss - first.rss) / (total - first.total)) : "",
      "heaps a call, KB": kb((heap - idle.heap) / total),
      "WASM a call, KB": kb((wasm - idle.wasm) / total),
    };
    return figures;
  }

  const light = Math.min(seconds, LONGEST_LIGHT_S);
  await stage(Math.ceil(count / 10), light, light);
  const delays = await stage(count, light / 4, seconds, () => {
    const timed = Object.entries(transparent)
      .filter(([, group]) => group.length > 0)
      .flatMap(([traffic, group]) =>
        Object.entries(timeCalls(group)).map(([way, delays]) => [`${traffic}, ${way}link`, delays]),
      );
    return () => timed.map(([title, delays]) => [title, delays.row]);
  });
  const { bytes, wrong, dropped } = await finishAll(calls);
  await closeRig(rig);
  console.log(`Mixed calls. The target is 256 KB a call:`);
  console.table(rows);
  console.log(
    `${bytes} bytes were right, ${wrong} were wrong or missing, and ${dropped} calls were dropped.`,
  );
  if (delays.length === 0) return;
  console.log("The delay of its transparent calls. The target is 60 ms:");
  console.table(Object.fromEntries(delays));
}
