/** One leg's RTP in both directions. It sends on absolute deadlines that follow the peer's clock. */

import type { SenderInfo } from "../../../codecs/rtcp.js";
import { RTP_HEADER_OCTETS, stampRtpPacket, type RtpHeader } from "../../../codecs/rtp.js";
import { BLOCK_MS, BLOCK_OCTETS, OCTETS_PER_MS, type OctetSink, type OctetSource } from "./block.js";
import { RtpReceiver, type RtpCounters } from "./receiver.js";
import type { Reception } from "./reception.js";

/** The deadlines move by at most 2000 ppm. */
const SLEW_MS_PER_BLOCK = 0.04;
/** After a longer stall the peer has long run dry, and a burst would only overflow it. */
const LONGEST_CATCH_UP_MS = 1000;

/** The random starting values of RFC 3550 5.1. */
export interface RtpIdentity {
  readonly ssrc: number;
  readonly sequence: number;
  readonly timestamp: number;
}

/** What the peer's RTCP says of our stream. */
export interface PeerReport {
  readonly reports: number;
  readonly lostPackets: number;
  readonly jitterMs: number;
  /** Known once the peer has answered one of our reports. */
  readonly roundTripMs: number | undefined;
}

export interface RtpReport extends RtpCounters {
  readonly sent: number;
  /** The peer's clock against ours. */
  readonly clockPpm: number;
  readonly jitterMs: number;
  /** Datagrams from anywhere but the peer. */
  readonly foreign?: number;
  readonly peer?: PeerReport;
}

export class RtpStream {
  /** When the next packet is due. */
  deadline: number;
  /** When media last arrived, or the stream began. */
  heardAt: number;
  sent = 0;

  private readonly receiver: RtpReceiver;
  private readonly header: RtpHeader;
  private readonly packet = new Uint8Array(RTP_HEADER_OCTETS + BLOCK_OCTETS);
  private readonly block = this.packet.subarray(RTP_HEADER_OCTETS);
  private followedMs = 0;

  /** `send` gets a datagram that is reused. */
  constructor(
    private readonly stage: OctetSink & OctetSource,
    private readonly send: (datagram: Uint8Array) => void,
    payloadType: number,
    identity: RtpIdentity,
    now: number,
  ) {
    this.receiver = new RtpReceiver(payloadType, stage);
    // V8 would give each spread of `identity` a shape of its own, and look up every field of it by name.
    const { ssrc, sequence, timestamp } = identity;
    this.header = { marker: false, payloadType, sequence, timestamp, ssrc };
    this.deadline = this.heardAt = now;
  }

  get ssrc(): number {
    return this.header.ssrc;
  }

  get reception(): Reception {
    return this.receiver.reception;
  }

  setPayloadType(payloadType: number): void {
    this.header.payloadType = this.receiver.payloadType = payloadType;
  }

  /** True if the datagram was media. */
  datagram(datagram: Uint8Array, now: number): boolean {
    const media = this.receiver.datagram(datagram, now);
    if (media) this.heardAt = now;
    return media;
  }

  /** Sends every packet that is due, so a late tick is caught up. */
  poll(now: number): void {
    this.receiver.poll(now);
    if (now - this.deadline > LONGEST_CATCH_UP_MS) this.deadline = now;
    while (this.deadline <= now) {
      this.stage.transmit(this.block);
      stampRtpPacket(this.packet, this.header);
      this.send(this.stage.amend?.(this.packet) ?? this.packet);
      this.sent++;

      const behind = this.receiver.drift.driftMs - this.followedMs;
      const slew = Math.max(-SLEW_MS_PER_BLOCK, Math.min(SLEW_MS_PER_BLOCK, behind));
      this.followedMs += slew;
      this.deadline += BLOCK_MS + slew;
    }
  }

  /** RFC 3550 6.4.1: the timestamp is that of this instant, and not of a packet. */
  senderInfo(now: number): Pick<SenderInfo, "timestamp" | "packets" | "octets"> {
    const timestamp = (this.header.timestamp + Math.round((now - this.deadline) * OCTETS_PER_MS)) >>> 0;
    return { timestamp, packets: this.sent, octets: this.sent * BLOCK_OCTETS };
  }

  report(): RtpReport {
    const { counters, drift, reception } = this.receiver;
    const jitterMs = Math.round(reception.jitter / OCTETS_PER_MS);
    return { ...counters, sent: this.sent, clockPpm: Math.round(drift.ppm), jitterMs };
  }
}
