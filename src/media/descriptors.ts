/**
 * The descriptors that a worker holds outside Node, which closes only its own when a worker ends. They are
 * marked in shared memory, since a worker that dies can tell nobody.
 */

import { closeSync } from "node:fs";
import { workerData } from "node:worker_threads";

/** Linux's default for fs.nr_open. Pages of the table that are never touched take no memory. */
const MOST_DESCRIPTORS = 1 << 20;

export type DescriptorTable = Int32Array;

const ours = (workerData as { descriptors?: DescriptorTable } | null | undefined)?.descriptors;

export const createDescriptorTable = (): DescriptorTable =>
  new Int32Array(new SharedArrayBuffer(MOST_DESCRIPTORS / 8));

/** Right after it is opened. Outside a worker this does nothing. */
export function own(descriptor: number, table = ours): void {
  if (table && descriptor >= 0 && descriptor < MOST_DESCRIPTORS)
    Atomics.or(table, descriptor >> 5, 1 << (descriptor & 31));
}

/** Before it is closed, or given to Node: afterwards its number may be another thread's. */
export function disown(descriptor: number, table = ours): void {
  if (table && descriptor >= 0 && descriptor < MOST_DESCRIPTORS)
    Atomics.and(table, descriptor >> 5, ~(1 << (descriptor & 31)));
}

/** Only once the table's worker has exited. */
export function closeDescriptors(table: DescriptorTable): void {
  table.forEach((word, index) => {
    for (let bit = 0; word !== 0 && bit < 32; bit++) {
      if (((word >>> bit) & 1) === 0) continue;
      disown(32 * index + bit, table);
      try {
        closeSync(32 * index + bit);
      } catch {
        // Linux has released it whatever the error.
      }
    }
  });
}
