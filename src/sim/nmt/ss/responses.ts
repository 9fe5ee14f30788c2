/** Watches the log for the responses that W and I name. */

import { showItem } from "./language/items.js";
import type { Item, Response } from "./language/syntax.js";
import { FRAME_MS } from "./language/vocabulary.js";
import { LONGEST_PAUSE_MS, type HeardFrame, type Log, type Signal } from "./log.js";
import { ANY_CHANNEL } from "./parameters.js";
import type { FramePattern } from "./patterns.js";

/** From the start of a frame until the next of its run would be in the log. */
export const RUN_ENDS_MS = 2 * FRAME_MS + LONGEST_PAUSE_MS;

/** No packet is later than this. */
const LATEST_MS = 5000;

/** What C marks. A run of frames may still grow, so its end is asked for later. */
export interface Point {
  readonly start: number;
  readonly end: number;
  run(): { readonly last: number; readonly count: number };
}

export const instant = (at: number): Point => ({ start: at, end: at, run: () => ({ last: at, count: 1 }) });

export interface Found {
  readonly point: Point;
  /** When enough of it had come. */
  readonly completeAt: number;
  /** The last frame or change that it uses up. */
  readonly taken: HeardFrame | Signal | undefined;
}

export interface Watcher {
  poll(heardUntil: number): Found | undefined;
  /** Says what did not come, and what came in its place. */
  missing(): string;
}

export class FrameWatcher implements Watcher {
  private at: number;
  private readonly others = new Set<string>();
  private nearest: string | undefined;

  /** It takes the frames that are `fresh`, none of which is much older than `earliest`. */
  constructor(
    private readonly response: Response,
    private readonly pattern: FramePattern,
    private readonly log: Log,
    private readonly fresh: (frame: HeardFrame) => boolean,
    earliest: number,
  ) {
    this.at = log.frames.findLastIndex((frame) => frame.end < earliest - LATEST_MS) + 1;
  }

  poll(heardUntil: number): Found | undefined {
    const { log, pattern } = this;
    const { least = 1, most } = this.response;
    for (; this.at < log.frames.length; this.at++) {
      const index = this.at;
      const first = log.frames[index]!;
      if (!this.fresh(first) || !pattern.isHeard(first)) continue;
      if (!pattern.isOfType(first)) {
        this.others.add(first.symbol);
        continue;
      }
      if (!pattern.matches(first)) {
        this.nearest ??= `one came with ${pattern.differences(first)}`;
        continue;
      }
      const { frames, broken } = log.run(index, pattern.matches);
      const isOver = broken || heardUntil > frames.at(-1)!.at + RUN_ENDS_MS;
      // An exact number is held against the first run, or a mobile could try until it was right.
      if (frames.length >= least || (isOver && least === most)) {
        const taken = frames[Math.min(least, frames.length) - 1]!;
        const run = (): { last: number; count: number } => {
          const all = log.run(index, pattern.matches).frames;
          return { last: all.at(-1)!.at, count: all.length };
        };
        return { point: { start: first.at, end: first.end, run }, completeAt: taken.end, taken };
      }
      if (!isOver) return undefined;
      this.nearest ??= `only ${frames.length} came in a row`;
    }
    return undefined;
  }

  missing(): string {
    const { item, least = 1 } = this.response;
    const what = least > 1 ? `${least} frames ${showItem(item)}` : `frame ${showItem(item)}`;
    const where = this.pattern.channel === ANY_CHANNEL ? "" : ` on channel ${this.pattern.channel}`;
    const instead =
      this.nearest ?? (this.others.size > 0 ? `${[...this.others].join(", ")} came instead` : "");
    return `${what}${where}${instead && ` (${instead})`}`;
  }
}

/** The changes of the response that `item` names, on and off. */
export function changesOf(log: Log, item: Item, channel: number): Signal[] {
  const isHeard = (signal: Signal): boolean =>
    signal.channel === undefined || channel === ANY_CHANNEL || signal.channel === channel;
  return log.signals.filter((signal) => signal.name.startsWith(item.name.slice(0, 2)) && isHeard(signal));
}

export class SignalWatcher implements Watcher {
  /** It takes the first change from `since` that no other response has, or else the state as it is. */
  constructor(
    private readonly item: Item,
    private readonly channel: number,
    private readonly log: Log,
    private readonly since: number,
    private readonly taken: ReadonlySet<Signal>,
  ) {}

  poll(): Found | undefined {
    const { name } = this.item;
    const changes = changesOf(this.log, this.item, this.channel);
    const fresh = changes.slice(changes.findLastIndex((signal) => this.taken.has(signal)) + 1);
    const taken = fresh.find((signal) => signal.name === name && signal.at >= this.since) ?? changes.at(-1);
    if (taken ? taken.name !== name : name.endsWith("1")) return undefined;
    return { point: instant(taken?.at ?? 0), completeAt: taken?.at ?? 0, taken };
  }

  missing(): string {
    return showItem(this.item);
  }
}
