/** Carries an RTP stream over a UDP socket, and its RTCP over a second one. */

import { randomBytes, randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { SocketAddress, isIPv6 } from "node:net";
import { readRtcp } from "../../codecs/rtcp.js";
import type { Endpoint, RemoteMedia } from "../core/call/party.js";
import type { OctetSink, OctetSource } from "../core/rtp/block.js";
import { RtpPeer } from "../core/rtp/peer.js";
import { Reporter } from "../core/rtp/reporter.js";
import { RtpStream, type RtpReport } from "../core/rtp/stream.js";
import { PolledSocket, sendThroughNode } from "./polled-socket.js";
import { alignedStart } from "./ticker.js";

/** RFC 7022 5: a name of 96 random bits says nothing of the host. */
const CNAME_OCTETS = 12;

/** Sees each RTP and RTCP datagram that is sent, or taken from the peer. The datagram is reused. */
export type PacketTap = (
  direction: "in" | "out",
  packet: Uint8Array,
  local: Endpoint,
  remote: Endpoint,
  /** By `performance.now()`, if that is not now. */
  at?: number,
) => void;

export class RtpSocket {
  readonly local: Endpoint;
  stream: RtpStream | undefined;
  /** The party has left, so its port may soon be another call's. */
  muted = false;
  tap: PacketTap | undefined;

  private readonly media: PolledSocket;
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
    // A failed send is a lost packet. A peer that stays away is noticed by its silence.
    for (const each of [socket, controlSocket]) each?.on("error", () => undefined);
    this.media = new PolledSocket(socket, (datagram, source, arrivedAt) => {
      try {
        this.takeMedia(datagram, source, arrivedAt);
      } catch (error) {
        onFault(error);
      }
    });
    controlSocket?.on("message", (datagram, source) => {
      try {
        this.takeControl(datagram, source);
      } catch (error) {
        onFault(error);
      }
    });
  }

  private get localControl(): Endpoint {
    return { address: this.local.address, port: this.local.port + 1 };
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

  /** Passes on what has arrived. `poll` does so too, but a call reads both its sockets before it sends on either. */
  receive(now: number): void {
    if (this.stream) this.media.read(now);
  }

  poll(now: number): void {
    this.receive(now);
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
    this.media.release();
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
    const { controlSocket } = this;
    const stream = new RtpStream(this.stage, (packet) => this.sendMedia(packet), payloadType, identity, now);
    stream.deadline = alignedStart(now);
    if (!controlSocket) return stream;
    const setup = {
      cname: randomBytes(CNAME_OCTETS).toString("base64"),
      epochMs: Date.now() - now,
      random: Math.random,
      send: (packet: Uint8Array): void => this.sendControl(controlSocket, packet),
    };
    this.reporter = new Reporter(stream, setup, now);
    return stream;
  }

  private takeMedia(datagram: Uint8Array, source: Endpoint, arrivedAt: number): void {
    if (!this.stream) return;
    if (!this.peer.admits(source)) {
      this.foreign++;
      return;
    }
    this.tap?.("in", datagram, this.local, source, arrivedAt);
    if (this.stream.datagram(datagram, arrivedAt)) this.peer.heard(source, arrivedAt);
  }

  private takeControl(datagram: Uint8Array, source: Endpoint): void {
    const report = readRtcp(datagram);
    if (!report || !this.peer.admitsControl(source, report.ssrc === this.stream?.reception.ssrc)) return;
    this.tap?.("in", datagram, this.localControl, source);
    this.reporter?.take(report, performance.now());
  }

  private sendMedia(packet: Uint8Array): void {
    const to = this.peer.media;
    if (!to || this.muted) return;
    this.tap?.("out", packet, this.local, to);
    this.media.send(packet, to);
  }

  private sendControl(socket: Socket, packet: Uint8Array): void {
    const to = this.peer.control;
    if (!to || this.muted) return;
    this.tap?.("out", packet, this.localControl, to);
    sendThroughNode(socket, packet, to);
  }
}
