/** Tells which trunk or MSC a call comes from. Nobody else may place one. */

import type { Logger } from "pino";
import { hostPort } from "../../../codecs/sip/address.js";
import type { SipRequest } from "../../../codecs/sip/message.js";
import { numberOf } from "../../../codecs/sip/number.js";
import type { Reply } from "../../../codecs/sip/response.js";
import type { SipPeer, Trunk } from "../../core/routing/route.js";
import { within } from "../subnets.js";
import { Challenger, credentialsIn } from "./challenger.js";
import { Guesses } from "./guesses.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./link.js";
import type { Locator } from "./locator.js";
import { firstHopOf } from "./next-hop.js";
import { REPLY } from "./screening.js";
import type { Standing } from "./streams.js";

/** Each refused source is logged once, until this many have been. */
const MAX_WARNINGS = 256;

export type KnownPeer =
  { readonly kind: "trunk"; readonly peer: Trunk } | { readonly kind: "msc"; readonly peer: SipPeer };

class Entry {
  /** The ports at each of its addresses. */
  hops = new Map<string, number[]>();
  private readonly allowed: ((address: string) => boolean) | undefined;
  private credit: number;
  private creditedAt = performance.now();

  constructor(readonly known: KnownPeer) {
    const { allow, callRate = LIMITS.callRate } = known.peer;
    this.allowed = allow && within(allow);
    this.credit = callRate;
  }

  owns(address: string): boolean {
    return this.hops.has(address) || (this.allowed?.(address) ?? false);
  }

  /** Whether a call from there could be this peer's. */
  mayCallFrom(address: string): boolean {
    return this.owns(address) || (this.known.peer.challenge !== undefined && !this.allowed);
  }

  /** A second's calls may come at once. */
  withinRate(): boolean {
    const { callRate = LIMITS.callRate } = this.known.peer;
    const now = performance.now();
    this.credit = Math.min(callRate, this.credit + (callRate * (now - this.creditedAt)) / 1000);
    this.creditedAt = now;
    return this.credit >= 1 && this.credit-- > 0;
  }
}

export class PeerTable {
  private entries: readonly Entry[] = [];
  /** Also the peers that a reload has replaced, for as long as a call holds them. */
  private readonly byPeer = new WeakMap<SipPeer, Entry>();
  private readonly challenger = new Challenger();
  private readonly guesses = new Guesses();
  private readonly warned = new Set<string>();
  private readonly timer: NodeJS.Timeout;

  constructor(
    known: readonly KnownPeer[],
    private readonly locator: Locator,
    private readonly log: Logger,
  ) {
    this.replace(known);
    // Names are looked up in the background, so that no stranger's request can cause a look-up.
    this.timer = setInterval(() => this.refresh(), LIMITS.nameCacheMs / 2).unref();
  }

  replace(known: readonly KnownPeer[]): void {
    const hopOf = ({ peer }: KnownPeer): string => JSON.stringify(firstHopOf(peer));
    const found = new Map(this.entries.map((entry) => [hopOf(entry.known), entry.hops]));
    this.entries = known.map((each) => new Entry(each));
    for (const entry of this.entries) {
      // Its calls must not be refused while its name is looked up again.
      entry.hops = found.get(hopOf(entry.known)) ?? entry.hops;
      this.byPeer.set(entry.known.peer, entry);
    }
    this.warned.clear();
    this.refresh();
  }

  owns(peer: SipPeer, address: string): boolean {
    return this.byPeer.get(peer)?.owns(address) ?? false;
  }

  /** A peer that has been removed may still connect, to end its calls. `inCalls` gives the peers that have any. */
  standingOf(address: string, inCalls: () => SipPeer[]): Standing {
    const { entries } = this;
    if (entries.some((entry) => entry.owns(address))) return "peer";
    if (inCalls().some((peer) => this.owns(peer, address))) return "peer";
    if (entries.some((entry) => entry.mayCallFrom(address))) return "stranger";
    this.warnOnce(
      address,
      `Connections from ${address} are refused: it is neither a trunk nor in mobile.peers.`,
    );
    return "barred";
  }

  /** The peer that an INVITE comes from, or its refusal. */
  identify(request: SipRequest, link: Link): KnownPeer | Reply {
    const found = this.find(request, link);
    if (!(found instanceof Entry)) return found;
    if (found.withinRate()) return found.known;
    this.warnOnce(
      `rate ${found.known.peer.name}`,
      `Calls from ${found.known.peer.name} beyond its callRate are refused.`,
    );
    return REPLY.unavailable;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private find(request: SipRequest, { transport, peer: { address, port } }: Link): Entry | Reply {
    const there = this.entries.filter((entry) => entry.mayCallFrom(address));
    // UDP's source can be forged, so a peer on TLS must not be taken on anything less.
    const possible = there.filter(
      ({ known }) => transport === "tls" || firstHopOf(known.peer).transport !== "tls",
    );
    const asking = possible.filter(({ known }) => known.peer.challenge);
    const credentials = asking.length > 0 ? credentialsIn(request) : undefined;

    // Several may share an address. Then the account decides, or the port, though many send from another.
    const best =
      possible.find(({ known: { peer } }) => peer.register && peer.username === numberOf(request.uri)) ??
      possible.find(({ hops }) => hops.get(address)?.includes(port)) ??
      possible.find(({ known }) => !known.peer.challenge);
    if (best && !best.known.peer.challenge && !credentials) return best;

    const from = `Calls from ${hostPort(address, port)} are refused`;
    if (asking.length === 0) {
      const why = there.length > 0 ? "its trunk is on TLS" : "it is neither a trunk nor in mobile.peers";
      this.warnOnce(address, `${from}: ${why}.`);
      return REPLY.forbidden;
    }
    const peers = asking.map(({ known }) => known.peer);
    if (!credentials) return this.challenger.challenge(peers, address);
    if (this.guesses.exhausted(address)) {
      this.warnOnce(
        `guesses ${address}`,
        `${from} for up to a minute: it has sent too many wrong passwords.`,
      );
      return REPLY.forbidden;
    }
    for (const entry of asking) {
      const verdict = this.challenger.verify(credentials, request.method, entry.known.peer, address);
      if (verdict !== "wrong")
        return verdict === "right" ? entry : this.challenger.challenge(peers, address, true);
    }
    this.guesses.countWrong(address);
    this.warnOnce(`password ${address}`, `${from}: its username or password is wrong.`);
    return REPLY.forbidden;
  }

  private warnOnce(key: string, sentence: string): void {
    if (this.warned.size >= MAX_WARNINGS || this.warned.has(key)) return;
    this.warned.add(key);
    this.log.warn(sentence);
  }

  private refresh(): void {
    for (const entry of this.entries) {
      const { peer } = entry.known;
      this.locator.locate(firstHopOf(peer)).then(
        (hops) => {
          entry.hops = new Map();
          for (const { address, port } of hops)
            entry.hops.set(address, [...(entry.hops.get(address) ?? []), port]);
        },
        // The last addresses stay in force.
        (error: unknown) =>
          this.warnOnce(`name ${peer.name}`, `${peer.name} cannot be found: ${(error as Error).message}.`),
      );
    }
  }
}
