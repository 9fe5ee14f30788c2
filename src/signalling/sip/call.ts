/** What calls in both directions share: the promises of `Party` to its listener. */

import type { Cause } from "../../../codecs/cause.js";
import type { Party, PartyCommand, PartyEvent, PartyListener, RemoteMedia } from "../../core/call/party.js";
import type { Trace } from "../../core/call/trace.js";
import type { SipPeer } from "../../core/routing/route.js";
import type { CallContext } from "./context.js";
import { Timers } from "./timers.js";

export abstract class Call implements Party {
  /** These stop when the call is cleared. Those of its core run on until the transactions end. */
  protected readonly timers = new Timers();
  protected listener: PartyListener | undefined;
  private clearedWith: Cause | undefined;

  constructor(
    readonly peer: SipPeer,
    private readonly context: CallContext,
    readonly trace: Trace,
  ) {
    context.calls.add(this);
  }

  abstract command(command: PartyCommand): void;

  /** Tells the peer, in the way that the call's state asks for. It runs at most once. */
  protected abstract release(cause: Cause): void;

  /** With this call, the peer has more than its `maxCalls`. */
  beyondLimit(): boolean {
    return this.context.calls.countWith(this.peer) > (this.peer.maxCalls ?? Infinity);
  }

  protected latched(remote: RemoteMedia): RemoteMedia {
    return this.peer.latch ? { ...remote, latch: true } : remote;
  }

  /** Why the call was cleared, if it has been. */
  protected cause(): Cause | undefined {
    return this.clearedWith;
  }

  clear(cause: Cause): void {
    if (this.end(cause)) this.release(cause);
  }

  /** Clears on the adapter's own account, so the peer and the listener are both told. */
  fail(cause: Cause): void {
    const { listener } = this;
    this.clear(cause);
    this.deliver(listener, { type: "cleared", cause, givenUp: true });
  }

  /** The peer has ended the call, or has none to end, so only the listener is told. */
  left(cause: Cause, { trunkFailed = false, givenUp = false } = {}): void {
    const { listener } = this;
    this.end(cause);
    this.deliver(listener, {
      type: "cleared",
      cause,
      ...(trunkFailed && { trunkFailed }),
      ...(givenUp && { givenUp }),
    });
  }

  emit(event: Exclude<PartyEvent, { type: "cleared" }>): void {
    this.deliver(
      this.listener,
      event.type === "media" ? { ...event, remote: this.latched(event.remote) } : event,
    );
  }

  private end(cause: Cause): boolean {
    if (this.clearedWith) return false;
    this.clearedWith = cause;
    this.listener = undefined;
    this.timers.stopAll();
    this.context.calls.delete(this);
    return true;
  }

  /** An exception must not unwind through sip.js, which would leave a transaction half moved. */
  private deliver(listener: PartyListener | undefined, event: PartyEvent): void {
    try {
      listener?.(event);
    } catch (error) {
      this.context.log.error(
        { call: this.trace.call, err: error, event: event.type },
        "A SIP call's listener failed",
      );
    }
  }
}
