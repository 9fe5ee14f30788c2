/** A media worker's measure of its own load and lateness. It leaves the figures where the main thread can read them. */

import { cpuQuota } from "./cpu-quota.js";
import { FIGURE } from "./load.js";
import type { CallCommand } from "./messages.js";
import type { TickWatcher } from "./ticker.js";

const PERIOD_MS = 250;
/** The figures are medians of this many periods, so that neither a stall nor a burst of compiling shows in them. */
const PERIODS = 12;
/** A tick can outlast many periods. It counts for at most these, so that it takes three such to move a median. */
const PERIODS_OF_A_STALL = 3;
/** A timer is this late on an idle machine. */
const TIMER_SLACK_MS = 1.5;
/** What a call costs before it is answered, as a share of what it will. */
const SETTING_UP = 0.4;

/** Milliseconds of work so far, as the event loop and as the CPU quota count it. */
export type WorkClock = () => { readonly loopMs: number; readonly quotaMs: number };

function systemClock(): WorkClock {
  const cores = cpuQuota();
  return () => {
    // A quota gives no sign before it is used up, and then stops every thread.
    const { user, system } = cores < Infinity ? process.cpuUsage() : { user: 0, system: 0 };
    return { loopMs: performance.eventLoopUtilization().active, quotaMs: (user + system) / 1000 / cores };
  };
}

export class LoadMeter implements TickWatcher {
  /** The latest periods of each figure. Those from before the first call count as idle. */
  private readonly history = Object.values(FIGURE).map(() => new Float64Array(PERIODS));
  private readonly settingUp = new Set<string>();
  private readonly running = new Set<string>();
  private periods = 0;
  private since = NaN;
  private workBefore = { loopMs: 0, quotaMs: 0 };
  private waitedMs = 0;
  private workedMs = 0;
  private lateMs = 0;

  constructor(
    private readonly figures: Float64Array,
    private readonly clock = systemClock(),
  ) {}

  command(call: string, { type }: CallCommand): void {
    if (type === "open") this.settingUp.add(call);
    else if (type === "start" && this.settingUp.delete(call)) this.running.add(call);
    else if (type === "close" && !this.running.delete(call)) this.settingUp.delete(call);
  }

  ticked(dueAt: number, startedAt: number, endedAt: number): void {
    // Waiting for a core counts, since it is no more free time than working is.
    this.waitedMs += Math.max(0, startedAt - dueAt - TIMER_SLACK_MS);
    this.workedMs += endedAt - startedAt;
    this.lateMs = Math.max(this.lateMs, endedAt - dueAt);
    if (endedAt - this.since < PERIOD_MS) return;
    const work = this.clock();
    const periodMs = endedAt - this.since;
    const share = (...ms: number[]): number => Math.min(1, Math.max(...ms) / periodMs);
    const [loopMs, quotaMs] = [work.loopMs - this.workBefore.loopMs, work.quotaMs - this.workBefore.quotaMs];
    // The first tick has no period before it, and its NaN makes no round.
    for (let n = Math.min(periodMs / PERIOD_MS, PERIODS_OF_A_STALL); n >= 1; n--, this.periods++) {
      this.publish(FIGURE.load, share(this.waitedMs + this.workedMs, loopMs, quotaMs));
      this.publish(FIGURE.lastingLoad, share(this.waitedMs + this.workedMs, quotaMs));
      this.publish(FIGURE.callLoad, share(this.workedMs, quotaMs));
      this.publish(FIGURE.lateMs, this.lateMs);
      this.publish(FIGURE.calls, this.running.size + SETTING_UP * this.settingUp.size);
    }
    this.since = endedAt;
    this.workBefore = work;
    this.waitedMs = this.workedMs = this.lateMs = 0;
  }

  rested(): void {
    for (const values of [this.figures, ...this.history]) values.fill(0);
    this.since = NaN;
  }

  private publish(figure: number, value: number): void {
    const values = this.history[figure]!;
    values[this.periods % PERIODS] = value;
    this.figures[figure] = values.toSorted()[PERIODS / 2 - 1]!;
  }
}
