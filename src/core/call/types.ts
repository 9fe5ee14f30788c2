/** The states, events and effects of call control. */

import type { Cause } from "../../../codecs/cause.js";
import type { Side } from "../circuit/circuit.js";
import type { FixedService, Service } from "../negotiation/negotiate.js";
import type { LocalMedia, MediaCommand, MediaEvent } from "../pipeline/plan.js";
import type { Route, Trunk } from "../routing/route.js";
import type { CallerCommand, Codec, Endpoint, PartyEvent, RemoteMedia, Setup } from "./party.js";
import type { CallRecord } from "./record.js";

/** How a call is served. */
export interface Admission {
  readonly route: Route;
  readonly service: Service;
  readonly fixed: FixedService;
}

export interface Ending {
  readonly by: Side | "gateway";
  readonly cause: Cause;
}

export type Phase =
  /** Waiting for the traffic channel and for our own RTP ports, in either order. */
  | { readonly name: "assigning"; readonly channel?: RemoteMedia; readonly local?: LocalMedia }
  | { readonly name: "dialling"; readonly alerted: boolean }
  /** We have answered, and the mobile has yet to acknowledge it. */
  | { readonly name: "connecting" }
  | { readonly name: "active" }
  /** One side is gone, and the other is getting its last data. */
  | { readonly name: "draining"; readonly left: Side; readonly ending: Ending }
  /** Both are gone, and the record waits for the media's figures. */
  | { readonly name: "closing"; readonly ending: Ending }
  | { readonly name: "ended" };

/** Times are milliseconds since 1970. */
export interface Call {
  readonly id: string;
  readonly setup: Setup;
  readonly startedAt: number;
  readonly answeredAt?: number;
  readonly admission?: Admission;
  readonly phase: Phase;
}

export type CallEvent =
  | { readonly from: Side; readonly event: PartyEvent }
  | { readonly from: "media"; readonly event: MediaEvent }
  | {
      readonly from: "gateway";
      readonly event: { readonly type: "timeout" } | { readonly type: "hang-up"; readonly cause: Cause };
    };

export type Effect =
  | { readonly type: "caller"; readonly command: CallerCommand }
  | {
      readonly type: "dial";
      readonly trunk: Trunk;
      readonly called: string;
      readonly calling: string | undefined;
      readonly codecs: readonly Codec[];
      readonly media: Endpoint;
    }
  | { readonly type: "clear"; readonly side: Side; readonly cause: Cause }
  | { readonly type: "media"; readonly command: MediaCommand }
  /** A call has one timer, and this replaces it. Without `ms` it is stopped. */
  | { readonly type: "timer"; readonly ms?: number }
  | { readonly type: "progress"; readonly text: string }
  /** The last effect of every call. */
  | { readonly type: "record"; readonly record: CallRecord };

export type Transition = readonly [Call, readonly Effect[]];
