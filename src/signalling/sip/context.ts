/** What the endpoint lends to its calls. */

import type { Logger } from "pino";
import type { SipPeer } from "../../core/routing/route.js";
import type { CallCore } from "./call-core.js";
import type { Call } from "./call.js";
import type { Link } from "./link.js";
import type { Path } from "./next-hop.js";

/** The calls that have not been cleared. A call adds and removes itself. */
export class CallTable {
  private readonly byPeer = new Map<SipPeer, Set<Call>>();

  add(call: Call): void {
    this.byPeer.set(call.peer, (this.byPeer.get(call.peer) ?? new Set<Call>()).add(call));
  }

  delete(call: Call): void {
    this.byPeer.get(call.peer)?.delete(call);
  }

  all(): Call[] {
    return [...this.byPeer.values()].flatMap((calls) => [...calls]);
  }

  countWith(peer: SipPeer): number {
    return this.byPeer.get(peer)?.size ?? 0;
  }
}

export interface CallContext {
  readonly log: Logger;
  readonly calls: CallTable;
}

export interface DialContext extends CallContext {
  /** The peers that have stopped answering OPTIONS. */
  readonly down: Set<SipPeer>;
  /** To each of a peer's servers, in the order in which to try them. Rejects with a clause. */
  linksTo(peer: SipPeer): Promise<Link[]>;
  /** Gives nothing when the endpoint is full or closing. An errand may go on until it has closed. */
  createCore(callId: string, path: Path, forErrand?: boolean): CallCore | undefined;
}
