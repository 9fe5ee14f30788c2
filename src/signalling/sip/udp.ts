/** SIP's UDP sockets (RFC 3261 18). Text is latin1 both ways, so that every byte passes unchanged. */

import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { Logger } from "pino";
import { hostPort, isUnspecified } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress } from "../../core/routing/route.js";
import { errorText, type Link, type Receiver } from "./link.js";

/** Room for a burst of some thousand messages while the main thread is busy. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 4 << 20;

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
  readonly near: Hop;

  private constructor(
    private readonly socket: Socket,
    private readonly log: Logger,
    receive: Receiver,
  ) {
    const { address, port } = socket.address();
    this.address = { transport: "udp", host: address, port };
    this.near = { address, port };
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
    socket.on("error", (error) => log.warn({ error: errorText(error) }, "SIP socket error"));
    socket.on("message", (data, source) => receive(data.toString("latin1"), this.linkTo(source)));
  }

  static async bind({ address, port }: Hop, log: Logger, receive: Receiver): Promise<UdpSocket> {
    const socket = socketFor(address);
    try {
      socket.bind(port, address);
      await once(socket, "listening");
      return new UdpSocket(socket, log, receive);
    } catch (error) {
      socket.close();
      throw error;
    }
  }

  linkTo(peer: Hop): Link {
    return new UdpLink(this, peer);
  }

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

class UdpLink implements Link {
  readonly transport = "udp";
  readonly broken = undefined;

  constructor(
    private readonly socket: UdpSocket,
    readonly peer: Hop,
  ) {}

  get near(): Hop {
    return this.socket.near;
  }

  send(text: string): Promise<string | undefined> {
    return this.socket.send(text, this.peer);
  }

  async local(): Promise<Hop> {
    const { host, port } = this.socket.address;
    return { address: isUnspecified(host) ? await sourceAddressTowards(this.peer) : host, port };
  }

  towards(hop: Hop): Link {
    return new UdpLink(this.socket, hop);
  }

  keep(): void {
    // There is no connection to keep.
  }
}
