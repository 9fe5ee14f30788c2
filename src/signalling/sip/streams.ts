/** SIP's TCP and TLS listeners, and the table of connections (RFC 3261 18, 26.3.1). */

import { once } from "node:events";
import { connect, createServer, isIP, type AddressInfo, type Server, type Socket } from "node:net";
import {
  checkServerIdentity,
  connect as connectTls,
  createSecureContext,
  createServer as createTlsServer,
} from "node:tls";
import type { SecureContext, SecureContextOptions } from "node:tls";
import type { Logger } from "pino";
import { hostPort, isUnspecified } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress, SipSettings } from "../../core/routing/peer-options.js";
import { Connection } from "./connection.js";
import { LIMITS } from "./limits.js";
import { errorText, type Link, type Receiver } from "./link.js";

/** A stranger may connect only because some trunk can be proven by a password from there. */
export type Standing = "peer" | "stranger" | "barred";

interface Target {
  readonly transport: "tcp" | "tls";
  readonly peer: Hop;
  readonly name: string;
}

export class Streams {
  readonly addresses: SipAddress[] = [];

  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  private readonly outgoing = new Map<string, Connection>();
  /** By `host:port`, since TLS gives us another socket object than the one that was accepted. */
  private readonly strangers = new Map<
    string,
    { readonly address: string; readonly timer: NodeJS.Timeout }
  >();
  private context: SecureContext | undefined;
  private closed = false;

  constructor(
    private readonly settings: SipSettings,
    private readonly log: Logger,
    private readonly receive: Receiver,
    private readonly standingOf: (address: string) => Standing,
  ) {}

  async listen(transport: Target["transport"], { address, port }: Hop): Promise<void> {
    const server = transport === "tcp" ? createServer() : this.tlsServer();
    server.prependListener("connection", (socket: Socket) => this.screen(socket));
    server.on(transport === "tcp" ? "connection" : "secureConnection", (socket: Socket) => {
      if (socket.destroyed || socket.remoteAddress === undefined) return;
      const peer = { address: socket.remoteAddress, port: socket.remotePort! };
      this.serve(new Connection(socket), { transport, peer, name: peer.address });
    });
    await once(server.listen({ host: address, port, ipv6Only: true }), "listening");
    server.on("error", (error) => this.log.warn({ error: errorText(error) }, "SIP socket error"));
    this.servers.push(server);
    this.addresses.push({ transport, host: address, port: (server.address() as AddressInfo).port });
  }

  linkTo(target: Target): Link {
    return new StreamLink(this, target);
  }

  /** Calls to one peer share a connection. */
  connectionTo(target: Target): Connection {
    const { transport, peer, name } = target;
    const key = [transport, peer.address, peer.port, name].join();
    const known = this.outgoing.get(key);
    if (known?.open) return known;

    const own = this.listenerFor(target)?.host;
    const options = {
      host: peer.address,
      port: peer.port,
      ...(own && !isUnspecified(own) && { localAddress: own }),
    };
    const socket =
      transport === "tcp"
        ? connect(options)
        : connectTls({
            ...options,
            secureContext: (this.context ??= createSecureContext(this.tlsOptions())),
            ...(!isIP(name) && { servername: name }),
            // RFC 5922 4: the name that was configured, and not the one that SRV led to.
            checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
            rejectUnauthorized: true,
          });
    const connection = new Connection(socket, transport === "tcp" ? "connect" : "secureConnect");
    // Strangers get only half of the table, so these always find room unless peers have filled it.
    if (this.closed || this.sockets.size >= this.limit)
      connection.drop("no more SIP connections can be opened");
    this.track(socket);
    this.outgoing.set(key, connection);
    socket.on("close", () => this.outgoing.get(key) === connection && this.outgoing.delete(key));
    this.serve(connection, target);
    return connection;
  }

  listenerFor({ transport, peer }: Target): SipAddress | undefined {
    return this.addresses.find(
      (each) => each.transport === transport && isIP(each.host) === isIP(peer.address),
    );
  }

  /** The connection from this source is a stranger's no more. */
  release(source: string): void {
    clearTimeout(this.strangers.get(source)?.timer);
    this.strangers.delete(source);
  }

  async close(): Promise<void> {
    this.closed = true;
    const ended = [...this.sockets].map(
      (socket) => new Promise((resolve) => socket.destroy().once("close", resolve)),
    );
    await Promise.all([
      ...ended,
      ...this.servers.map((server) => new Promise((resolve) => server.close(resolve))),
    ]);
  }

  private get limit(): number {
    return this.settings.maxConnections ?? LIMITS.connections;
  }

  private tlsOptions(): SecureContextOptions {
    const { certificate, key, ca } = this.settings.tls ?? {};
    return { cert: certificate, key: key?.(), ca, minVersion: "TLSv1.2" };
  }

  private tlsServer(): Server {
    const requestCert = this.settings.tls?.verifyClients ?? false;
    const server = createTlsServer({
      ...this.tlsOptions(),
      requestCert,
      handshakeTimeout: LIMITS.unfinishedMs,
    });
    return server.on("tlsClientError", (error, socket) => {
      this.log.debug({ error: errorText(error) }, "A TLS handshake failed");
      socket.destroy();
    });
  }

  /** Runs before any TLS handshake, which is what costs. */
  private screen(socket: Socket): void {
    const { remoteAddress: address, remotePort: port = 0 } = socket;
    const standing = address === undefined ? "barred" : this.standingOf(address);
    const crowded = (): boolean =>
      this.strangers.size >= this.limit / 2 ||
      [...this.strangers.values()].filter((each) => each.address === address).length >=
        LIMITS.connectionsPerStranger;
    if (standing === "barred" || this.sockets.size >= this.limit || (standing === "stranger" && crowded())) {
      socket.destroy();
      return;
    }
    this.track(socket);
    if (standing === "peer") return;
    const source = hostPort(address!, port);
    this.strangers.set(source, {
      address: address!,
      timer: setTimeout(() => socket.destroy(), LIMITS.strangerMs),
    });
    socket.on("close", () => this.release(source));
  }

  private track(socket: Socket): void {
    this.sockets.add(socket.on("close", () => this.sockets.delete(socket)));
  }

  private serve(connection: Connection, target: Target): void {
    connection.onMessage = (text) => this.receive(text, new StreamLink(this, target, connection, false));
  }
}

class StreamLink implements Link {
  readonly transport: Target["transport"];
  readonly peer: Hop;

  constructor(
    private readonly streams: Streams,
    private readonly target: Target,
    private connection?: Connection,
    private readonly reopens = true,
  ) {
    this.transport = target.transport;
    this.peer = target.peer;
  }

  get near(): Hop {
    const { localAddress, localPort = 0 } = this.connection?.socket ?? {};
    return { address: localAddress ?? (isIP(this.peer.address) === 6 ? "::" : "0.0.0.0"), port: localPort };
  }

  get broken(): string | undefined {
    return this.connection?.open === false ? this.connection.failure : undefined;
  }

  send(text: string): Promise<string | undefined> {
    return this.current().send(text);
  }

  /** With no listener, the peer has to use this very connection. */
  async local(): Promise<Hop> {
    const { ready, socket } = this.current();
    const failure = await ready;
    const { localAddress: address, localPort = 0 } = socket;
    if (failure !== undefined || address === undefined)
      throw new Error(failure ?? "the connection was closed");
    const listeners = this.streams.addresses.filter(({ transport }) => transport === this.transport);
    const accepted = listeners.some(({ port }) => port === localPort);
    return {
      address,
      port: accepted ? localPort : (this.streams.listenerFor(this.target)?.port ?? localPort),
    };
  }

  /** A peer behind a NAT can be reached only on its own connection, whatever port it names. */
  towards(peer: Hop, name = this.target.name): Link {
    const same = peer.address === this.peer.address;
    return new StreamLink(this.streams, { ...this.target, peer, name }, same ? this.connection : undefined);
  }

  keep(): void {
    const { remoteAddress = "", remotePort = 0 } = this.connection?.socket ?? {};
    this.streams.release(hostPort(remoteAddress, remotePort));
  }

  private current(): Connection {
    return this.connection && (this.connection.open || !this.reopens)
      ? this.connection
      : (this.connection = this.streams.connectionTo(this.target));
  }
}
