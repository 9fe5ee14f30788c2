/** What is spoken to a host, without the socket: octets in, octets out, and the circuit on the other side. */

import type { LegReport } from "../legs/leg.js";

/** No more data is taken from the circuit while this much waits for a host that does not read. */
export const DATA_BACKLOG = 4096;

export interface HostLink {
  /** Octets that have been sent, but that the kernel has not taken yet. */
  readonly backlog: number;
  /** `characters` is how many of the circuit's characters the octets stand for. */
  send(octets: Uint8Array, characters: number): void;
  /** The call can be answered. */
  ready(): void;
  /** The host does not speak the protocol. `complaint` follows its name in a sentence. */
  incompatible(complaint: string): void;
  /** For the log. `remark` follows the host's name in a sentence. */
  note(remark: string): void;
}

export interface HostProtocol {
  /** The connection is up. Times are in milliseconds. */
  open(now: number): void;
  /** Says how many octets it took. The rest has to be offered again. */
  receive(octets: Uint8Array): number;
  /** Sends what is due. */
  step(now: number): void;
  /** Nothing that was read from the circuit is still to be sent. */
  readonly flushed: boolean;
  /** The other party has left, so nobody will make room for the host's data. */
  ignoreData?(): void;
  /** The last chance to send. */
  close?(): void;
  report(): LegReport;
}
