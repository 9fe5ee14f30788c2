/** The way to one SIP peer, whatever the transport. */

import { hostPort } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipTransport } from "../../core/routing/peer-options.js";
import type { SipPeer } from "../../core/routing/route.js";

export interface Link {
  readonly transport: SipTransport;
  readonly peer: Hop;
  /** Our socket's own address, as far as it is known now. */
  readonly near: Hop;
  /** Why its connection has closed, if it has. The next message opens another. */
  readonly broken: string | undefined;
  /** Never rejects. Resolves with the reason if the message could not be sent. */
  send(text: string): Promise<string | undefined>;
  /** Where the peer can reach us. Rejects with a clause if it cannot be reached itself. */
  local(): Promise<Hop>;
  /** The link to another hop, by the same socket or connection if that serves. TLS expects the certificate of `name`. */
  towards(hop: Hop, name?: string): Link;
  /** The peer has been admitted, so its connection may stay. */
  keep(): void;
}

export type Receiver = (text: string, link: Link) => void;

/** Our `host:port` as the peer must see it in Via and Contact. */
export async function sentBy(link: Link, { publicAddress }: SipPeer): Promise<string> {
  const { address, port } = await link.local();
  return hostPort(publicAddress ?? address, port);
}

/** The system's code for an error, such as EADDRINUSE, or else its message. */
export function errorText(error: unknown): string {
  return error instanceof Error ? ((error as NodeJS.ErrnoException).code ?? error.message) : String(error);
}
