/** What call control and a signalling adapter say to each other about one party of a call. */

import type { Bearer, GsmCompatibility, IsdnCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Access } from "../negotiation/access.js";
import type { MobileNumber, SipPeer, Trunk } from "../routing/route.js";
import type { Trace } from "./trace.js";

export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export type Codec = "PCMA" | "PCMU" | "CLEARMODE";

export const G711: readonly Codec[] = ["PCMA", "PCMU"];

/** Where a party takes RTP, and in what form. */
export interface RemoteMedia extends Endpoint {
  readonly codec: Codec;
  readonly payloadType: number;
  readonly latch?: boolean;
  /** The payload type of telephone events (RFC 4733), if it takes them. */
  readonly eventType?: number;
}

/** A mobile's MODIFY (09.07 9.3.1.1). It is refused unless the listener accepts it before returning. */
export interface Modify {
  readonly type: "modify";
  /** Without it, the codecs show what is wanted. */
  readonly bearer: Bearer | undefined;
  /** "Reverse call setup direction" (9.2.1.2). */
  readonly reverse: boolean;
  readonly formats: readonly RemoteMedia[];
}

export type PartyEvent =
  /** The party's media address is known, or has changed. */
  | { readonly type: "media"; readonly remote: RemoteMedia }
  /** The same for a mobile on an NMT line: its connection in the exchange. */
  | { readonly type: "line"; readonly connection: string }
  /** The same in a speech call, whose media does not pass through the gateway. */
  | { readonly type: "sdp"; readonly sdp: string }
  /** A called mobile has taken the call, with the bearers that it gave, if any. This comes before `media`. */
  | { readonly type: "confirmed"; readonly gsm: GsmCompatibility | undefined }
  /** The called party is ringing. */
  | { readonly type: "alerting" }
  /** The called party has answered. Its `media` or `sdp` event, if it uses RTP, came first. */
  | { readonly type: "answered" }
  /** The calling party has acknowledged our answer. */
  | { readonly type: "connected" }
  | Modify
  /** A step in the signalling, in words for the log. */
  | { readonly type: "progress"; readonly text: string }
  /**
   * The party has left. This is its last event, and the adapter finishes the clearing by itself.
   * `trunkFailed` says that the fault is the trunk's, and not the called party's.
   * `givenUp` says that the party never asked for the end: the adapter could not reach it, or go on with it.
   */
  | {
      readonly type: "cleared";
      readonly cause: Cause;
      readonly trunkFailed?: boolean;
      readonly givenUp?: boolean;
    };

export type PartyListener = (event: PartyEvent) => void;

export type PartyCommand =
  /** Accepts a caller. `remote` is our choice from its offer, and `gsm` is given if it left a choice to us. */
  | { readonly type: "proceed"; readonly gsm?: GsmCompatibility; readonly remote?: RemoteMedia }
  /** Tells the caller our media address. It follows the caller's `media` event. */
  | { readonly type: "connect-media"; readonly local: Endpoint; readonly speech?: boolean }
  /** Asks the caller for its media before the answer. */
  | { readonly type: "early-media" }
  /** The other party's description, in a speech call. */
  | { readonly type: "sdp"; readonly sdp: string }
  /** The caller's TCP connection now belongs to the media. */
  | { readonly type: "hand-over" }
  /** `tone` says that the caller listens, so that a ringing tone is of use. */
  | { readonly type: "alert"; readonly tone?: boolean }
  | { readonly type: "answer" }
  | { readonly type: "accept-modify"; readonly remote: RemoteMedia; readonly bearer: Bearer }
  | { readonly type: "reject-modify"; readonly cause: Cause };

export interface Party {
  /** Its messages, from the first. A TCP caller has none. */
  readonly trace?: Trace;
  command(command: PartyCommand): void;
  /** Ends the call in whatever way its state asks for. No event follows, and a second call does nothing. */
  clear(cause: Cause): void;
  /** The whole call is over, the other party's last data included. */
  finished?(): void;
}

export type Origin =
  /** Over SIP the bearer may be missing. */
  | {
      readonly kind: "mobile";
      readonly access: Access;
      readonly gsm: GsmCompatibility | undefined;
      /** On an NMT line, in the exchange. */
      readonly connection?: string;
    }
  | { readonly kind: "trunk"; readonly trunk: Trunk; readonly isdn: IsdnCompatibility | undefined }
  /** A connection to a number's TCP port. */
  | {
      readonly kind: "port";
      readonly number: MobileNumber;
      readonly peer: Endpoint;
      readonly descriptor: number;
    };

/** What a calling party asks for. */
export interface Setup {
  readonly called: string;
  readonly calling: string;
  /** The calling number must not be shown to the called party. */
  readonly withheld: boolean;
  readonly imsi?: string;
  readonly origin: Origin;
  /**
   * A SIP caller's description, and the formats in it that we can end. On MNCC they come later, as an event.
   * If it has left the offer to us, the formats are its trunk's, and their address comes with the `media` event.
   */
  readonly offer?: {
    readonly sdp: string;
    readonly formats: readonly RemoteMedia[];
    readonly leftToUs?: boolean;
  };
  /** Why the adapter cannot go on with the call. It still gets its record. */
  readonly fault?: Cause;
}

/** Takes a new call, and gives the listener for its caller's events. */
export type SetupHandler = (setup: Setup, caller: Party) => PartyListener;

/** Our own media, or in a speech call the caller's description. */
export type DialMedia =
  | { readonly local: Endpoint; readonly codecs: readonly Codec[]; readonly speech?: boolean }
  | { readonly sdp: string };

/** A call to a mobile on the NMT lines. */
export interface Page {
  readonly subscriber: string;
}

export interface Dial {
  readonly to:
    | { readonly kind: "trunk"; readonly trunk: SipPeer; readonly isdn?: IsdnCompatibility | undefined }
    /** Without `via`, on MNCC. Without `gsm`, the mobile is to say what it wants (9.2.2 b). */
    | {
        readonly kind: "mobile";
        readonly via: SipPeer | undefined;
        readonly gsm: GsmCompatibility | undefined;
      };
  readonly called: string;
  /** `undefined` withholds the number. */
  readonly calling: string | undefined;
  /** The number that is withheld, for a network that may know it. */
  readonly withheld?: string;
  readonly media: DialMedia;
  /** Another trunk can take the call, so one that is silent is not waited for. */
  readonly hasFallback?: boolean;
}
