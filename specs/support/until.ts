import { setTimeout as sleep } from "node:timers/promises";

/** Resolves with the first truthy value of `probe`. The limit only ends a test that has failed. */
export async function until(probe, what: string | (() => string) = String(probe), limitMs = 40_000) {
  const deadline = Date.now() + limitMs;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline)
      throw new Error(`Waited in vain for ${typeof what === "string" ? what : what()}`);
    await sleep(20);
  }
}
