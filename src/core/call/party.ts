/** What call control and a signalling adapter say to each other about one party of a call. */

import type { Bearer, DataBearer } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Access } from "../negotiation/access.js";

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export type Codec = "PCMA" | "PCMU" | "CLEARMODE";

/** Where a party takes RTP, and in what form. */
export interface RemoteMedia extends Endpoint {
  readonly codec: Codec;
  readonly payloadType: number;
}

export type PartyEvent =
  /** The party's media address is known, or has changed. */
  | { readonly type: "media"; readonly remote: RemoteMedia }
  /** The called party is ringing. */
  | { readonly type: "alerting" }
  /** The called party has answered. Its `media` event, if it uses RTP, came first. */
  | { readonly type: "answered" }
  /** The calling party has acknowledged our answer. */
  | { readonly type: "connected" }
  /** The party has left. This is its last event, and the adapter finishes the clearing by itself. */
  | { readonly type: "cleared"; readonly cause: Cause };

export type PartyListener = (event: PartyEvent) => void;

export interface Party {
  /** Ends the call in whatever way its state asks for. No event follows, and a second call does nothing. */
  clear(cause: Cause): void;
}

/** What a calling party asks for. */
export interface Setup {
  readonly called: string;
  readonly calling: string;
  /** The calling number must not be shown to the called party. */
  readonly withheld: boolean;
  readonly imsi?: string;
  readonly bearer: Bearer;
  readonly access: Access;
}

export type CallerCommand =
  /** Accepts the call. The bearer is given if the caller left a choice to us. */
  | { readonly type: "proceed"; readonly bearer?: DataBearer }
  /** Tells the caller our media address. It follows the caller's `media` event. */
  | { readonly type: "connect-media"; readonly local: Endpoint }
  | { readonly type: "alert" }
  | { readonly type: "answer" };

export interface Caller extends Party {
  command(command: CallerCommand): void;
}

/** Takes a new call, and gives the listener for its caller's events. */
export type SetupHandler = (setup: Setup, caller: Caller) => PartyListener;
