/** What call control asks of a media worker, and what it hears back. All of it crosses threads as plain data. */

import type { Cause } from "../../../codecs/cause.js";
import type { CharacterFormat } from "../../../codecs/character-format.js";
import type { Endpoint, RemoteMedia } from "../call/party.js";
import type { Side } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import type { Host, HostParity } from "../routing/route.js";
import type { RtpReport } from "../rtp/stream.js";
import type { InspectCommand, InspectEvent } from "./inspection.js";
import type { StreamPlan } from "./stream-leg.js";

export interface HostPlan extends Host {
  readonly parity: HostParity;
  readonly userRate: number;
  /** Of a connection that the host has made to us. The leg takes it over. */
  readonly descriptor?: number;
}

export type LegPlan = StreamPlan | HostPlan;

export interface DataPlan extends Readonly<Record<Side, LegPlan>> {
  readonly kind: "data";
  readonly format: CharacterFormat;
  readonly synchronous: boolean;
}

/** Speech is the G.711 phase of a call that has data too (09.07 9.3), or a call on an NMT line. */
export type MediaPlan = DataPlan | { readonly kind: "speech" };

export type MediaCommand =
  /** Opens an RTP port for each of these sides. A call that is `onLine` has to be in the NMT exchange's worker. */
  | { readonly type: "open"; readonly sides: readonly Side[]; readonly onLine?: boolean }
  /** Finds out what channel the mobile side's stream comes from. */
  | { readonly type: "recognise" }
  /** Replaces whatever ran before. */
  | { readonly type: "run"; readonly plan: MediaPlan }
  /** Starts a leg's RTP, or moves it. */
  | { readonly type: "connect-rtp"; readonly side: Side; readonly remote: RemoteMedia }
  | { readonly type: "connect-line"; readonly side: Side; readonly connection: string }
  | { readonly type: "connect-host" }
  | { readonly type: "start" }
  /** A party has left: deliver what it sent. */
  | { readonly type: "drain"; readonly left: Side }
  | InspectCommand
  | { readonly type: "close" };

/** Our RTP address on each side that has one. */
export type LocalMedia = Readonly<Partial<Record<Side, Endpoint>>>;

export type MediaEvent =
  | { readonly type: "opened"; readonly local: LocalMedia }
  | { readonly type: "recognised"; readonly userRate: number; readonly nonTransparent: boolean }
  | { readonly type: "host-connected" }
  | { readonly type: "progress"; readonly text: string }
  /** One leg is over, but what it has put in the circuit can still be delivered. */
  | {
      readonly type: "leg-ended";
      readonly side: Side;
      readonly cause: Cause;
      readonly by: "party" | "gateway";
    }
  | { readonly type: "failed"; readonly cause: Cause }
  | { readonly type: "drained" }
  | InspectEvent
  /** The last event. There is no report if the worker died. */
  | { readonly type: "closed"; readonly report?: MediaReport };

export interface SideReport {
  /** Characters sent to this side's party. */
  readonly delivered: number;
  /** Characters for it that the gateway had taken but could not send. */
  readonly undelivered: number;
  /** Delivered characters that the other party had sent with the wrong parity. */
  readonly parityErrors: number;
  readonly leg: LegReport;
  readonly rtp?: RtpReport;
}

export type MediaReport = Readonly<Record<Side, SideReport>>;
