/** The routing table, as the configuration gives it. */

import type { Codec } from "../call/party.js";

export interface SipAddress {
  readonly transport: "udp";
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
}

export interface Trunk {
  readonly name: string;
  readonly peer: SipAddress;
  /** In order of preference. */
  readonly codecs: readonly Codec[];
}

export type Destination =
  | { readonly kind: "trunk"; readonly trunk: Trunk }
  | { readonly kind: "tcp"; readonly host: string; readonly port: number };

export interface Route {
  /** The called number. `*` stands for any run of characters and `?` for one. */
  readonly called: string;
  readonly to: Destination;
  /** Overrides the bearer's number of stop bits, which OsmoMSC always reports as 1. */
  readonly stopBits?: 1 | 2;
}
