/** A few packets of one sender, kept in timestamp order in memory that is allocated when it is first needed. Most calls need none. */

import type { RtpPacket } from "../../../codecs/rtp.js";

/** 120 ms. */
export const MAX_PAYLOAD_OCTETS = 960;

export interface QueuedPacket {
  ssrc: number;
  sequence: number;
  timestamp: number;
  length: number;
  arrivedAt: number;
  readonly payload: Uint8Array;
}

/** How far `timestamp` lies after `other`, across the wrap. */
export function ticksAfter(timestamp: number, other: number): number {
  return (timestamp - other) | 0;
}

function emptySlot(): QueuedPacket {
  const payload = new Uint8Array(MAX_PAYLOAD_OCTETS);
  return { ssrc: 0, sequence: 0, timestamp: 0, length: 0, arrivedAt: 0, payload };
}

export class PacketQueue {
  length = 0;
  /** The queued packets in order, then the free ones. */
  private readonly slots: QueuedPacket[] = [];

  constructor(private readonly capacity: number) {}

  get full(): boolean {
    return this.length === this.capacity;
  }

  get first(): QueuedPacket | undefined {
    return this.length > 0 ? this.slots[0] : undefined;
  }

  /** Copies a packet in. False for a duplicate. The queue must not be full. */
  insert(packet: RtpPacket, datagram: Uint8Array, now: number): boolean {
    let at = this.length;
    while (at > 0 && ticksAfter(this.slots[at - 1]!.timestamp, packet.timestamp) > 0) at--;
    if (at > 0 && this.slots[at - 1]!.timestamp === packet.timestamp) return false;

    const slot = (this.slots[this.length] ??= emptySlot());
    this.slots.copyWithin(at + 1, at, this.length++);
    this.slots[at] = slot;
    slot.ssrc = packet.ssrc;
    slot.sequence = packet.sequence;
    slot.timestamp = packet.timestamp;
    slot.length = packet.payloadEnd - packet.payloadStart;
    slot.arrivedAt = now;
    for (let i = 0; i < slot.length; i++) slot.payload[i] = datagram[packet.payloadStart + i]!;
    return true;
  }

  removeFirst(): void {
    const slot = this.slots[0]!;
    this.slots.copyWithin(0, 1, this.length--);
    this.slots[this.length] = slot;
  }
}
