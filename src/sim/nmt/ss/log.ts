/** Everything that happens in a test, for the report and the checks. Times are milliseconds from its start. */

import type { Place } from "./language/tokens.js";
import { FRAME_MS } from "./language/vocabulary.js";

export interface HeardFrame {
  readonly kind: "received";
  readonly at: number;
  readonly end: number;
  readonly channel: number;
  /** "?" for a spare prefix. */
  readonly symbol: string;
  readonly digits: string;
  readonly corrected: number;
  readonly shortened: boolean;
  /** Its start on the line's own clock, which the delay of packets does not move. */
  readonly position: number;
  /** How much later than usual its packets came. A sender that catches up puts its answer into overdue audio. */
  readonly late?: number;
}

/** A response goes on or off. One that a receiver detects has a channel. */
export interface Signal {
  readonly kind: "signal";
  readonly at: number;
  readonly name: string;
  readonly channel?: number;
}

/** Characters of DMS data: a name of `DATA_COUNTS`. */
export interface Data {
  readonly kind: "data";
  readonly at: number;
  readonly name: string;
  readonly count: number;
}

export interface SentFrame {
  readonly kind: "sent";
  readonly at: number;
  readonly end: number;
  readonly channel: number;
  /** None for the base station's own answers. */
  readonly transmitter?: number;
  readonly symbol: string;
  readonly digits?: string;
}

export interface Fault {
  readonly kind: "fault";
  readonly at: number;
  readonly text: string;
  readonly place: Place;
}

export interface Note {
  readonly kind: "action" | "manual" | "procedure" | "point";
  readonly at: number;
  readonly text: string;
  /** Of point n, the time since point n - 1. */
  readonly interval?: number;
}

export type Entry = HeardFrame | Signal | Data | SentFrame | Fault | Note;

/** Frames further apart than this are not consecutive. It allows for a packet that a line has lost or added. */
export const LONGEST_PAUSE_MS = FRAME_MS / 4;

export class Log {
  /** In the order in which they became known. */
  readonly entries: Entry[] = [];
  readonly frames: HeardFrame[] = [];
  readonly signals: Signal[] = [];
  readonly data: Data[] = [];
  readonly faults: Fault[] = [];

  /** The channels on which each response is on. */
  private readonly states = new Map<string, Set<number | undefined>>();

  constructor(private readonly listener?: (entry: Entry) => void) {}

  add(entry: Entry): void {
    this.entries.push(entry);
    if (entry.kind === "received") this.frames.push(entry);
    if (entry.kind === "signal") this.signals.push(entry);
    if (entry.kind === "data") this.data.push(entry);
    if (entry.kind === "fault") this.faults.push(entry);
    this.listener?.(entry);
  }

  /** Records a change only. Every response begins off. */
  observe(response: string, on: boolean, at: number, channel?: number): void {
    const channels = this.states.get(response);
    if (on === (channels?.has(channel) ?? false)) return;
    if (on) this.states.set(response, (channels ?? new Set<number | undefined>()).add(channel));
    else channels!.delete(channel);
    const name = `${response}${Number(on)}`;
    this.add({ kind: "signal", at, name, ...(channel !== undefined && { channel }) });
  }

  /** The consecutive frames that `matches` from the one at `index`, and whether another frame has ended them. */
  run(index: number, matches: (frame: HeardFrame) => boolean): { frames: HeardFrame[]; broken: boolean } {
    const frames = [this.frames[index]!];
    for (let at = index + 1; at < this.frames.length; at++) {
      const [frame, last] = [this.frames[at]!, frames.at(-1)!];
      if (frame.channel !== last.channel) continue;
      if (frame.position - last.position > FRAME_MS + LONGEST_PAUSE_MS || !matches(frame))
        return { frames, broken: true };
      frames.push(frame);
    }
    return { frames, broken: false };
  }
}
