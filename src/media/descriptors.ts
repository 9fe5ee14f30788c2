/**
 * The descriptors that are on their way to a worker. When it ends, Node closes only those that it has taken
 * over. They are marked in shared memory, since a worker that dies can tell nobody how far it came.
 */

import { closeSync } from "node:fs";
import type { CallCommand } from "./messages.js";

/** Linux's default for fs.nr_open. Pages of the table that are never touched take no memory. */
const MOST_DESCRIPTORS = 1 << 20;

export type DescriptorTable = Int32Array;

export const createDescriptorTable = (): DescriptorTable =>
  new Int32Array(new SharedArrayBuffer(MOST_DESCRIPTORS / 8));

/** The TCP connection that a command hands over, if any. */
export function descriptorIn(command: CallCommand): number | undefined {
  const leg = command.type === "run" && command.plan.kind === "data" ? command.plan.fixed : undefined;
  return leg && "descriptor" in leg ? leg.descriptor : undefined;
}

export function own(descriptor: number | undefined, table: DescriptorTable): void {
  if (descriptor !== undefined && descriptor < MOST_DESCRIPTORS)
    Atomics.or(table, descriptor >> 5, 1 << (descriptor & 31));
}

/** Before it is given to Node: once that has closed it, its number may be another thread's. */
export function disown(descriptor: number | undefined, table: DescriptorTable): void {
  if (descriptor !== undefined && descriptor < MOST_DESCRIPTORS)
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
