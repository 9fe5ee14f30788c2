/** Where a request goes (RFC 3261 8.1.2, 12.2.1.1). */

import { isIP } from "node:net";
import { hostPort, targetOf } from "../../../codecs/sip/address.js";
import { parseNameAddr } from "../../../codecs/sip/fields.js";
import { SIP_PORTS } from "../../core/routing/peer-options.js";
import type { SipAddress, SipPeer } from "../../core/routing/route.js";
import type { Link } from "./link.js";
import type { Locator } from "./locator.js";
import type { RequestOutline } from "./outline.js";

/** The way to the peer of one Call-ID. */
export interface Path {
  readonly peer: SipPeer;
  /** By which the first request went or came. */
  readonly link: Link;
}

export interface Network {
  readonly locator: Locator;
  /** Whether an address is the peer's own, or one that it is allowed. */
  readonly owns: (peer: SipPeer, address: string) => boolean;
}

export const firstHopOf = ({ proxy, peer }: SipPeer): SipAddress => proxy ?? peer;

export const transportParam = ({ transport }: Pick<SipAddress, "transport">): string =>
  transport === "udp" ? "" : `;transport=${transport}`;

/** As it stands in a URI. A port would keep the next server from using SRV. */
export const domainOf = ({ host, port, defaultPort }: SipAddress): string =>
  defaultPort ? host : hostPort(host, port);

/** The route set that an outbound proxy gives a first request (8.1.1.1). */
export const preloadedRoute = ({ proxy }: SipPeer): string[] =>
  proxy ? [`<sip:${domainOf(proxy)}${transportParam(proxy)};lr>`] : [];

/**
 * A request in a dialog follows its Route or Contact, but only to the peer's own addresses. So a peer
 * cannot aim us at a third party, and one that names its address behind a NAT is still reached.
 */
export async function linkInDialog(
  { uri, route }: RequestOutline,
  { peer, link }: Path,
  network: Network,
): Promise<Link> {
  const target = targetOf(route === undefined ? uri : (parseNameAddr(route)?.uri ?? ""));
  if (peer.proxy || peer.latch || target?.transport !== link.transport) return link;
  const { host, port } = target;
  // Another server under the trunk's name would not know the dialog.
  if (host === peer.peer.host && !isIP(host) && (port === undefined || port === link.peer.port)) return link;

  const { transport } = link;
  const address = {
    transport,
    host,
    port: port ?? SIP_PORTS[transport],
    defaultPort: port === undefined,
  };
  const hops = await network.locator.locate(address).catch(() => []);
  const own = hops.find(
    ({ address: each }) =>
      each === link.peer.address || (isIP(each) === isIP(link.peer.address) && network.owns(peer, each)),
  );
  return own ? link.towards(own, isIP(host) ? undefined : host) : link;
}
