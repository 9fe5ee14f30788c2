import { once } from "node:events";
import { createServer } from "node:net";

// Below the kernel's ephemeral ports and the gateway's default range.
const FIRST = 10_000;
const SIZE = 200;
const RANGES = 50;

/**
 * A range of UDP ports that no other test takes until `release`, in this run or another. The lock is a TCP
 * listener on its first port, so the kernel frees it if the test dies.
 */
export async function reservePorts() {
  const start = process.pid % RANGES;
  for (let step = 0; step < RANGES; step++) {
    const first = FIRST + ((start + step) % RANGES) * SIZE;
    const lock = createServer().unref();
    try {
      await once(lock.listen(first, "127.0.0.1"), "listening");
      return { first, last: first + SIZE - 1, release: () => void lock.close() };
    } catch (error) {
      if (error.code !== "EADDRINUSE") throw error;
    }
  }
  throw new Error("Every range of test ports is taken");
}

let spare;
let spareUsed = 0;

/**
 * A port, UDP and TCP, for a program that has to be told one. A port that the kernel has picked would not do:
 * once it is closed, the kernel can give it to another socket before the program has bound it.
 */
export async function reservePort() {
  const { first } = await (spare ??= reservePorts());
  if (++spareUsed === SIZE) throw new Error("This file has used up its range of test ports");
  return first + spareUsed;
}
