/** A leg joins one party to the circuit. It knows nothing of the leg on the other side. */

import type { Cause } from "../../../codecs/cause.js";
import type { Codec } from "../call/party.js";
import type { OctetSink, OctetSource } from "../rtp/block.js";

export type LegEvent =
  /** A step in the leg's start-up, or a change in its state, in words for the log. */
  | { readonly type: "progress"; readonly text: string }
  /** The leg cannot go on. */
  | { readonly type: "ended"; readonly cause: Cause; readonly by: "party" | "gateway" };

export type LegListener = (event: LegEvent) => void;

/** Figures for the call record. */
export type LegReport = Readonly<Record<string, number | string>>;

export interface Leg {
  /** The call is connected through. */
  start(): void;
  /** The party has left. What it sent last may still be on its way. */
  stop(): void;
  /** After `stop`: the leg will write no more to the circuit. */
  readonly stopped: boolean;
  /** The circuit has no more data for the party. A leg with a link of its own can end it in good order. */
  finish?(): void;
  /** All that the leg has read from the circuit has had time to reach its party. */
  readonly flushed: boolean;
  /** What the leg has read from the circuit, but its party has not acknowledged. */
  readonly unconfirmed?: number;
  report(): LegReport;
  close(): void;
}

/** A leg on RTP. Each block that it transmits is a tick of its clock. */
export interface StreamLeg extends Leg, OctetSink, OctetSource {
  /** For a leg that can work on more than one codec: the one that was agreed. */
  useCodec?(codec: Codec): void;
}
