// What the parts of the benchmark share: the CPU over a span of time, and the verdicts.
import console from "node:console";
import { performance } from "node:perf_hooks";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuUs } from "./rig.js";

export const CONGESTION = 42;
/** Of the slower line's rate. Below it a call was not saturated, and its CPU says nothing. */
const SATURATED = 0.9;
const RECORDS_SHOWN = 3;
const LONG_STALL_MS = 250;

export const round = (value, digits = 0) => Number(value.toFixed(digits));
export const sum = (values) => values.reduce((a, b) => a + b, 0);

/** A fault of the gateway, as opposed to a missed target, fails the run. */
export function demand(condition, complaint) {
  if (condition) return;
  console.log(`FAILED: ${complaint}`);
  process.exitCode = 1;
}

/** Gives each process's µs of CPU for a call and a second, and the bytes a second that the slowest station got. */
export async function measure(calls, processes, seconds) {
  const saturated = calls.filter(({ mobile }) => mobile.traffic === "saturated");
  const stations = saturated.flatMap((call) =>
    call.stations.map((station) => [station, station.read, call.kind]),
  );
  const [before, began] = [processes.map(cpuUs), performance.now()];
  await sleep(1000 * seconds);
  const took = (performance.now() - began) / 1000;
  const cpu = processes.map((each, i) => (cpuUs(each) - before[i]) / took / calls.length);
  const rates = stations.map(([{ read }, earlier]) => (read - earlier) / took);
  // Flow control lets data go in bursts, so only the mean tells.
  const filled = sum(rates.map((rate, i) => rate / stations[i][2].bytes)) / rates.length;
  demand(filled >= SATURATED, `the lines were only ${round(100 * filled)} % full`);
  return { cpu, bytesPerS: sum(rates) / rates.length };
}

/** Adds up what `Call.finish` gave. */
export function tally(results) {
  const [bytes, wrong, dropped] = ["bytes", "wrong", "dropped"].map((key) => sum(results.map((r) => r[key])));
  demand(wrong === 0 && dropped === 0, `${wrong} bytes were wrong or missing, and ${dropped} calls dropped`);
  return { bytes, wrong, dropped };
}

export const finishAll = async (calls) => tally(await Promise.all(calls.map((call) => call.finish())));

/** Ends the gateway, and says why it cleared any call itself. */
export async function closeRig(rig, expected = []) {
  const records = await rig.close();
  const odd = records.filter(({ cause }) => ![16, CONGESTION, ...expected].includes(cause));
  const refused = records.filter(({ cause }) => cause === CONGESTION);
  if (refused.length > 0)
    console.log(`${refused.length} set-ups were refused. The first: ${refused[0].reason}`);
  for (const record of odd.slice(0, RECORDS_SHOWN)) demand(false, JSON.stringify(record));
  const stallMs = rig.stalls.max / 1e6;
  if (stallMs > LONG_STALL_MS)
    console.log(`The machine is busy: the driver once stood still for ${round(stallMs)} ms.`);
  return records;
}

/** Counts delays in whole milliseconds. */
export class Delays {
  #counts = new Float64Array(10_000);
  #worstOwnMs = 0;
  add = (ms, sendersMs) => {
    this.#counts[Math.max(0, Math.min(Math.ceil(ms), this.#counts.length - 1))]++;
    this.#worstOwnMs = Math.max(this.#worstOwnMs, ms - sendersMs);
  };

  get row() {
    const total = sum(this.#counts);
    demand(total > 0, "no delay was measured");
    const percentile = (share, seen = 0) =>
      this.#counts.findIndex((count) => (seen += count) >= share * total);
    return {
      "median, ms": percentile(0.5),
      "99 %, ms": percentile(0.99),
      "worst, ms": percentile(1),
      "less the sender's stalls": Math.ceil(this.#worstOwnMs),
    };
  }
}

/** Times both directions of transparent calls. */
export function timeCalls(calls) {
  const [up, down] = [new Delays(), new Delays()];
  for (const { mobile, far } of calls) [far.onDelay, mobile.onDelay] = [up.add, down.add];
  return { up, down };
}

/** A quarter each of V.32, V.22bis and V.110, and an eighth each of transparent calls and calls to a host. */
const MIX = ["v32", "v22bis", "v110", "transparent", "v42bis", "v22bis", "v110", "host"];
export const mixed = (count, from = 0) =>
  Array.from({ length: count }, (_, i) => MIX[(from + i) % MIX.length]);

export const kb = (bytes) => round(bytes / 1024);
export const mb = (bytes) => round(bytes / 2 ** 20, 1);
