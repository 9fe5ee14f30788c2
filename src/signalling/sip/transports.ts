/** All of SIP's sockets, and the choice among them. */

import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import type { Logger } from "pino";
import { hostPort, isUnspecified } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress, SipSettings } from "../../core/routing/peer-options.js";
import { errorText, type Link, type Receiver } from "./link.js";
import { Streams, type Standing } from "./streams.js";
import { sourceAddressTowards, UdpSocket } from "./udp.js";

const BIND_ADVICE = new Map([
  ["EADDRINUSE", "the port is already in use"],
  ["EADDRNOTAVAIL", "this machine has no such address"],
  ["EACCES", "this user may not open that port"],
]);

export class Transports {
  private readonly sockets: UdpSocket[] = [];
  private readonly streams: Streams;

  constructor(
    private readonly settings: SipSettings,
    private readonly log: Logger,
    private readonly receive: Receiver,
    standingOf: (address: string) => Standing,
  ) {
    this.streams = new Streams(settings, log, receive, standingOf);
  }

  get addresses(): SipAddress[] {
    return [...this.sockets.map(({ address }) => address), ...this.streams.addresses];
  }

  /** Rejects with a sentence. */
  async listen(): Promise<void> {
    for (const { transport, host, port } of this.settings.listen) {
      try {
        const { address } = await lookup(host);
        if (transport === "udp")
          this.sockets.push(await UdpSocket.bind({ address, port }, this.log, this.receive));
        else await this.streams.listen(transport, { address, port });
      } catch (error) {
        await this.close();
        const why = BIND_ADVICE.get(errorText(error)) ?? errorText(error);
        throw new Error(`Cannot listen for SIP on ${transport}:${hostPort(host, port)}: ${why}.`, {
          cause: error,
        });
      }
    }
  }

  /** The links to those of an address's hops that we have a socket for. Rejects with a clause if there is none. */
  async linksTo({ transport, host }: SipAddress, hops: readonly Hop[]): Promise<Link[]> {
    if (transport !== "udp") return hops.map((peer) => this.streams.linkTo({ transport, peer, name: host }));
    const sockets = await Promise.all(hops.map((hop) => this.socketTowards(hop)));
    const links = sockets.flatMap((socket, i) => (socket ? [socket.linkTo(hops[i]!)] : []));
    if (links.length === 0) throw new Error(`no SIP listening address has the IP version of ${host}`);
    return links;
  }

  async close(): Promise<void> {
    await Promise.all([...this.sockets.map((socket) => socket.close()), this.streams.close()]);
  }

  private async socketTowards(peer: Hop): Promise<UdpSocket | undefined> {
    const sockets = this.sockets.filter(({ address }) => isIP(address.host) === isIP(peer.address));
    if (sockets.length < 2) return sockets[0];
    const source = await sourceAddressTowards(peer).catch(() => undefined);
    return sockets.find(({ address: { host } }) => host === source || isUnspecified(host)) ?? sockets[0];
  }
}
