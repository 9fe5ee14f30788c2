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

  /** Moves data between the stream and the circuit. */
  pump(): void {
    if (this.over) return;
    const { pending } = this;
    if (pending) {
      pending.octets = pending.octets.subarray(this.port.write(pending.octets));
      if (pending.octets.length === 0) {
        this.pending = undefined;
        pending.done();
      }
    }
    if (this.wanted) this.deliver();
  }

  /** The call is over: the reader gets what is left, and then the end. */
  hangUp(): void {
    if (this.over) return;
    this.over = true;
    this.deliver();
    this.push(null);
  }

  override _write(octets: Uint8Array, _encoding: string, done: () => void): void {
    this.pending = { octets, done };
  }

  override _read(): void {
    this.wanted = true;
  }

  private deliver(): void {
    const waiting = this.circuit.toParty.available;
    if (waiting === 0) return;
    const octets = Buffer.alloc(waiting);
    const count = this.port.read(octets);
    if (count > 0) this.wanted = this.push(octets.subarray(0, count));
  }
}
