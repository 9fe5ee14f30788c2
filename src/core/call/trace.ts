/** The signalling messages of one party of a call, as they were on the wire. */

import type { Endpoint } from "./party.js";

export interface Signal {
  /** Milliseconds since 1970, with a fraction. */
  readonly at: number;
  readonly protocol: "sip" | "mncc" | "nmt";
  /** As the gateway sees it. */
  readonly direction: "in" | "out";
  /** Such as "INVITE", "183 Session Progress" or "SETUP_IND". A peer may have chosen its words. */
  readonly label: string;
  /** Only for a message that went over IP. */
  readonly path?: {
    readonly transport: "udp" | "tcp" | "tls";
    readonly local: Endpoint;
    readonly remote: Endpoint;
  };
  /** The message, with any credentials blanked. It is built on each call. */
  octets?(): Uint8Array;
}

/** A call's set-up and its latest messages are kept. Those between give way. */
const KEPT = { first: 16, signals: 48, octets: 48 * 1024 };

export class Trace {
  /** The call's identifier, for the log, once call control has given it one. */
  call: string | undefined;
  /** Oldest first. It goes on growing after the call's record, while the clearing is confirmed. */
  readonly signals: Signal[] = [];
  /** How many have been dropped, and the index in `signals` before which they were. */
  omitted = 0;
  omittedAt = 0;
  /** Hears every further signal, kept or not. */
  watcher: ((signal: Signal) => void) | undefined;

  private readonly sizes: number[] = [];
  private size = 0;

  /** `size` is the memory that the signal's message holds, in octets. */
  add(signal: Signal, size = 0): void {
    const { signals, sizes } = this;
    signals.push(signal);
    sizes.push(size);
    this.size += size;
    if (this.omitted === 0 && signals.length <= KEPT.first && this.size <= KEPT.octets / 2) this.omittedAt++;
    while (signals.length > KEPT.signals || this.size > KEPT.octets) {
      signals.splice(this.omittedAt, 1);
      this.size -= sizes.splice(this.omittedAt, 1)[0]!;
      this.omitted++;
    }
    this.watcher?.(signal);
  }
}
