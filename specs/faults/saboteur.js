// Preloaded into `iwf run`. Each of its workers does what a file with its thread's number says.
// One that hangs removes the file first, so that the test knows.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setInterval } from "node:timers";
import { isMainThread, threadId } from "node:worker_threads";

const FAULTS = {
  throw() {
    throw new Error("sabotage");
  },
  exit: () => process.exit(7),
  hang() {
    rmSync(order);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  },
};
const order = join(process.env.SABOTAGE, String(threadId));
if (!isMainThread)
  setInterval(() => existsSync(order) && FAULTS[readFileSync(order, "utf8")]?.(), 50).unref();
