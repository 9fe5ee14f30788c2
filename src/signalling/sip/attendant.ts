/** The registration and the probe of one peer, which follow it through reloads. */

import { hostPort } from "../../../codecs/sip/address.js";
import type { PeerState } from "../../core/routing/peer-state.js";
import type { SipPeer } from "../../core/routing/route.js";
import { Health } from "../health.js";
import type { DialContext } from "./context.js";
import type { KnownPeer } from "./peers.js";
import { Probe } from "./probe.js";
import { Registration } from "./registration.js";

const wayTo = (peer: SipPeer): unknown[] => [peer.peer, peer.proxy, peer.publicAddress];
const accountOf = (peer: SipPeer): unknown[] => [peer.username, peer.authUsername, peer.password?.()];

export class Attendant {
  private registration: Registration | undefined;
  private probe: Probe | undefined;
  private health = new Health();

  /** `vacated` resolves once earlier bindings are gone: their removal must not overtake a new one. */
  constructor(
    private known: KnownPeer,
    private readonly context: DialContext,
    private vacated: Promise<unknown>,
    mayRegister: boolean,
  ) {
    context.health.set(known.peer, this.health);
    this.startProbe();
    if (mayRegister) this.register();
  }

  get state(): PeerState {
    const { kind, peer } = this.known;
    const { transport, host, port } = peer.peer;
    const { state, reason, since } = this.health;
    return {
      ...{ kind, name: peer.name, address: `${transport}:${hostPort(host, port)}`, state, reason, since },
      calls: this.context.calls.countWith(peer),
      maxCalls: peer.maxCalls ?? null,
      registration: this.registration?.state ?? null,
    };
  }

  /** What the change does not touch goes on undisturbed. */
  update(known: KnownPeer, mayRegister: boolean): void {
    const before = this.known.peer;
    const changed = (keys: (peer: SipPeer) => unknown[]): boolean =>
      JSON.stringify(keys(before)) !== JSON.stringify(keys(known.peer));
    this.known = known;
    const moved = changed((peer) => [wayTo(peer), Boolean(peer.probe)]);
    if (moved) this.health = new Health();
    this.context.health.set(known.peer, this.health);
    if (changed((peer) => [wayTo(peer), accountOf(peer), peer.probe])) this.startProbe();
    if (mayRegister && changed((peer) => [wayTo(peer), accountOf(peer), peer.register])) {
      void this.unregister();
      this.register();
    }
  }

  unregister(): Promise<unknown> {
    return (this.vacated = Promise.all([this.vacated, this.registration?.stop()]).then(() => undefined));
  }

  stop(): Promise<unknown> {
    this.probe?.stop();
    return this.unregister();
  }

  private startProbe(): void {
    const { peer } = this.known;
    this.probe?.stop();
    this.probe = peer.probe ? new Probe(peer, this.health, this.context) : undefined;
  }

  private register(): void {
    const { peer } = this.known;
    this.registration = peer.register ? new Registration(peer, this.context, this.vacated) : undefined;
  }
}
