/** The places where a frame may start, each waiting for the audio that will settle it. */

import { BIT } from "./time.js";

/** A signalling frame is judged by its opening and then whole. So is a DMS frame, which may end with its opening. */
export type Kind = "opening" | "frame" | "second look" | "acknowledgement" | "numbered";

export interface Candidate {
  kind: Kind;
  time: number;
  due: number;
  /** For a frame that is expected from the timing of an earlier one, those lost in between. Otherwise -1. */
  missed: number;
}

/** A line full of frames has about five at a time. Any beyond this are dropped. */
const CAPACITY = 32;
/** The filter reads beyond the last symbol, and the timing may move it. */
const SETTLING = 2 * BIT;

export class Candidates {
  /** The first `length` are in use, and the rest are spare. */
  private readonly entries: Candidate[] = [];
  private length = 0;

  add(kind: Kind, time: number, bits: number, missed = -1): void {
    const { entries } = this;
    for (let i = 0; i < this.length; i++) {
      const other = entries[i]!;
      if (other.kind !== kind || Math.abs(other.time - time) > BIT / 4) continue;
      other.missed = Math.max(other.missed, missed);
      return;
    }
    if (this.length === CAPACITY) return;
    const entry = (entries[this.length++] ??= { kind, time, due: 0, missed });
    entry.kind = kind;
    entry.time = time;
    entry.due = time + bits * BIT + SETTLING;
    entry.missed = missed;
  }

  /** Removes the one that was due first, if any is. It is valid until the next `add`. */
  takeDue(now: number): Candidate | undefined {
    const { entries } = this;
    let first = 0;
    for (let i = 1; i < this.length; i++) if (entries[i]!.due < entries[first]!.due) first = i;
    if (this.length === 0 || entries[first]!.due > now) return undefined;
    const entry = entries[first]!;
    entries[first] = entries[--this.length]!;
    entries[this.length] = entry;
    return entry;
  }
}
