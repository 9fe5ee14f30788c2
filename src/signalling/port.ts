/** A number's TCP port: each connection to it is a call to the mobile, as when a head-end polls a meter. */

import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import type { Endpoint, PartyListener, Setup, SetupHandler } from "../core/call/party.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { MobileNumber } from "../core/routing/route.js";
import { lastError, libc } from "./libc.js";
import { within } from "./subnets.js";

/** A mobile takes one call at a time, so further connections wait their turn. */
const MAX_WAITING = 16;
const LONGEST_WAIT_MS = 120_000;
/** Time for the MSC to release the last call, or the mobile would be busy. */
const PAUSE_MS = 1000;
/** Time for a probe of the port to close again. */
const SETTLE_MS = 100;
const WATCH_MS = 200;
/** Each refused address is logged once, until this many have been. */
const MAX_WARNINGS = 16;

const F_DUPFD_CLOEXEC = 1030;
const MSG_PEEK_DONTWAIT = 0x2 | 0x40;

interface Connection {
  readonly descriptor: number;
  readonly peer: Endpoint;
  readonly timer: NodeJS.Timeout;
}

/** A socket cannot move to a worker thread, but its descriptor can. Gives -1 if there is none to spare. */
function takeDescriptor(socket: Socket): number {
  const { fd } = (socket as unknown as { _handle: { fd: number } })._handle;
  // A child process of a program that embeds us must not keep the connection open.
  const descriptor = libc.fcntl(fd, F_DUPFD_CLOEXEC, 0);
  socket.destroy();
  return descriptor;
}

/** The peer has closed, and has left nothing to deliver. */
function hasLeft(descriptor: number): boolean {
  const length = libc.recv(descriptor, new Uint8Array(1), 1, MSG_PEEK_DONTWAIT);
  return length === 0 || (length < 0 && !["EAGAIN", "EINTR"].includes(lastError()));
}

export class NumberPort {
  where = "";
  port = 0;

  private readonly waiting: Connection[] = [];
  private readonly warned = new Set<string>();
  private calling = false;
  private pause: NodeJS.Timeout | undefined;
  /** Until then, connections only wait: the configuration that names the port may yet be refused. */
  private serving = false;
  private readonly server = createServer({ pauseOnConnect: true }, (socket) => this.accept(socket));

  constructor(
    public number: MobileNumber,
    private readonly log: Logger,
    private readonly onSetup: SetupHandler,
  ) {
    this.server.on("error", (error) => {
      if (this.server.listening)
        log.error({ err: error }, `The port of ${this.number.called} failed to accept.`);
    });
  }

  /** Rejects with a sentence. */
  async listen(): Promise<void> {
    const { called, listen } = this.number;
    try {
      await once(this.server.listen(listen!.port, listen!.address), "listening");
    } catch (error) {
      const where = hostAndPort(listen!.address, listen!.port);
      const { code } = error as NodeJS.ErrnoException;
      throw new Error(`Cannot listen for calls to ${called} on ${where} (${String(code)}).`, {
        cause: error,
      });
    }
    const { address, port } = this.server.address() as AddressInfo;
    this.port = port;
    this.where = `tcp:${hostAndPort(address, port)}`;
  }

  /** Starts placing calls, or goes on with the number as a reload has left it. */
  serve(number: MobileNumber): void {
    const another = number.called !== this.number.called;
    // Their data is meant for the mobile that had the port.
    if (another) this.turnAllAway("its port was given to another number");
    this.number = number;
    this.warned.clear();
    for (const connection of this.waiting.filter(({ peer }) => !this.admits(peer.address)))
      this.turnAway(connection, CAUSE.callRejected, "a reload has barred its address");
    if (another || !this.serving) this.log.info(`Calls to ${number.called} are taken on ${this.where}`);
    this.serving = true;
    if (this.waiting.length > 0 && !this.calling && !this.pause) this.nextIn(SETTLE_MS);
  }

  stopListening(): void {
    this.server.close();
  }

  /** A running call goes on. `why` is a clause, for the connections that wait. */
  close(why: string): void {
    this.stopListening();
    clearTimeout(this.pause);
    this.turnAllAway(why);
  }

  private turnAllAway(why: string): void {
    for (const connection of [...this.waiting]) this.turnAway(connection, CAUSE.temporaryFailure, why);
  }

  private admits(address: string): boolean {
    const { called, allow } = this.number;
    if (!allow || within(allow)(address)) return true;
    if (this.warned.size < MAX_WARNINGS && !this.warned.has(address)) {
      this.warned.add(address);
      this.log.warn(
        `Connections from ${address} for ${called} are refused: it is not in the number's allow.`,
      );
    }
    return false;
  }

  private accept(socket: Socket): void {
    const peer = { address: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 };
    if (!this.admits(peer.address)) {
      socket.destroy();
      return;
    }
    const descriptor = takeDescriptor(socket);
    const timer = setTimeout(
      () => this.turnAway(connection, CAUSE.userBusy, `the mobile was busy for ${LONGEST_WAIT_MS / 1000} s`),
      LONGEST_WAIT_MS,
    );
    const connection = { descriptor, peer, timer };
    this.dropDeparted();
    this.waiting.push(connection);
    // The first of them is not waiting for a call to end, unless one runs.
    const others = this.waiting.length - (this.calling ? 1 : 2);
    if (descriptor < 0)
      this.turnAway(connection, CAUSE.resourceUnavailable, "the gateway has too many files open");
    else if (others >= MAX_WAITING)
      this.turnAway(connection, CAUSE.userBusy, `${MAX_WAITING} others are waiting`);
    else if (this.serving && !this.calling && !this.pause) this.nextIn(SETTLE_MS);
  }

  private remove(connection: Connection): void {
    this.waiting.splice(this.waiting.indexOf(connection), 1);
    clearTimeout(connection.timer);
  }

  /** No mobile is rung for a head-end that has given up, or for a probe of the port. */
  private dropDeparted(): void {
    for (const connection of this.waiting.filter(({ descriptor }) => hasLeft(descriptor))) {
      this.remove(connection);
      libc.close(connection.descriptor);
      this.log.debug(`A connection for ${this.number.called} was closed by its peer before the call.`);
    }
  }

  /** It goes through call control all the same, which gives it a record. */
  private turnAway(connection: Connection, value: number, why: string): void {
    const { descriptor, peer } = connection;
    this.remove(connection);
    const reason = `The connection from ${hostAndPort(peer.address, peer.port)} for ${this.number.called} was closed: ${why}.`;
    this.onSetup(
      { ...this.setupOf(connection), fault: { value, reason } },
      { command: () => undefined, clear: () => undefined },
    );
    libc.close(descriptor);
  }

  private setupOf({ descriptor, peer }: Connection): Setup {
    const { number } = this;
    const origin = { kind: "port", number, peer, descriptor } as const;
    return { called: number.called, calling: number.calling ?? "", withheld: false, origin };
  }

  private nextIn(ms: number): void {
    this.pause = setTimeout(() => {
      this.pause = undefined;
      this.dropDeparted();
      if (this.waiting[0]) this.call(this.waiting[0]);
    }, ms).unref();
  }

  private call(connection: Connection): void {
    const { descriptor, peer } = connection;
    this.remove(connection);
    this.calling = true;
    let ours = true;
    // The media reads the connection only once the mobile has confirmed, and paging may take half a minute.
    const watch = setInterval(() => {
      if (!hasLeft(descriptor)) return;
      giveUp(true);
      const reason = `The host ${hostAndPort(peer.address, peer.port)} closed the connection.`;
      listener({ type: "cleared", cause: { value: CAUSE.normalClearing, reason } });
    }, WATCH_MS);
    const giveUp = (close: boolean): void => {
      clearInterval(watch);
      if (ours && close) libc.close(descriptor);
      ours = false;
    };
    const listener: PartyListener = this.onSetup(this.setupOf(connection), {
      command({ type }) {
        if (type === "hand-over") giveUp(false);
        // TCP has nothing to acknowledge.
        if (type === "answer") listener({ type: "connected" });
      },
      clear: () => giveUp(true),
      finished: () => {
        this.calling = false;
        this.nextIn(PAUSE_MS);
      },
    });
  }
}
