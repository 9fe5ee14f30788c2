/** A fixed leg to a TCP host. */

import { connect, type Socket } from "node:net";
import { CAUSE, type Cause } from "../../codecs/cause.js";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import type { Leg, LegReport } from "../core/legs/leg.js";
import { OctetPort } from "../core/legs/octet-port.js";
import type { HostPlan } from "../core/pipeline/plan.js";
import { hostAndPort } from "../core/routing/find-route.js";

const CONNECT_WAIT_MS = 10_000;
/** How long a closed call's socket stays, for the host to take the last data and close its side. */
const LINGER_MS = 30_000;
const KEEP_ALIVE_MS = 60_000;
/** What is read ahead of the circuit. The rest waits in the kernel, which holds the host back. */
const READ_OCTETS = 16_384;
/** What may wait for a host that does not read, beyond the kernel's buffer. */
const WRITE_OCTETS = 4096;

export interface HostListener {
  connected(): void;
  ended(cause: Cause): void;
}

export class HostLeg implements Leg {
  stopped = false;

  private socket: Socket | undefined;
  private readonly port: OctetPort;
  private readonly name: string;
  /** Read from the host, and not yet in the circuit. The socket is paused while there is any. */
  private pending: Uint8Array = new Uint8Array(0);
  private connected = false;
  /** Why the host is gone. It is reported when its last data is in the circuit. */
  private gone: Cause | undefined;

  constructor(
    private readonly plan: HostPlan,
    private readonly end: CircuitEnd,
    private readonly listener: HostListener,
  ) {
    this.port = new OctetPort(end);
    this.name = hostAndPort(plan.host, plan.port);
  }

  get flushed(): boolean {
    return (this.socket?.writableLength ?? 0) === 0;
  }

  connect(): void {
    const socket = connect({
      host: this.plan.host,
      port: this.plan.port,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
      timeout: CONNECT_WAIT_MS,
      onread: {
        buffer: Buffer.allocUnsafeSlow(READ_OCTETS),
        callback: (count, buffer) => this.take(buffer.subarray(0, count)),
      },
    });
    this.socket = socket;
    socket.on("connect", () => {
      socket.setTimeout(0);
      this.connected = true;
      this.port.open();
      this.listener.connected();
    });
    socket.on("timeout", () => {
      this.gone ??= {
        value: CAUSE.noUserResponding,
        reason: `The host ${this.name} did not respond within ${CONNECT_WAIT_MS / 1000} s.`,
      };
      socket.destroy();
    });
    socket.on(
      "end",
      () =>
        (this.gone ??= {
          value: CAUSE.normalClearing,
          reason: `The host ${this.name} closed the connection.`,
        }),
    );
    socket.on("error", (error: NodeJS.ErrnoException) => (this.gone ??= this.causeOf(error)));
  }

  /** Moves data both ways. */
  poll(): void {
    const { socket } = this;
    if (!socket || this.stopped) return;
    if (this.pending.length > 0 && this.take(this.pending)) socket.resume();
    const waiting = this.end.toParty.available;
    if (waiting > 0 && this.connected && socket.writable && socket.writableLength < WRITE_OCTETS) {
      const octets = Buffer.allocUnsafe(waiting);
      socket.write(octets.subarray(0, this.port.read(octets)));
    }
    if (this.gone && this.pending.length === 0) {
      this.stopped = true;
      this.listener.ended(this.gone);
    }
  }

  start(): void {
    // A host needs no start-up: what it sends early waits in the circuit.
  }

  stop(): void {
    this.stopped = true;
  }

  report(): LegReport {
    return { breaksDropped: this.port.breaks };
  }

  close(): void {
    this.stopped = true;
    const { socket } = this;
    if (!socket) return;
    if (!this.connected || socket.destroyed) {
      socket.destroy();
      return;
    }
    // Closing with data unread would send a reset, and the host could lose what we sent last.
    const linger = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once("close", () => clearTimeout(linger));
    socket.end();
    socket.resume();
  }

  /** False pauses the socket, which leaves its buffer to us. */
  private take(octets: Uint8Array): boolean {
    if (this.stopped) return true;
    this.pending = octets.subarray(this.port.write(octets));
    return this.pending.length === 0;
  }

  private causeOf({ code = "unknown error" }: NodeJS.ErrnoException): Cause {
    if (this.connected)
      return {
        value: CAUSE.normalUnspecified,
        reason: `The connection to the host ${this.name} broke (${code}).`,
      };
    const reason =
      code === "ECONNREFUSED"
        ? `The host ${this.name} refused the connection.`
        : `The host ${this.name} cannot be reached (${code}).`;
    return { value: CAUSE.destinationOutOfOrder, reason };
  }
}
