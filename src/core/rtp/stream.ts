/** One leg's RTP in both directions. It sends on absolute deadlines that follow the peer's clock. */

import { RTP_HEADER_OCTETS, writeRtpHeader, type RtpHeader } from "../../../codecs/rtp.js";
import { BLOCK_MS, BLOCK_OCTETS, type OctetSink, type OctetSource } from "./block.js";
import { RtpReceiver, type RtpCounters } from "./receiver.js";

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

export interface RtpReport extends RtpCounters {
  readonly sent: number;
  /** The peer's clock against ours. */
  readonly clockPpm: number;
}

export class RtpStream {
  /** When the next packet is due. */
  deadline: number;
  /** When media last arrived, or the stream began. */
  heardAt: number;

  private readonly receiver: RtpReceiver;
  private readonly header: RtpHeader;
  private readonly packet = new Uint8Array(RTP_HEADER_OCTETS + BLOCK_OCTETS);
  private readonly block = this.packet.subarray(RTP_HEADER_OCTETS);
  private followedMs = 0;
  private sent = 0;

  /** `send` gets a datagram that is reused. */
  constructor(
    private readonly stage: OctetSink & OctetSource,
    private readonly send: (datagram: Uint8Array) => void,
    payloadType: number,
    identity: RtpIdentity,
    now: number,
  ) {
    this.receiver = new RtpReceiver(payloadType, stage);
    this.header = { ...identity, payloadType, marker: false };
    this.deadline = this.heardAt = now;
  }

  setPayloadType(payloadType: number): void {
    this.header.payloadType = this.receiver.payloadType = payloadType;
  }

  datagram(datagram: Uint8Array, now: number): void {
    if (this.receiver.datagram(datagram, now)) this.heardAt = now;
  }

  /** Sends every packet that is due, so a late tick is caught up. */
  poll(now: number): void {
    this.receiver.poll(now);
    if (now - this.deadline > LONGEST_CATCH_UP_MS) this.deadline = now;
    while (this.deadline <= now) {
      this.stage.transmit(this.block);
      writeRtpHeader(this.packet, this.header);
      this.send(this.packet);
      this.sent++;
      this.header.sequence = (this.header.sequence + 1) & 0xffff;
      this.header.timestamp = (this.header.timestamp + BLOCK_OCTETS) >>> 0;

      const behind = this.receiver.drift.driftMs - this.followedMs;
      const slew = Math.max(-SLEW_MS_PER_BLOCK, Math.min(SLEW_MS_PER_BLOCK, behind));
      this.followedMs += slew;
      this.deadline += BLOCK_MS + slew;
    }
  }

  report(): RtpReport {
    return { ...this.receiver.counters, sent: this.sent, clockPpm: Math.round(this.receiver.drift.ppm) };
  }
}
