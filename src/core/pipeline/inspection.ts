/** What a media worker tells of a running call when an operator asks. */

import type { Side } from "../circuit/circuit.js";
import type { SideReport } from "./plan.js";

/** The V.24 lines that a side's leg has set, as `Channel` names them. */
export interface Lines {
  readonly established: boolean;
  readonly sa: boolean;
  readonly sb: boolean;
  readonly x: boolean;
}

export interface SideInspection extends SideReport {
  /** The circuit's buffer towards this side. This and `lines` are absent outside a data phase. */
  readonly buffer?: { readonly length: number; readonly capacity: number };
  readonly lines?: Lines;
}

/** A moment of one side's G.711. */
export interface LineSignal {
  /** Powers in dBm0, in equal steps from 0 to 4 kHz. Null if there was no such audio. */
  readonly received: readonly number[] | null;
  readonly sent: readonly number[] | null;
  /** Equalised symbols with a mean power of 1, sorted so that they do not give the data away. */
  readonly constellation: readonly (readonly [number, number])[];
}

export type InspectCommand = { readonly type: "inspect" } | { readonly type: "listen" };

export type InspectEvent =
  | { readonly type: "inspected"; readonly sides: Readonly<Record<Side, SideInspection>> }
  /** A side that is not on G.711 has no signal. */
  | { readonly type: "heard"; readonly sides: Readonly<Record<Side, LineSignal | null>> };
