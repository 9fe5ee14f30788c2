/** A simulated terminal at one end of a circuit, as a Node stream. */

import { Duplex } from "node:stream";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import { OctetPort } from "../core/legs/octet-port.js";

export class Terminal extends Duplex {
  private readonly port: OctetPort;
  private pending: { octets: Uint8Array; done: () => void } | undefined;
  private wanted = true;
  private over = false;

  constructor(private readonly circuit: CircuitEnd) {
    super();
    this.port = new OctetPort(circuit);
    this.port.open();
  }

  /** All that was written has left the circuit. */
  get sent(): boolean {
    return this.writableLength === 0 && this.circuit.fromParty.length === 0;
  }

  /** Characters that the mobile has taken for sending. */
  get taken(): number {
    return this.circuit.fromParty.delivered;
  }

  /** The reader fell so far behind that data was lost. Only a transparent call cannot wait for it. */
  get overrun(): boolean {
    return this.circuit.toParty.overflowed > 0;
  }

  /** Moves data between the stream and the circuit. */
  pump(): void {
    if (this.over) return;
    // Finishing one write starts the next, and a terminal may write each character by itself.
    for (let pending = this.pending; pending; pending = this.pending) {
      pending.octets = pending.octets.subarray(this.port.write(pending.octets));
      if (pending.octets.length > 0) break;
      this.pending = undefined;
      pending.done();
    }
    if (this.wanted) this.deliver();
  }

  /** The call is over: the reader gets what is left, and then the end. `refill` adds what found no room before. */
  hangUp(refill?: () => void): void {
    if (this.over) return;
    this.over = true;
    while (this.deliver()) refill?.();
    this.push(null);
  }

  override _write(octets: Uint8Array, _encoding: string, done: () => void): void {
    this.pending = { octets, done };
  }

  override _read(): void {
    this.wanted = true;
  }

  /** False if the circuit was empty. */
  private deliver(): boolean {
    const waiting = this.circuit.toParty.available;
    if (waiting === 0) return false;
    const octets = Buffer.alloc(waiting);
    const count = this.port.read(octets);
    if (count > 0) this.wanted = this.push(octets.subarray(0, count));
    return true;
  }
}
