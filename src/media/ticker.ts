/** One timer for all the streams of a thread. */

import { BLOCK_MS } from "../core/rtp/block.js";

/** Deadlines are served on this grid, so that many calls share one wake-up. */
const GRID_MS = 4;

/**
 * The first deadline of a stream that starts now. All start in step, and so share a wake-up until their
 * peers' clocks part them. It lies between two points of the grid, or the least drift would move it to another.
 */
export function alignedStart(now: number): number {
  return now - ((now + GRID_MS / 2) % BLOCK_MS);
}

export interface Ticked {
  /** Does what is due, and gives the time when it next needs to. */
  poll(now: number): number;
}

export class Ticker {
  private readonly due = new Map<Ticked, number>();
  private timer: NodeJS.Timeout | undefined;

  /** Polls `member` soon, and from then on when it asks. */
  add(member: Ticked): void {
    this.due.set(member, 0);
    this.wakeAt(0);
  }

  remove(member: Ticked): void {
    this.due.delete(member);
    if (this.due.size === 0) clearTimeout(this.timer);
  }

  private tick(): void {
    const now = performance.now();
    let earliest = Infinity;
    for (const [member, due] of this.due) {
      const next = due <= now ? member.poll(now) : due;
      if (!this.due.has(member)) continue;
      this.due.set(member, next);
      earliest = Math.min(earliest, next);
    }
    if (this.due.size > 0) this.wakeAt(earliest);
  }

  // The deadlines are absolute, so a timer that fires early or late causes no drift.
  private wakeAt(deadline: number): void {
    clearTimeout(this.timer);
    const wait = Math.ceil(deadline / GRID_MS) * GRID_MS - performance.now();
    this.timer = setTimeout(() => this.tick(), Math.max(1, Math.ceil(wait)));
  }
}
