/** Tells which trunk or MSC a request comes from. Nobody else may place a call. */

import { lookup } from "node:dns/promises";
import { isIP, SocketAddress } from "node:net";
import type { Logger } from "pino";
import { hostPort } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipPeer, Trunk } from "../../core/routing/route.js";

/** Names are looked up in the background, so that no request can cause a look-up. */
const REFRESH_MS = 60_000;
/** Each stranger is logged once, until this many have been. */
const MAX_STRANGERS = 256;

export type KnownPeer =
  { readonly kind: "trunk"; readonly peer: Trunk } | { readonly kind: "msc"; readonly peer: SipPeer };

/** In the form in which a socket reports a source. */
function canonical(address: string): string {
  const family = isIP(address) === 6 ? "ipv6" : "ipv4";
  return new SocketAddress({ address, family }).address.replace(/^::ffff:(?=\d+\.)/, "");
}

export class PeerTable {
  private readonly addresses = new Map<KnownPeer, readonly string[]>();
  private readonly strangers = new Set<string>();
  private readonly timer: NodeJS.Timeout;

  constructor(
    trunks: readonly Trunk[],
    mscs: readonly SipPeer[],
    private readonly log: Logger,
  ) {
    const known: KnownPeer[] = [
      ...trunks.map((peer) => ({ kind: "trunk", peer }) as const),
      ...mscs.map((peer) => ({ kind: "msc", peer }) as const),
    ];
    for (const each of known) {
      const { host } = each.peer.peer;
      this.addresses.set(each, isIP(host) ? [canonical(host)] : []);
    }
    this.refresh();
    this.timer = setInterval(() => this.refresh(), REFRESH_MS).unref();
  }

  /** The port decides only between peers that share an address, since many send from another than they listen on. */
  find({ address, port }: Hop): KnownPeer | undefined {
    const source = canonical(address);
    const there = [...this.addresses].flatMap(([known, addresses]) =>
      addresses.includes(source) ? [known] : [],
    );
    const found = there.find(({ peer }) => peer.peer.port === port) ?? there[0];
    if (!found && this.strangers.size < MAX_STRANGERS && !this.strangers.has(source)) {
      this.strangers.add(source);
      this.log.warn(
        `Calls from ${hostPort(source, port)} are refused: it is neither a trunk nor in mobile.peers.`,
      );
    }
    return found;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private refresh(): void {
    for (const known of this.addresses.keys()) {
      const { host } = known.peer.peer;
      if (isIP(host)) continue;
      lookup(host, { all: true }).then(
        (found) =>
          this.addresses.set(
            known,
            found.map(({ address }) => canonical(address)),
          ),
        // The last addresses stay in force.
        () => this.log.debug(`The name ${host} of ${known.peer.name} does not resolve.`),
      );
    }
  }
}
