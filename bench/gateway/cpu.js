// CPU for a call of each kind, beside that of the C relay with the same packets.
import console from "node:console";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "./call.js";
import { closeRig, demand, measure, round, sum } from "./measure.js";
import { startRelay } from "./relay.js";
import { Rig } from "./rig.js";

const TARGETS = { v110: 2, v22bis: 2.5, v32: 4 };
/** For the compiler, and for the buffers to fill. */
const WARM_UP_S = 10;

export async function cpu({ calls: count = 120, seconds = 20, kinds = Object.keys(TARGETS), ...options }) {
  const rows = {};
  for (const kind of kinds) {
    const rig = await new Rig().open(options);
    const calls = await rig.connect(Array(count).fill(kind));
    const relay = await startRelay(calls);
    await sleep(1000 * WARM_UP_S);
    const { cpu, bytesPerS } = await measure(calls, [rig.gateway, relay, process], seconds);
    const { sent, returned } = relay.packets;
    demand(returned > 0.99 * sent, `the relay passed only ${returned} of ${sent} packets`);
    relay.close();
    const stations = calls.flatMap((call) => call.stations);
    const wrong = sum(stations.map((station) => station.wrong));
    demand(wrong === 0 && !calls.some((call) => call.over), `${wrong} bytes were wrong, or a call dropped`);
    rows[KINDS[kind].title] = {
      "gateway, µs/s": round(cpu[0]),
      "relay, µs/s": round(cpu[1]),
      ratio: round(cpu[0] / cpu[1], 2),
      target: TARGETS[kind] ?? "",
      "driver, µs/s": round(cpu[2]),
      "bytes/s each way": round(bytesPerS),
      "wrong bytes": wrong,
    };
    await closeRig(rig, [41]);
  }
  console.log(`CPU for a call, with ${count} calls for ${seconds} s:`);
  console.table(rows);
}
