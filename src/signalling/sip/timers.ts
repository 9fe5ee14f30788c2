/** The timers of one call, which all stop with it. */

import { Core } from "sip.js";

export class Timers {
  private readonly running = new Set<NodeJS.Timeout>();

  /** Returns a function that stops the timer. */
  after(ms: number, action: () => void): () => void {
    const timer = setTimeout(() => {
      this.running.delete(timer);
      action();
    }, ms);
    this.running.add(timer);
    return () => {
      clearTimeout(timer);
      this.running.delete(timer);
    };
  }

  /** Runs `attempt` after T1, and again after each interval that it returns. */
  repeat(attempt: (elapsed: number) => number | undefined, interval = Core.Timers.T1): void {
    this.after(interval, () => {
      const next = attempt(interval);
      if (next !== undefined) this.repeat(attempt, next);
    });
  }

  stopAll(): void {
    this.running.forEach(clearTimeout);
    this.running.clear();
  }
}

/** The interval after this one, for everything that is repeated but an INVITE. */
export const backOff = (interval: number): number => Math.min(2 * interval, Core.Timers.T2);
