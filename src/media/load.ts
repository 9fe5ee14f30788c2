/** Whether the media workers have room for another call, from what each has measured of itself. */

import { CAUSE, type Cause } from "../../codecs/cause.js";

/**
 * The places of a worker's figures in the memory that it shares. `lastingLoad` leaves out the work of set-ups,
 * which ends with their burst. `callLoad` also leaves out other programs' work, and so grows only with the calls
 * that are up. `calls` are those that caused it.
 */
export const FIGURE = { load: 0, lateMs: 1, callLoad: 2, calls: 3, lastingLoad: 4 } as const;

/** The rest is for catching up after a stall, and for calls that retrain or begin to compress. */
const HIGHEST_LOAD = 0.75;
/** As much as a whole transparent call may be delayed. */
const LATEST_MS = 60;
/** With fewer calls than this, a high load is other programs' doing, and refusing one would help nobody. */
const FEW_CALLS = 40;
/** Even so, a worker that is this late for seconds on end could only fail more calls than these. */
const SWAMPED = { lateMs: 250, calls: 8 };
/**
 * What a call is taken to cost at first, and how many measured calls it takes to replace that. The first few
 * say little, since they bear the worker's fixed costs and run code that is not compiled yet.
 */
const GUESS = { load: 0.003, calls: 24 };

export class WorkerGauge {
  /** For the worker's `LoadMeter`. */
  readonly figures = new Float64Array(
    new SharedArrayBuffer(Object.keys(FIGURE).length * Float64Array.BYTES_PER_ELEMENT),
  );

  /** The share of its time in which the worker has lately had work due, from 0 to 1. */
  get load(): number {
    return this.figures[FIGURE.load]!;
  }

  /** How long after its time the last packet of a tick has lately left. */
  get lateMs(): number {
    return this.figures[FIGURE.lateMs]!;
  }

  /** True if one more would not fit, once all of the worker's `calls` are in their data phase. */
  full(calls: number): boolean {
    const measured = this.figures[FIGURE.calls]!;
    const guessed = Math.max(0, GUESS.calls - measured);
    const each = (this.figures[FIGURE.callLoad]! + GUESS.load * guessed) / (measured + guessed);
    const change = each * (calls + 1 - measured);
    const coming = Math.max(this.figures[FIGURE.lastingLoad]! + change, this.load + Math.min(0, change));
    return coming > HIGHEST_LOAD || this.lateMs > LATEST_MS;
  }
}

export interface Loaded {
  readonly gauge: WorkerGauge;
  readonly calls: { readonly size: number };
}

/** Orders workers by their fitness for a new call. */
export function byRoom(a: Loaded, b: Loaded): number {
  const taken = ({ gauge, calls }: Loaded): number => Number(gauge.full(calls.size));
  return taken(a) - taken(b) || a.calls.size - b.calls.size;
}

export function congestionOf(workers: readonly Loaded[]): Cause | undefined {
  const total = workers.reduce((sum, { calls }) => sum + calls.size, 0);
  const full = ({ gauge, calls }: Loaded): boolean =>
    total < FEW_CALLS ? gauge.lateMs > SWAMPED.lateMs : gauge.full(calls.size);
  if (total < SWAMPED.calls || !workers.every(full)) return undefined;
  const figures = workers.map(
    ({ gauge }) => `${Math.round(100 * gauge.load)} % busy and ${Math.round(gauge.lateMs)} ms late`,
  );
  return {
    value: CAUSE.switchingEquipmentCongestion,
    reason: `The gateway has no CPU to spare for more than its ${total} calls: its workers are ${figures.join(", ")}.`,
  };
}
