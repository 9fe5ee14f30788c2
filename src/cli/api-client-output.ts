/** Writes what the API said. A caller chose some of it, so no control character reaches the terminal. */

import { printable } from "../admin/view/words.js";

export function say(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line).trimEnd()}\n`).join(""));
}

/** `JSON.stringify` leaves C1 controls and the marks that reorder text as they are. */
export function sayJson(value: unknown): void {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  process.stdout.write(`${JSON.stringify(value).replace(/[^ -~]/g, escape)}\n`);
}

/** A wider cell pushes its own row along, and no other. */
const WIDEST_COLUMN = 28;

export function table(given: readonly (readonly string[])[], indent = ""): string[] {
  const rows = given.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of rows)
    for (const [i, { length }] of row.entries())
      if (length <= WIDEST_COLUMN) widths[i] = Math.max(widths[i] ?? 0, length);
  return rows.map((row) => indent + row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join("  "));
}
