/** A fixed leg to a host: the life of its connection. What is spoken on it is in core/host. */

import { CAUSE, type Cause } from "../../codecs/cause.js";
import type { CircuitEnd } from "../core/circuit/circuit.js";
import { createHostProtocol, type HostProtocol } from "../core/host/index.js";
import type { Leg, LegReport } from "../core/legs/leg.js";
import type { HostPlan } from "../core/pipeline/plan.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { HostSocket } from "./host-socket.js";

const CONNECT_WAIT_MS = 10_000;
/** How long a closed call's socket stays, for the host to take the last data and close its side. */
const LINGER_MS = 30_000;
/** The pause after each read that is thrown away, or a host that goes on sending would take the core. */
const DISCARD_PAUSE_MS = 10;
const KEEP_ALIVE_MS = 60_000;

export interface HostListener {
  connected(): void;
  progress(text: string): void;
  ended(cause: Cause): void;
}

export class HostLeg implements Leg {
  stopped = false;

  private readonly socket: HostSocket;
  private readonly protocol: HostProtocol;
  private readonly name: string;
  /** Read from the host, and not yet in the circuit. The socket is paused while there is any. */
  private pending: Uint8Array = new Uint8Array(0);
  private connected = false;
  private started = false;
  /** The protocol has opened, and the call has been answered. */
  private ready = false;
  /** Why the host is gone. It is reported when its last data is in the circuit. */
  private gone: Cause | undefined;

  constructor(
    private readonly plan: HostPlan,
    private readonly end: CircuitEnd,
    private readonly listener: HostListener,
  ) {
    const socket = (this.socket = new HostSocket((octets) => this.take(octets), plan.descriptor));
    this.name = hostAndPort(plan.host, plan.port);
    this.protocol = createHostProtocol(plan, end, {
      get backlog() {
        return socket.writable ? socket.writableLength : 0;
      },
      send: (octets, characters) => socket.send(octets, characters),
      ready: () => {
        this.ready = true;
        listener.connected();
      },
      incompatible: (complaint) => {
        this.gone ??= this.cause(CAUSE.incompatibleDestination, complaint);
      },
      note: (remark) => listener.progress(`the host ${this.name} ${remark}`),
    });
    socket.on("end", () => (this.gone ??= this.causeOfEnd()));
    socket.on("error", (error: NodeJS.ErrnoException) => (this.gone ??= this.causeOf(error)));
    if (plan.descriptor !== undefined) this.opened();
  }

  get flushed(): boolean {
    return this.socket.writableLength === 0 && this.protocol.flushed;
  }

  get unconfirmed(): number {
    return this.socket.unwritten;
  }

  connect(): void {
    const { socket } = this;
    socket.on("connect", () => this.opened());
    socket.on("timeout", () => {
      this.gone ??= this.cause(CAUSE.noUserResponding, `did not respond within ${CONNECT_WAIT_MS / 1000} s`);
      socket.destroy();
    });
    socket.setTimeout(CONNECT_WAIT_MS).connect(this.plan.port, this.plan.host);
  }

  /** Moves data both ways. */
  poll(now: number): void {
    if (this.stopped) return;
    if (this.pending.length > 0 && this.take(this.pending)) this.socket.resume();
    // This goes on after a failed write, or the circuit would overflow before the host's last data is through.
    if (this.connected && !this.gone) this.protocol.step(now);
    // A host that has called, written and closed wants its data delivered, not the call given up.
    const awaitingAnswer =
      this.plan.descriptor !== undefined && !this.started && this.end.fromParty.length > 0;
    if (this.gone && this.pending.length === 0 && !awaitingAnswer) {
      this.stopped = true;
      this.listener.ended(this.gone);
    }
  }

  start(): void {
    // A host needs no start-up: what it sends early waits in the circuit.
    this.started = true;
  }

  stop(): void {
    this.stopped = true;
  }

  otherPartyLeft(): void {
    this.protocol.ignoreData?.();
  }

  report(): LegReport {
    const { unwritten, sendError } = this.socket;
    return {
      ...this.protocol.report(),
      unwritten,
      ...(sendError && { sendError: sendError.code ?? sendError.message }),
    };
  }

  close(): void {
    this.stopped = true;
    const { socket } = this;
    if (!this.connected || socket.destroyed) {
      socket.destroy();
      return;
    }
    this.protocol.close?.();
    // Closing with data unread would send a reset, and the host could lose what we sent last.
    const linger = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once("close", () => clearTimeout(linger));
    socket.end();
    socket.resume();
  }

  private opened(): void {
    this.socket.setTimeout(0).setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    this.connected = true;
    this.protocol.open(performance.now());
  }

  /** False pauses the socket, which leaves its buffer to us. */
  private take(octets: Uint8Array): boolean {
    if (this.stopped) {
      setTimeout(() => this.socket.resume(), DISCARD_PAUSE_MS).unref();
      return false;
    }
    this.pending = octets.subarray(this.protocol.receive(octets));
    return this.pending.length === 0;
  }

  private causeOfEnd(): Cause {
    // The kernel reports a reset once. If a write got it, reading ends as after an orderly close, and only
    // EPIPE says that the host's FIN, and so all of its data, had come first.
    const { sendError } = this.socket;
    if (sendError && sendError.code !== "EPIPE") return this.causeOf(sendError);
    return this.ready
      ? this.cause(CAUSE.normalClearing, "closed the connection")
      : this.cause(
          CAUSE.destinationOutOfOrder,
          "closed the connection before it had agreed to COM-PORT-OPTION",
        );
  }

  private causeOf({ code = "unknown error" }: NodeJS.ErrnoException): Cause {
    if (this.connected) {
      return {
        value: CAUSE.normalUnspecified,
        reason: `The connection to the host ${this.name} broke (${code}).`,
      };
    }
    return this.cause(
      CAUSE.destinationOutOfOrder,
      code === "ECONNREFUSED" ? "refused the connection" : `cannot be reached (${code})`,
    );
  }

  private cause(value: number, predicate: string): Cause {
    return { value, reason: `The host ${this.name} ${predicate}.` };
  }
}
