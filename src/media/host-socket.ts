/**
 * A TCP socket on which a failed write ends only the sending direction. Node would destroy it, and with it
 * what the kernel has received from a host that wrote its last data and closed.
 */

import { Socket, type OnReadOpts, type SocketConstructorOpts } from "node:net";

/** What is read ahead of the circuit. The rest waits in the kernel, which holds the host back. */
const READ_OCTETS = 16_384;

export class HostSocket extends Socket {
  /** Why writing failed first. Nothing is written after it. */
  sendError: NodeJS.ErrnoException | undefined;
  /** Characters that the kernel has not taken: still waiting, or lost. */
  unwritten = 0;

  /** The characters in each write that is not over yet. */
  private readonly writes: number[] = [];

  /** `receive` returns false to pause the socket, and may then keep the octets until `resume`. */
  constructor(receive: (octets: Uint8Array) => boolean, descriptor?: number) {
    const options: SocketConstructorOpts & { onread: OnReadOpts } = {
      ...(descriptor !== undefined && { fd: descriptor, readable: true, writable: true }),
      allowHalfOpen: true,
      onread: {
        buffer: Buffer.allocUnsafeSlow(READ_OCTETS),
        callback: (count, buffer) => receive(buffer.subarray(0, count)),
      },
    };
    super(options);
    // Each write has to pass through `_write`.
    Object.assign(this, { _writev: null });
  }

  send(octets: Uint8Array, characters: number): void {
    this.unwritten += characters;
    if (!this.writable) return;
    this.writes.push(characters);
    this.write(octets);
  }

  override _write(chunk: Uint8Array, encoding: BufferEncoding, done: () => void): void {
    const finish = (error?: Error | null): void => {
      const characters = this.writes.shift()!;
      this.sendError ??= error ?? undefined;
      // Node reports no error for a write that `destroy` has cut short.
      if (!this.sendError && !this.destroyed) this.unwritten -= characters;
      done();
    };
    if (this.sendError) finish();
    else super._write(chunk, encoding, finish);
  }
}
