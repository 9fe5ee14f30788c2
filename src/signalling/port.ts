/** A number's TCP port: each connection to it is a call to the mobile, as when a head-end polls a meter. */

import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import type { Logger } from "pino";
import type { Endpoint, Party, PartyListener, SetupHandler } from "../core/call/party.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { MobileNumber } from "../core/routing/route.js";
import { libc } from "./libc.js";

/** A mobile takes one call at a time, so further connections wait their turn. */
const MAX_WAITING = 16;
const LONGEST_WAIT_MS = 120_000;
/** Time for the MSC to release the last call, or the mobile would be busy. */
const PAUSE_MS = 1000;

interface Connection {
  readonly descriptor: number;
  readonly peer: Endpoint;
  readonly timer: NodeJS.Timeout;
}

/** A socket cannot move to a worker thread, but its descriptor can. Gives -1 if there is none to spare. */
function takeDescriptor(socket: Socket): number {
  const descriptor = libc.dup((socket as unknown as { _handle: { fd: number } })._handle.fd);
  socket.destroy();
  return descriptor;
}

export class NumberPort {
  private readonly waiting: Connection[] = [];
  private busy = false;
  private pause: NodeJS.Timeout | undefined;

  private constructor(
    private readonly server: Server,
    private readonly number: MobileNumber,
    private readonly log: Logger,
    private readonly onSetup: SetupHandler,
  ) {
    server.on("connection", (socket) => this.accept(socket));
    server.on("error", (error) =>
      log.error({ err: error }, `The port of ${number.called} failed to accept.`),
    );
  }

  /** Rejects with a sentence. */
  static async open(
    number: MobileNumber,
    listen: Endpoint,
    log: Logger,
    onSetup: SetupHandler,
  ): Promise<NumberPort> {
    const server = createServer({ pauseOnConnect: true });
    try {
      await once(server.listen(listen.port, listen.address), "listening");
    } catch (error) {
      const where = hostAndPort(listen.address, listen.port);
      const { code } = error as NodeJS.ErrnoException;
      throw new Error(`Cannot listen for calls to ${number.called} on ${where} (${String(code)}).`, {
        cause: error,
      });
    }
    const { address, port } = server.address() as AddressInfo;
    log.info(`Calls to ${number.called} are taken on tcp:${hostAndPort(address, port)}`);
    return new NumberPort(server, number, log, onSetup);
  }

  close(): void {
    this.server.close();
    clearTimeout(this.pause);
    for (const connection of [...this.waiting]) this.turnAway(connection, "the gateway is shutting down");
  }

  private accept(socket: Socket): void {
    const peer = { address: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 };
    const descriptor = takeDescriptor(socket);
    const timer = setTimeout(
      () => this.turnAway(connection, `the mobile was busy for ${LONGEST_WAIT_MS / 1000} s`),
      LONGEST_WAIT_MS,
    );
    const connection = { descriptor, peer, timer };
    this.waiting.push(connection);
    if (descriptor < 0) this.turnAway(connection, "the gateway has too many files open");
    else if (this.waiting.length > MAX_WAITING)
      this.turnAway(connection, `${MAX_WAITING} others are waiting`);
    else if (!this.busy) this.next();
  }

  private turnAway(connection: Connection, why: string): void {
    const { descriptor, peer, timer } = connection;
    this.waiting.splice(this.waiting.indexOf(connection), 1);
    clearTimeout(timer);
    libc.close(descriptor);
    this.log.warn(
      `A connection from ${hostAndPort(peer.address, peer.port)} for ${this.number.called} was closed: ${why}.`,
    );
  }

  private next(): void {
    const connection = this.waiting.shift();
    this.busy = connection !== undefined;
    if (!connection) return;
    const { descriptor, peer, timer } = connection;
    clearTimeout(timer);
    let ours = true;
    const caller: Party = {
      command({ type }) {
        if (type === "hand-over") ours = false;
        // TCP has nothing to acknowledge.
        if (type === "answer") listener({ type: "connected" });
      },
      clear() {
        if (ours) libc.close(descriptor);
        ours = false;
      },
      finished: () => (this.pause = setTimeout(() => this.next(), PAUSE_MS).unref()),
    };
    const { number } = this;
    const origin = { kind: "port", number, peer, descriptor } as const;
    const listener: PartyListener = this.onSetup(
      { called: number.called, calling: number.calling ?? "", withheld: false, origin },
      caller,
    );
  }
}
