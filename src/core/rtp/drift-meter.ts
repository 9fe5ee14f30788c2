/**
 * Measures how far a sender's clock has run from ours.
 *
 * Jitter only ever delays a packet, so the earliest packet of each window shows the true offset. The
 * drift is the sum of the changes from window to window. A change too large for any clock is left out:
 * OsmoBTS pauses for signalling without advancing its timestamps, and a network path can change.
 */

const WINDOW_MS = 5000;
/** 1600 ppm, and well under one packet. */
const LARGEST_CHANGE_MS = 8;

export class DriftMeter {
  /** Positive when the sender is slow. */
  driftMs = 0;

  private measuredMs = 0;
  private streamMs = 0;
  private windowEnd = WINDOW_MS;
  private earliest = Infinity;
  private previous = NaN;

  /** Positive when the sender is fast. */
  get ppm(): number {
    return this.measuredMs === 0 ? 0 : (-1e6 * this.driftMs) / this.measuredMs;
  }

  /** The stream has grown by `ms` with a packet that arrived at `arrivedAt`. */
  advance(ms: number, arrivedAt: number): void {
    this.streamMs += ms;
    this.earliest = Math.min(this.earliest, arrivedAt - this.streamMs);
    if (this.streamMs < this.windowEnd) return;

    const change = this.earliest - this.previous;
    if (Math.abs(change) <= LARGEST_CHANGE_MS) {
      this.driftMs += change;
      this.measuredMs += WINDOW_MS;
    }
    this.previous = this.earliest;
    this.earliest = Infinity;
    this.windowEnd = this.streamMs + WINDOW_MS;
  }

  /** The stream goes on from another clock. */
  restart(): void {
    this.previous = NaN;
    this.earliest = Infinity;
    this.windowEnd = this.streamMs + WINDOW_MS;
  }
}
