/** The states, events and effects of call control. */

import type { GsmCompatibility, IsdnCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Side } from "../circuit/circuit.js";
import type { Access } from "../negotiation/access.js";
import type { Service } from "../negotiation/negotiate.js";
import type { LocalMedia, MediaCommand, MediaEvent, MediaPlan } from "../pipeline/plan.js";
import type { Host, Treatment, Trunk } from "../routing/route.js";
import type { Codec, Dial, Page, PartyCommand, PartyEvent, RemoteMedia, Setup } from "./party.js";
import type { Policy } from "./policy.js";
import type { CallRecord } from "./record.js";

export interface MobileEnd {
  readonly kind: "mobile";
  readonly number: string;
  readonly access: Access;
  /** What SETUP offers to a called mobile. */
  readonly offered?: GsmCompatibility | undefined;
  /** Unknown until a called mobile has confirmed the call, or a caller's stream has been recognised. */
  readonly service?: Service;
}

export interface TrunkEnd {
  readonly kind: "trunk";
  readonly trunk: Trunk;
  /** Those still possible. The first is assumed until the trunk has chosen. */
  readonly codecs: readonly Codec[];
  /** What the caller signalled, or what we signal to the callee. */
  readonly isdn: IsdnCompatibility | undefined;
  /** The rest of its group, to be tried in this order if it fails. */
  readonly others?: readonly Trunk[];
}

export interface HostEnd extends Host {
  /** Of the connection, if the host called us. */
  readonly descriptor?: number;
}

export type End = MobileEnd | TrunkEnd | HostEnd;

/** How a call is served. Between two mobiles, the called one is the fixed side. */
export interface Admission {
  readonly caller: Side;
  readonly mobile: MobileEnd;
  readonly fixed: End;
  readonly treatment: Treatment;
  /** A speech call: the parties exchange descriptions, and their media does not pass through us. */
  readonly passThrough: boolean;
  /** The modem takes the other role than the call's direction gives it (9.2.1.2). */
  readonly reversed?: boolean;
  readonly policy: Policy;
}

export interface Ending {
  readonly by: Side | "gateway";
  readonly cause: Cause;
}

export type Phase =
  /** Waiting for the caller's media and for our own RTP ports, in either order. */
  | { readonly name: "assigning" }
  /** The caller gave no bearer, so its stream has to show one. */
  | { readonly name: "recognising" }
  | { readonly name: "dialling"; readonly alerted: boolean }
  /** We have answered, and the caller has yet to acknowledge it. */
  | { readonly name: "connecting" }
  | { readonly name: "active" }
  /** The mobile has changed to speech, and the fixed side is getting its last data. */
  | { readonly name: "changing" }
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
  readonly local?: LocalMedia;
  readonly remote: Readonly<Partial<Record<Side, RemoteMedia>>>;
  /** What the media was last told to run. */
  readonly plan?: MediaPlan;
  /** The caller's description, in a speech call. */
  readonly sdp?: string;
  /** How far the caller has come, if it had to be answered before the callee was dialled. */
  readonly early?: "answered" | "connected";
  readonly phase: Phase;
}

export type Admitted = Call & { readonly admission: Admission };

export type In<Name extends Phase["name"]> = Extract<Phase, { name: Name }>;

export type CallEvent =
  | { readonly from: Side; readonly event: PartyEvent }
  | { readonly from: "media"; readonly event: MediaEvent }
  | {
      readonly from: "gateway";
      readonly event: { readonly type: "timeout" } | { readonly type: "hang-up"; readonly cause: Cause };
    };

export type Effect =
  | { readonly type: "party"; readonly side: Side; readonly command: PartyCommand }
  | ({ readonly type: "dial"; readonly side: Side } & (Dial | Page))
  | { readonly type: "clear"; readonly side: Side; readonly cause: Cause }
  | { readonly type: "media"; readonly command: MediaCommand }
  /** A call has one timer, and this replaces it. Without `ms` it is stopped. */
  | { readonly type: "timer"; readonly ms?: number }
  | { readonly type: "progress"; readonly text: string }
  /** The last effect of every call. */
  | { readonly type: "record"; readonly record: CallRecord };

export type Transition = readonly [Call, readonly Effect[]];
