/** What call control asks of a media worker, and what it hears back. All of it crosses threads as plain data. */

import type { Cause } from "../../../codecs/cause.js";
import type { CharacterFormat } from "../../../codecs/character-format.js";
import type { Endpoint, RemoteMedia } from "../call/party.js";
import type { Side } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import type { Host, HostParity } from "../routing/route.js";
import type { RtpReport } from "../rtp/stream.js";
import type { StreamPlan } from "./stream-leg.js";

export interface HostPlan extends Host {
  readonly parity: HostParity;
  readonly userRate: number;
}

export type LegPlan = StreamPlan | HostPlan;

export interface MediaPlan extends Readonly<Record<Side, LegPlan>> {
  readonly format: CharacterFormat;
}

export type MediaCommand =
  | { readonly type: "open"; readonly plan: MediaPlan }
  /** Starts a leg's RTP, or moves it. */
  | { readonly type: "connect-rtp"; readonly side: Side; readonly remote: RemoteMedia }
  | { readonly type: "connect-host"; readonly side: Side }
  | { readonly type: "start" }
  /** A party has left: deliver what it sent. */
  | { readonly type: "drain"; readonly left: Side }
  | { readonly type: "close" };

/** Our RTP address on each side that has one. */
export type LocalMedia = Readonly<Partial<Record<Side, Endpoint>>>;

export type MediaEvent =
  | { readonly type: "opened"; readonly local: LocalMedia }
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
