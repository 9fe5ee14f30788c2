/** The routing tables, as the configuration gives them. */

import type { DataBearer, GsmCompatibility } from "../../../codecs/bearer.js";
import type { CharacterFormat } from "../../../codecs/character-format.js";
import type { Codec, Endpoint } from "../call/party.js";
import type { Subscription } from "../negotiation/subscription.js";
import type { PeerOptions, SipAddress, Subnet } from "./peer-options.js";
import type { Weighted } from "./weighted.js";

export type { SipAddress };

/** A trunk, or an MSC that is reached over SIP. */
export interface SipPeer extends PeerOptions {
  readonly name: string;
  readonly peer: SipAddress;
}

export interface Trunk extends SipPeer {
  /** In order of preference. */
  readonly codecs: readonly Codec[];
  /** What becomes of an unrestricted digital call if the trunk does not take CLEARMODE. */
  readonly withoutClearmode: "refuse" | "modem";
}

export interface GroupMember extends Weighted {
  readonly trunk: Trunk;
}

export interface Host {
  readonly kind: "tcp" | "telnet" | "rfc2217";
  readonly host: string;
  readonly port: number;
}

export type Destination =
  | { readonly kind: "trunk"; readonly trunk: Trunk }
  | { readonly kind: "group"; readonly members: readonly GroupMember[] }
  /** Without a number, the one that was called. */
  | { readonly kind: "mobile"; readonly number?: string }
  | Host;

/** The user layer 2 protocol of a non-transparent call (09.07 9.2.4.5). */
export type FlowControl = "outband" | "xon-xoff" | "none";

/** Whether a host sees the parity bit of a 7-bit character. */
export type HostParity = "strip" | "pass";

export interface Rewrite {
  /** Characters to take off the front, before the prefix goes on. */
  readonly strip: number;
  readonly prefix: string;
}

/** What the operator knows of a call's terminals, and the signalling may not say. */
export interface Treatment {
  /** Overrides the bearer's: OsmoMSC always reports 1 stop bit, and a mobile set to 8N1 may serve a 7E1 device. */
  readonly format?: CharacterFormat;
  /** Overrides the bearer's, which MNCC does not carry. */
  readonly flowControl?: FlowControl;
  readonly parity: HostParity;
  readonly rewrite?: { readonly called?: Rewrite; readonly calling?: Rewrite };
}

export interface Route extends Treatment {
  /** The called number. `*` stands for any run of characters and `?` for one. */
  readonly called: string;
  /** These narrow it to some callers and bearers. */
  readonly calling?: string;
  readonly transfer?: readonly ("speech" | DataBearer["transfer"])[];
  readonly connectionElement?: "transparent" | "non-transparent";
  readonly userRate?: readonly DataBearer["userRate"][];
  readonly to: Destination;
  /** For a call that comes over SIP with no bearer. */
  readonly bearer?: DataBearer;
  /** An NMT mobile's call is data, and the far end has this bearer. */
  readonly dms?: DataBearer;
}

/** A number that leads to a mobile, with what the HLR would store against it (09.07 9.2.2). */
export interface MobileNumber extends Treatment {
  /** A pattern, as in a route. */
  readonly called: string;
  /** Without it, the number that was called. */
  readonly mobile?: string;
  /** Without it, single numbering. */
  readonly bearer?: GsmCompatibility;
  /** Without it, the MSC on MNCC. */
  readonly via?: SipPeer;
  /** A TCP port on which each connection calls the mobile, from the number `calling`. */
  readonly listen?: Endpoint;
  readonly calling?: string;
  /** Who may connect to it. Without this, anyone. */
  readonly allow?: readonly Subnet[];
}

export interface Subscriber {
  /** A pattern, as in a route. */
  readonly mobile: string;
  readonly services: Subscription;
}
