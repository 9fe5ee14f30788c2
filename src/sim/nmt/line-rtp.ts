/** The base station's end of a line that is a G.711 RTP stream. */

import { randomInt } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { decodeG711, encodeG711, type G711Law } from "../../../codecs/g711.js";
import { RTP_HEADER_OCTETS, stampRtpPacket, type RtpHeader } from "../../../codecs/rtp.js";
import type { Endpoint } from "../../core/call/party.js";
import { BLOCK_OCTETS, type OctetSink } from "../../core/rtp/block.js";
import { RtpReceiver } from "../../core/rtp/receiver.js";

export const PAYLOAD_TYPES = { PCMU: 0, PCMA: 8 } as const;
/** Four seconds. What comes beyond them is lost. */
const MAX_SAMPLES = 200 * BLOCK_OCTETS;
/** After so many ticks without a packet, nothing waits for this line. A stalled process has no ticks. */
const DEAD_TICKS = 50;
/** A backlog that outlasts so many steps is no burst: the line has got ahead of the others. */
const BACKLOG_STEPS = 100;

export async function bindLine({ address, port }: Endpoint): Promise<Socket> {
  const socket = createSocket(isIPv6(address) ? "udp6" : "udp4");
  try {
    await once(socket.bind(port, address), "listening");
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

export class RtpLine implements OctetSink {
  private readonly receiver: RtpReceiver;
  private readonly header: RtpHeader;
  private readonly waiting = new Int16Array(MAX_SAMPLES);
  private length = 0;
  private quietTicks = DEAD_TICKS;
  private steps = 0;
  private leastBacklog = Infinity;

  /** Without `exchange`, it sends to where the last packet came from. */
  constructor(
    private readonly socket: Socket,
    private readonly law: G711Law,
    private exchange: Endpoint | undefined,
    onPacket: () => void,
  ) {
    const follows = exchange === undefined;
    const payloadType = PAYLOAD_TYPES[law];
    this.receiver = new RtpReceiver(payloadType, this);
    this.header = { payloadType, marker: false, sequence: 0, timestamp: 0, ssrc: randomInt(2 ** 32) };
    // A failed send is a lost packet.
    socket.on("error", () => undefined);
    socket.on("message", (datagram, { address, port }) => {
      if (!this.receiver.datagram(datagram, performance.now())) return;
      if (follows) this.exchange = { address, port };
      onPacket();
    });
  }

  get local(): Endpoint {
    return this.socket.address();
  }

  get hasBlock(): boolean {
    return this.length >= BLOCK_OCTETS;
  }

  /** The exchange is sending. */
  get alive(): boolean {
    return this.quietTicks < DEAD_TICKS;
  }

  wake(): void {
    this.quietTicks = 0;
  }

  tick(): void {
    this.receiver.poll(performance.now());
    this.quietTicks++;
  }

  /** After a step that used up another line's audio. What is always left over would only be delay. */
  trim(): void {
    this.leastBacklog = Math.min(this.leastBacklog, this.length);
    if (++this.steps < BACKLOG_STEPS) return;
    if (this.leastBacklog > 2 * BLOCK_OCTETS) this.drop(this.leastBacklog);
    [this.steps, this.leastBacklog] = [0, Infinity];
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    const count = Math.min(end - start, MAX_SAMPLES - this.length);
    decodeG711(this.law, octets.subarray(start), this.waiting.subarray(this.length), count);
    this.length += count;
  }

  gap(octets: number): void {
    const end = Math.min(MAX_SAMPLES, this.length + octets);
    this.waiting.fill(0, this.length, end);
    this.length = end;
  }

  /** The next block, or silence. */
  read(block: Int16Array): void {
    if (!this.hasBlock) return void block.fill(0);
    block.set(this.waiting.subarray(0, BLOCK_OCTETS));
    this.drop(BLOCK_OCTETS);
  }

  write(block: Int16Array): void {
    const { header, exchange } = this;
    if (!exchange) return;
    const packet = Buffer.allocUnsafe(RTP_HEADER_OCTETS + BLOCK_OCTETS);
    stampRtpPacket(packet, header);
    encodeG711(this.law, block, packet.subarray(RTP_HEADER_OCTETS));
    this.socket.send(packet, exchange.port, exchange.address);
  }

  close(): void {
    this.socket.close();
  }

  private drop(samples: number): void {
    this.waiting.copyWithin(0, samples, this.length);
    this.length -= samples;
  }
}
