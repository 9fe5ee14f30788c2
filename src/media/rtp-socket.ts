/** Carries an RTP stream over a UDP socket, and its RTCP over a second one. */

import { randomBytes, randomInt } from "node:crypto";
import type { RemoteInfo, Socket } from "node:dgram";
import { SocketAddress, isIPv6 } from "node:net";
import { readRtcp } from "../../codecs/rtcp.js";
import type { Endpoint, RemoteMedia } from "../core/call/party.js";
import type { OctetSink, OctetSource } from "../core/rtp/block.js";
import { RtpPeer } from "../core/rtp/peer.js";
import { Reporter } from "../core/rtp/reporter.js";
import { RtpStream, type RtpReport } from "../core/rtp/stream.js";

/** A second of packets. UDP sends queue only when the interface is jammed, and late audio is no use. */
const MAX_QUEUED_SENDS = 50;
/** RFC 7022 5: a name of 96 random bits says nothing of the host. */
const CNAME_OCTETS = 12;

export class RtpSocket {
  readonly local: Endpoint;
  stream: RtpStream | undefined;
  /** The party has left, so its port may soon be another call's. */
  muted = false;

  private readonly peer = new RtpPeer();
  private reporter: Reporter | undefined;
  private foreign = 0;

  /** Without `controlSocket` there is no RTCP. */
  constructor(
    private readonly socket: Socket,
    private readonly stage: OctetSink & OctetSource,
    onFault: (error: unknown) => void,
    private readonly controlSocket?: Socket,
  ) {
    const { address, port } = socket.address();
    this.local = { address, port };
    const listen = (on: Socket, take: (datagram: Uint8Array, source: RemoteInfo) => void): void => {
      // A failed send is a lost packet. A peer that stays away is noticed by its silence.
      on.on("error", () => undefined);
      on.on("message", (datagram, source) => {
        try {
          take(datagram, source);
        } catch (error) {
          onFault(error);
        }
      });
    };
    listen(socket, (datagram, source) => this.takeMedia(datagram, source));
    if (controlSocket) listen(controlSocket, (datagram, source) => this.takeControl(datagram, source));
  }

  /** Starts the stream, or moves it without disturbing the stage. */
  connect(remote: RemoteMedia): void {
    const now = performance.now();
    // In the form in which the socket reports a source.
    const { address } = new SocketAddress({
      address: remote.address,
      family: isIPv6(remote.address) ? "ipv6" : "ipv4",
    });
    this.peer.negotiate({ address, port: remote.port }, remote.latch ?? false, now);
    this.stream ??= this.start(remote.payloadType, now);
    this.stream.setPayloadType(remote.payloadType);
  }

  poll(now: number): void {
    this.stream?.poll(now);
    this.reporter?.poll(now);
  }

  report(): RtpReport | undefined {
    const peer = this.reporter?.peer;
    return this.stream && { ...this.stream.report(), foreign: this.foreign, ...(peer && { peer }) };
  }

  close(): void {
    // A party that has left still gets the BYE, which names our SSRC and so cannot end another call's stream.
    this.muted = false;
    this.reporter?.leave(performance.now());
    this.stream = this.reporter = undefined;
    // Node hands a datagram to the kernel in the next tick, and would drop the BYE of a closed socket.
    process.nextTick(() => {
      this.controlSocket?.close();
      this.socket.close();
    });
  }

  private start(payloadType: number, now: number): RtpStream {
    const identity = {
      ssrc: randomInt(2 ** 32),
      sequence: randomInt(2 ** 16),
      timestamp: randomInt(2 ** 32),
    };
    const { socket, controlSocket, peer } = this;
    const sendMedia = (packet: Uint8Array): void => this.send(socket, packet, peer.media);
    const stream = new RtpStream(this.stage, sendMedia, payloadType, identity, now);
    if (!controlSocket) return stream;
    const setup = {
      cname: randomBytes(CNAME_OCTETS).toString("base64"),
      epochMs: Date.now() - now,
      random: Math.random,
      send: (packet: Uint8Array): void => this.send(controlSocket, packet, peer.control),
    };
    this.reporter = new Reporter(stream, setup, now);
    return stream;
  }

  private takeMedia(datagram: Uint8Array, source: RemoteInfo): void {
    if (!this.stream) return;
    const now = performance.now();
    if (!this.peer.admits(source)) this.foreign++;
    else if (this.stream.datagram(datagram, now)) this.peer.heard(source, now);
  }

  private takeControl(datagram: Uint8Array, source: RemoteInfo): void {
    const report = readRtcp(datagram);
    if (report && this.peer.admitsControl(source, report.ssrc === this.stream?.reception.ssrc))
      this.reporter?.take(report, performance.now());
  }

  private send(socket: Socket, packet: Uint8Array, to: Endpoint | undefined): void {
    if (!to || this.muted || socket.getSendQueueCount() >= MAX_QUEUED_SENDS) return;
    // The send completes later, so it gets a copy from Node's pool.
    socket.send(Buffer.from(packet), to.port, to.address);
  }
}
