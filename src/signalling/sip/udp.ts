/** SIP's UDP sockets (RFC 3261 18). Text is latin1 both ways, so that every byte passes unchanged. */

import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { Logger } from "pino";
import { hostPort, isUnspecified } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress } from "../../core/routing/route.js";

/** The system's code for an error, such as EADDRINUSE, or else its message. */
export function errorText(error: unknown): string {
  return error instanceof Error ? ((error as NodeJS.ErrnoException).code ?? error.message) : String(error);
}

const BIND_ADVICE = new Map([
  ["EADDRINUSE", "the port is already in use"],
  ["EADDRNOTAVAIL", "this machine has no such address"],
  ["EACCES", "this user may not open that port"],
]);

// With `ipv6Only`, `::` and `0.0.0.0` can share a port, and no source is an IPv4-mapped address.
const socketFor = (address: string): Socket =>
  createSocket(isIPv6(address) ? { type: "udp6", ipv6Only: true } : { type: "udp4" });

/** The source address that the system would use towards a peer. Connecting a UDP socket sends nothing. */
export async function sourceAddressTowards(peer: Hop): Promise<string> {
  const probe = socketFor(peer.address);
  try {
    probe.connect(peer.port, peer.address);
    await once(probe, "connect");
    return probe.address().address;
  } finally {
    probe.close();
  }
}

export class UdpSocket {
  readonly address: SipAddress;

  private constructor(
    private readonly socket: Socket,
    private readonly log: Logger,
  ) {
    const { address, port } = socket.address();
    this.address = { transport: "udp", host: address, port };
    socket.on("error", (error) => log.warn({ error: errorText(error) }, "SIP socket error"));
  }

  static async bind({ host, port }: SipAddress, log: Logger): Promise<UdpSocket> {
    let socket: Socket | undefined;
    try {
      const { address } = await lookup(host);
      socket = socketFor(address);
      socket.bind(port, address);
      await once(socket, "listening");
      return new UdpSocket(socket, log);
    } catch (error) {
      socket?.close();
      const why = BIND_ADVICE.get(errorText(error)) ?? errorText(error);
      throw new Error(`Cannot listen for SIP on udp:${hostPort(host, port)}: ${why}.`, { cause: error });
    }
  }

  onMessage(receive: (text: string, source: Hop) => void): void {
    this.socket.on("message", (data, source) => receive(data.toString("latin1"), source));
  }

  /** Our `host:port` as the peer must see it in Via and Contact. */
  async sentBy(peer: Hop): Promise<string> {
    const { host, port } = this.address;
    return hostPort(isUnspecified(host) ? await sourceAddressTowards(peer) : host, port);
  }

  /** Never rejects. Resolves with the error if the system refused the datagram. */
  async send(text: string, { address, port }: Hop): Promise<string | undefined> {
    try {
      await new Promise<void>((resolve, reject) => {
        const data = Buffer.from(text, "latin1");
        this.socket.send(data, port, address, (error) => (error ? reject(error) : resolve()));
      });
      return undefined;
    } catch (error) {
      this.log.debug({ to: hostPort(address, port), error: errorText(error) }, "SIP message not sent");
      return errorText(error);
    }
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.socket.close(resolve));
  }
}
