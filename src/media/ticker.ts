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

export interface TickWatcher {
  ticked(dueAt: number, startedAt: number, endedAt: number): void;
  /** The last member has left. */
  rested(): void;
}

export class Ticker {
  /** Each deadline is in an object, where it can change without allocating. */
  private readonly due = new Map<Ticked, { readonly member: Ticked; at: number }>();
  private timer: NodeJS.Timeout | undefined;
  private wakingAt = Infinity;

  constructor(private readonly watcher?: TickWatcher) {}

  /** Polls `member` soon, and from then on when it asks. */
  add(member: Ticked): void {
    this.due.set(member, { member, at: 0 });
    const now = performance.now();
    // Setting the timer anew each time would let a run of commands put the tick off.
    if (this.wakingAt > now + 1) this.wakeAt(now, now);
  }

  remove(member: Ticked): void {
    if (!this.due.delete(member) || this.due.size > 0) return;
    clearTimeout(this.timer);
    this.wakingAt = Infinity;
    this.watcher?.rested();
  }

  private readonly tick = (): void => {
    const now = performance.now();
    const dueAt = this.wakingAt;
    this.wakingAt = Infinity;
    let earliest = Infinity;
    for (const entry of this.due.values()) {
      if (entry.at <= now) entry.at = entry.member.poll(now);
      earliest = Math.min(earliest, entry.at);
    }
    if (this.due.size === 0) return;
    const endedAt = performance.now();
    this.watcher?.ticked(dueAt, now, endedAt);
    this.wakeAt(Math.ceil(earliest / GRID_MS) * GRID_MS, endedAt);
  };

  // The deadlines are absolute, so a timer that fires early or late causes no drift.
  private wakeAt(time: number, now: number): void {
    clearTimeout(this.timer);
    this.wakingAt = Math.max(time, now);
    this.timer = setTimeout(this.tick, Math.max(1, Math.ceil(time - now)));
  }
}
