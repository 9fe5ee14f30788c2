/** What a carrier or an MSC asks of the SIP side. The names are those of docs/trunks.md. */

export type SipTransport = "udp" | "tcp" | "tls";

/** RFC 3261 19.1.2 */
export const SIP_PORTS = { udp: 5060, tcp: 5060, tls: 5061 };

export interface SipAddress {
  readonly transport: SipTransport;
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** No port was written, so SRV records may name others (RFC 3263 4.2). */
  readonly defaultPort?: boolean;
}

/** A function, so that no log line or dump of the configuration can hold its text. */
export type Secret = () => string;

export type DigestAlgorithm = "MD5" | "SHA-256";

export interface Subnet {
  readonly address: string;
  readonly prefix: number;
}

export interface PeerOptions {
  readonly proxy?: SipAddress;
  readonly publicAddress?: string | undefined;
  readonly username?: string;
  readonly authUsername?: string;
  readonly password?: Secret;
  /** The seconds to ask for, or 0. */
  readonly register?: number;
  readonly fromUser?: string;
  readonly identity?: "from" | "asserted";
  readonly allow?: readonly Subnet[];
  /** What its calls have to prove. */
  readonly challenge?: {
    readonly username: string;
    readonly password: Secret;
    readonly algorithms: readonly DigestAlgorithm[];
  };
  /** It is an NMT exchange. */
  readonly nmt?: boolean;
  readonly sipI?: boolean;
  readonly latch?: boolean;
  /** Both in seconds, or 0. */
  readonly sessionTimer?: number;
  readonly probe?: number;
  readonly maxCalls?: number;
  readonly callRate?: number;
}

export interface SipSettings {
  readonly listen: readonly SipAddress[];
  /** In PEM. */
  readonly tls?: {
    readonly certificate?: string;
    readonly key?: Secret;
    readonly ca?: string;
    readonly verifyClients: boolean;
  };
  /** Name servers, as "ADDRESS:PORT". */
  readonly dns?: readonly string[];
  readonly maxConnections?: number;
}
