/** What stands between a modem's bits and the circuit. */

import type { BitSink, BitSource } from "../../../dsp/modem.js";
import type { LegReport } from "../legs/leg.js";

/** Time for the last audio to cross the network and the jitter buffers on its way. */
export const LINE_DELAY_MS = 300;
/** A gap of this length brings out the last bits that any receiver holds. */
export const LAST_BITS_SAMPLES = 800;

/** The modem, as a path sees it. Its rates may change in a retrain. */
export interface ModemLine {
  readonly transmitRate: number;
  readonly receiveRate: number;
  /** It has a bit clock. An FSK modem has none. */
  readonly synchronous: boolean;
}

export interface DataPath extends BitSink, BitSource {
  /** User data can pass, so the other party may be told of the carrier (V.42 7.2). */
  readonly ready: boolean;
  /** It repeats what the line loses. */
  readonly reliable?: boolean;
  /** The far modem has asked for a pause. */
  readonly held?: boolean;
  /** For the modem's transmitter. */
  readonly overspeed?: boolean;
  readonly clockPpm?: number;
  /** It holds received data for which the circuit has no room yet. */
  readonly backlog?: boolean;
  /** These three are as in `Leg`. */
  readonly flushed: boolean;
  readonly unconfirmed?: number;
  finish?(): void;

  /** Once a block. `up` is false while the modem has no carrier or retrains. */
  step?(up: boolean): void;
  /** Moves the backlog on, when the line is gone and there are no more steps. */
  deliver?(): void;
  /** The bits have broken off. */
  carrierLost?(): void;
  /** No more bits will come. */
  lineEnded(): void;
  report?(): LegReport;
}
