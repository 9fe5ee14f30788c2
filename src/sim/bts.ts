/** A simulated BTS and media gateway on simulated or real time, with the habits of the recorded OsmoBTS. */

import {
  emptyRtpPacket,
  readRtp,
  RTP_HEADER_OCTETS,
  writeRtpHeader,
  type RtpHeader,
} from "../../codecs/rtp.js";
import { FRAME_BITS, type IntermediateRate } from "../../codecs/v110.js";
import { BLOCK_MS, BLOCK_OCTETS, type OctetSink, type OctetSource } from "../core/rtp/block.js";

export const CLEARMODE_PAYLOAD_TYPE = 120;
/** Radio blocks end 18.5, 18.5 and 23 ms apart: these are the offsets from an even 20 ms. */
const FULL_RATE_OFFSETS_MS = [3, 1.5, 0];
/** A half-rate block fills two packets, which leave together. */
const HALF_RATE_OFFSETS_MS = [20, 0];
const NOISY_BLOCKS = 5;
const NOISE_BIT_ERROR_RATE = 0.15;
const STOLEN_BLOCKS = 2;
/** More than the downlink of any sound gateway runs ahead. */
const MAX_DOWNLINK_BLOCKS = 100;

export interface BtsOptions {
  readonly intermediate: IntermediateRate;
  /** The 14.5 kbit/s channel has A-TRAU frames in place of V.110. */
  readonly aTrau: boolean;
  readonly halfRate: boolean;
  /** The channel coding of 2400 bit/s and below loses whole blocks to signalling, instead of bits. */
  readonly signallingStealsBlocks: boolean;
  readonly random: () => number;
}

export class Bts {
  /** Downlink packets that a real BTS would have dropped without a word. */
  rejected = 0;

  private readonly header: RtpHeader;
  private readonly packet = emptyRtpPacket();
  private readonly downlink: Uint8Array[] = [];
  private blocks = 0;
  private disturbed = 0;
  /** Octets of the 64 kbit/s stream in a frame, and in one of its ten groups of eight bits. */
  private readonly frameOctets: number;
  private readonly groupOctets: number;

  constructor(
    private readonly mobile: OctetSink & OctetSource,
    private readonly send: (datagram: Uint8Array) => void,
    private readonly options: BtsOptions,
    private readonly startedAt: number,
  ) {
    const any = (bits: number): number => Math.floor(options.random() * 2 ** bits);
    this.header = {
      marker: false,
      payloadType: CLEARMODE_PAYLOAD_TYPE,
      sequence: any(16),
      timestamp: any(32),
      ssrc: any(32),
    };
    this.frameOctets = (FRAME_BITS * 8) / options.intermediate;
    this.groupOctets = this.frameOctets / 10;
    // OsmoMGW's first datagram.
    send(Uint8Array.of(0x23));
  }

  private get deadline(): number {
    const offsets = this.options.halfRate ? HALF_RATE_OFFSETS_MS : FULL_RATE_OFFSETS_MS;
    return this.startedAt + this.blocks * BLOCK_MS + offsets[this.blocks % offsets.length]!;
  }

  /** A signalling message takes the traffic channel for a moment. */
  signal(): void {
    this.disturbed = this.options.signallingStealsBlocks ? STOLEN_BLOCKS : NOISY_BLOCKS;
  }

  datagram(datagram: Uint8Array): void {
    const { packet } = this;
    const payload = readRtp(datagram, packet)
      ? datagram.slice(packet.payloadStart, packet.payloadEnd)
      : undefined;
    const sound =
      payload?.length === BLOCK_OCTETS &&
      packet.payloadType === CLEARMODE_PAYLOAD_TYPE &&
      this.aligned(payload);
    if (sound && this.downlink.length < MAX_DOWNLINK_BLOCKS) this.downlink.push(payload);
    else this.rejected++;
  }

  /** Gives the time of the next block. */
  poll(now: number): number {
    // The downlink is passed on as it comes, so that a busy machine does not show as radio errors.
    for (const block of this.downlink.splice(0)) this.mobile.receive(block, 0, block.length);
    for (; this.deadline <= now; this.blocks++) this.uplink();
    return this.deadline;
  }

  private uplink(): void {
    const disturbed = this.disturbed-- > 0;
    // Sequence number and timestamp go on afterwards as if there had been no pause.
    if (disturbed && this.options.signallingStealsBlocks) return;
    const datagram = new Uint8Array(RTP_HEADER_OCTETS + BLOCK_OCTETS);
    const block = datagram.subarray(RTP_HEADER_OCTETS);
    this.mobile.transmit(block);
    if (disturbed && !this.options.aTrau) this.damage(block);
    writeRtpHeader(datagram, this.header);
    this.header.sequence = (this.header.sequence + 1) & 0xffff;
    this.header.timestamp = (this.header.timestamp + BLOCK_OCTETS) >>> 0;
    this.send(datagram);
  }

  private aligned(block: Uint8Array): boolean {
    // An A-TRAU frame fills the packet, and starts with sixteen zeros and a one.
    if (this.options.aTrau) return block.subarray(0, 8).every((octet) => octet < 0x40) && block[8]! >= 0x80;
    const used = this.options.intermediate === 16 ? 0xc0 : 0x80;
    return block.every((octet, i) => {
      const at = i % this.frameOctets;
      return at < this.groupOctets ? (octet & used) === 0 : at % this.groupOctets !== 0 || octet >= 0x80;
    });
  }

  /** The BTS makes the alignment pattern and E1 to E3 itself, so they are perfect even in noise. */
  private damage(block: Uint8Array): void {
    const perOctet = this.options.intermediate / 8;
    for (let n = 0; n < block.length * perOctet; n++) {
      const bit = n % FRAME_BITS;
      const overRadio = bit >= 8 && bit % 8 !== 0 && (bit < 41 || bit > 43);
      if (overRadio && this.options.random() < NOISE_BIT_ERROR_RATE)
        block[Math.floor(n / perOctet)]! ^= 0x80 >> (n % perOctet);
    }
  }
}
