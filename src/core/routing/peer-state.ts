/** What is known of a trunk or an MSC now. */

export interface RegistrationState {
  readonly state: "pending" | "registered" | "failed" | "removed";
  /** A sentence. */
  readonly reason: string;
}

export interface PeerState {
  readonly kind: "trunk" | "msc";
  /** The MSC on MNCC is "mncc". */
  readonly name: string;
  /** Such as "udp:192.0.2.9:5060", or the path of the MNCC socket. */
  readonly address: string;
  /** Without a probe, a SIP peer is as its last call or registration found it, and "unknown" before that. */
  readonly state: "up" | "down" | "unknown";
  /** A sentence. */
  readonly reason: string;
  /** When `state` last changed, in milliseconds since 1970. */
  readonly since: number;
  readonly calls: number;
  readonly maxCalls: number | null;
  readonly registration: RegistrationState | null;
}
