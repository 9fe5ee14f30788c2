/** Carries an RTP stream over a UDP socket. */

import { randomInt } from "node:crypto";
import type { RemoteInfo, Socket } from "node:dgram";
import { SocketAddress, isIPv6 } from "node:net";
import type { Endpoint, RemoteMedia } from "../core/call/party.js";
import type { OctetSink, OctetSource } from "../core/rtp/block.js";
import { RtpStream } from "../core/rtp/stream.js";

/** A second of packets. UDP sends queue only when the interface is jammed, and late audio is no use. */
const MAX_QUEUED_SENDS = 50;

export class RtpSocket {
  readonly local: Endpoint;
  stream: RtpStream | undefined;
  /** The party has left, so its port may soon be another call's. */
  muted = false;

  private remote: Endpoint | undefined;
  private symmetric = false;

  constructor(
    private readonly socket: Socket,
    private readonly stage: OctetSink & OctetSource,
    onFault: (error: unknown) => void,
  ) {
    const { address, port } = socket.address();
    this.local = { address, port };
    // A failed send is a lost packet. A peer that stays away is noticed by its silence.
    socket.on("error", () => undefined);
    socket.on("message", (datagram, source) => {
      try {
        if (this.accepts(source)) this.stream?.datagram(datagram, performance.now());
      } catch (error) {
        onFault(error);
      }
    });
  }

  /** Starts the stream, or moves it without disturbing the stage. */
  connect(remote: RemoteMedia): void {
    // In the form in which the socket reports a source.
    const { address } = new SocketAddress({
      address: remote.address,
      family: isIPv6(remote.address) ? "ipv6" : "ipv4",
    });
    this.symmetric &&= address === this.remote?.address && remote.port === this.remote.port;
    this.remote = { address, port: remote.port };
    const identity = {
      ssrc: randomInt(2 ** 32),
      sequence: randomInt(2 ** 16),
      timestamp: randomInt(2 ** 32),
    };
    this.stream ??= new RtpStream(
      this.stage,
      (packet) => this.send(packet),
      remote.payloadType,
      identity,
      performance.now(),
    );
    this.stream.setPayloadType(remote.payloadType);
  }

  close(): void {
    this.stream = undefined;
    this.socket.close();
  }

  /** Only the negotiated address may send. Its port may differ, until it has sent from the negotiated one. */
  private accepts(source: RemoteInfo): boolean {
    if (source.address !== this.remote?.address) return false;
    if (source.port === this.remote.port) this.symmetric = true;
    return source.port === this.remote.port || !this.symmetric;
  }

  private send(packet: Uint8Array): void {
    if (!this.remote || this.muted || this.socket.getSendQueueCount() >= MAX_QUEUED_SENDS) return;
    // The send completes later, so it gets a copy from Node's pool.
    this.socket.send(Buffer.from(packet), this.remote.port, this.remote.address);
  }
}
