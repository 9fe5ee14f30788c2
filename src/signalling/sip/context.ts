/** What the endpoint lends to its calls. */

import type { Logger } from "pino";
import type { SipPeer } from "../../core/routing/route.js";
import type { Health } from "../health.js";
import type { CallCore } from "./call-core.js";
import type { Call } from "./call.js";
import type { Link } from "./link.js";
import type { Path } from "./next-hop.js";
import { nameOf } from "./peer-name.js";

/** The calls that have not been cleared. A call adds and removes itself. */
export class CallTable {
  /** By name, so that calls from before a reload count against `maxCalls`. */
  private readonly byPeer = new Map<string, Set<Call>>();

  add(call: Call): void {
    const name = nameOf(call.peer);
    this.byPeer.set(name, (this.byPeer.get(name) ?? new Set<Call>()).add(call));
  }

  delete(call: Call): void {
    const name = nameOf(call.peer);
    const calls = this.byPeer.get(name);
    if (calls?.delete(call) && calls.size === 0) this.byPeer.delete(name);
  }

  all(): Call[] {
    return [...this.byPeer.values()].flatMap((calls) => [...calls]);
  }

  countWith(peer: SipPeer): number {
    return this.byPeer.get(nameOf(peer))?.size ?? 0;
  }
}

export interface CallContext {
  readonly log: Logger;
  readonly calls: CallTable;
}

export interface DialContext extends CallContext {
  readonly health: WeakMap<SipPeer, Health>;
  /** To each of a peer's servers, in the order in which to try them. Rejects with a clause. */
  linksTo(peer: SipPeer): Promise<Link[]>;
  /** Gives nothing when the endpoint is full or closing. An errand may go on until it has closed. */
  createCore(callId: string, path: Path, forErrand?: boolean): CallCore | undefined;
}

/** What a call or a registration has shown of a peer. Where there is a probe, that alone decides. */
export function sawPeer(context: DialContext, peer: SipPeer, state: "up" | "down", reason: string): void {
  if (!peer.probe) context.health.get(peer)?.set(state, reason);
}
