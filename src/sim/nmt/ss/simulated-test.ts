/** Runs a test against the simulated mobile, on simulated time. */

import { setImmediate as breathe } from "node:timers/promises";
import { decodeNumber } from "../../../../codecs/nmt/values.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BLOCK_MS } from "../../../core/rtp/block.js";
import { NmtMobile, type MobileOptions } from "../mobile.js";
import type { Tap } from "./bench.js";
import type { Procedure, TestObject } from "./language/syntax.js";
import { Log } from "./log.js";
import { RadioBench } from "./radio-bench.js";
import { TestRun, type RunSettings, type TestResult } from "./test-run.js";

/** How often an interruption gets its turn. */
const BREATH_MS = 20_000;
/** The channels that a mobile scans. */
const BASIC_BAND = { 450: 180, 900: 1000 };
/** One scan of the band takes about this long. The check list's limits in scans need seconds. */
const SCAN_MS = 3600;

const KINDS: Readonly<Partial<Record<TestObject, Partial<MobileOptions>>>> = {
  "MS-A": { group: "A" },
  "MS-B": { group: "B" },
  "MS-AS": { addedSecurity: true },
  HMS: { handheld: true },
  PMS: { category: "priority" },
  "COIN-BOX": { category: "coin-box" },
};

export interface SimulationOptions {
  readonly signal?: AbortSignal;
  readonly tap?: Tap | undefined;
  readonly createMobile?: (options: MobileOptions) => NmtMobile;
}

/** Each test has a new mobile, just switched on and already updated in the traffic area. */
export async function runSimulated(
  dsp: Dsp,
  procedure: Procedure,
  settings: RunSettings,
  { signal, tap, createMobile = (options) => new NmtMobile(dsp, options) }: SimulationOptions = {},
): Promise<TestResult> {
  const { parameters } = settings;
  const { system } = parameters;
  const channels = [parameters.get("T1"), parameters.get("T2")];
  const last = Math.max(BASIC_BAND[system], ...channels);
  const mobile = createMobile({
    system,
    number: decodeNumber(parameters.mobile)!,
    password: parameters.field(["K1", "K2", "K3"]),
    trafficArea: parameters.field(["Y1", "Y2"]),
    band: [1, last],
    scanStepMs: SCAN_MS / last,
    ...KINDS[procedure.object ?? "MS"],
  });
  settings.variables.set("scan", mobile.scanMs);
  const log = new Log();
  const bench = new RadioBench(dsp, system, mobile, log, settings.seed, tap);
  try {
    const run = new TestRun(procedure, bench, log, settings);
    while (!run.done && !signal?.aborted) {
      run.advance(bench.heardUntil + BLOCK_MS);
      bench.step();
      if (bench.heardUntil % BREATH_MS === 0) await breathe();
    }
    return run.result();
  } finally {
    bench.close();
  }
}
