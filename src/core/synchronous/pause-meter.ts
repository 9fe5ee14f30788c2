/**
 * Counts the times that a stream falls behind its clock for good. OsmoBTS gives whole blocks to signalling
 * without advancing its timestamps, so the bits in them are gone and no gap says so.
 */

import { BLOCK_MS, OCTETS_PER_MS } from "../rtp/block.js";

/** Jitter only ever delays a packet, so the earliest of each window shows where the stream is. */
const WINDOW_MS = 2000;
/** More than the block by which the count moves as the two clocks pass each other. */
const PAUSE_MS = 1.5 * BLOCK_MS;

export class PauseMeter {
  pauses = 0;

  private behindMs = 0;
  private least = Infinity;
  private previous = Infinity;
  private windowMs = 0;

  /** Octets have arrived, or are known to be lost. */
  advance(octets: number): void {
    this.behindMs -= octets / OCTETS_PER_MS;
    this.least = Math.min(this.least, this.behindMs);
  }

  /** Takes the time of a block. */
  tick(): void {
    this.behindMs += BLOCK_MS;
    this.windowMs += BLOCK_MS;
    if (this.windowMs < WINDOW_MS || this.least === Infinity) return;
    if (this.least - this.previous > PAUSE_MS) this.pauses++;
    this.previous = this.least;
    this.least = Infinity;
    this.windowMs = 0;
  }
}
