/** The routing table, as the configuration gives it. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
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

export interface Host {
  readonly kind: "tcp" | "telnet" | "rfc2217";
  readonly host: string;
  readonly port: number;
}

export type Destination = { readonly kind: "trunk"; readonly trunk: Trunk } | Host;

/** The user layer 2 protocol of a non-transparent call (09.07 9.2.4.5). */
export type FlowControl = "outband" | "xon-xoff" | "none";

/** Whether a host sees the parity bit of a 7-bit character. */
export type HostParity = "strip" | "pass";

export interface Route {
  /** The called number. `*` stands for any run of characters and `?` for one. */
  readonly called: string;
  readonly to: Destination;
  /** Overrides the bearer's: OsmoMSC always reports 1 stop bit, and a mobile set to 8N1 may serve a 7E1 device. */
  readonly format?: CharacterFormat;
  /** MNCC does not carry the mobile's choice. */
  readonly flowControl: FlowControl;
  readonly parity: HostParity;
}
