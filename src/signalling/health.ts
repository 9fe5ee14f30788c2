import type { PeerState } from "../core/routing/peer-state.js";

/** Whether a peer is there, as last seen. */
export class Health {
  state: PeerState["state"] = "unknown";
  reason = "Nothing has been heard of it yet.";
  since = Date.now();

  /** Says whether the state has changed. */
  set(state: "up" | "down", reason: string): boolean {
    this.reason = reason;
    if (state === this.state) return false;
    this.state = state;
    this.since = Date.now();
    return true;
  }
}
