/**
 * Turns RTP packets back into the sender's stream of octets.
 *
 * A packet in order is passed on at once. After a hole, later packets wait a bounded time, and then the
 * hole is reported with its exact length. Nothing is stretched, dropped or concealed, because neither a
 * modem nor V.110 framing would survive it.
 */

import { emptyRtpPacket, readRtp, type RtpPacket } from "../../../codecs/rtp.js";
import { BLOCK_OCTETS, OCTETS_PER_MS, type OctetSink } from "./block.js";
import { DriftMeter } from "./drift-meter.js";
import { MAX_PAYLOAD_OCTETS, PacketQueue, ticksAfter } from "./packet-queue.js";
import { Reception } from "./reception.js";

/** How long a hole stays open. */
export const REORDER_WAIT_MS = 100;
/** More than arrive in that time, even at 10 ms a packet and with jitter. */
const QUEUE_PACKETS = 24;
/** A timestamp further than this from where the clock puts it belongs to another timeline. */
const TIMELINE_TOLERANCE = 2000 * OCTETS_PER_MS;
/** Another timeline takes over with two packets, once the present one has been silent this long. */
const TAKEOVER_SILENCE_MS = 80;
/** A sender whose timestamps stay behind for this many packets has stepped them back. */
const LATE_RUN = 25;

export interface RtpCounters {
  received: number;
  /** Milliseconds of the stream that never arrived. */
  lostMs: number;
  /** Duplicates, and packets whose hole had been closed. */
  late: number;
  /** Not RTP, another payload type, too long, or from a timeline that never took over. */
  ignored: number;
  /** New SSRCs and timestamp jumps. */
  restarts: number;
}

export class RtpReceiver {
  readonly counters: RtpCounters = { received: 0, lostMs: 0, late: 0, ignored: 0, restarts: 0 };
  readonly drift = new DriftMeter();
  readonly reception = new Reception();

  private waiting = new PacketQueue(QUEUE_PACKETS);
  /** Packets of another timeline. One stray packet must not derail the call, so they wait here. */
  private rival = new PacketQueue(QUEUE_PACKETS);
  private readonly packet = emptyRtpPacket();
  private ssrc = -1;
  private nextTimestamp = 0;
  private nextSequence = 0;
  private progressAt = 0;
  private lateRun = 0;

  constructor(
    public payloadType: number,
    private readonly sink: OctetSink,
  ) {}

  /** True if the datagram was media, whatever became of it. */
  datagram(datagram: Uint8Array, now: number): boolean {
    const { packet } = this;
    const valid = readRtp(datagram, packet);
    const length = valid ? packet.payloadEnd - packet.payloadStart : 0;
    const media = length > 0 && length <= MAX_PAYLOAD_OCTETS && packet.payloadType === this.payloadType;
    if (media && this.ssrc < 0) this.adopt(packet, now);
    if (valid && packet.ssrc === this.ssrc) this.reception.count(packet, media, now);
    if (!media) {
      this.counters.ignored++;
      return false;
    }

    const ahead = ticksAfter(packet.timestamp, this.nextTimestamp);
    const furthest = (now - this.progressAt) * OCTETS_PER_MS + TIMELINE_TOLERANCE;
    const ours = packet.ssrc === this.ssrc;
    if (ours && packet.sequence === this.nextSequence && this.waiting.length === 0) {
      // No packet is missing, so a jump is a pause or a new timestamp base, and there is nothing to wait for.
      if (ahead < 0 || ahead > furthest) this.restart(packet, now);
      this.deliver(packet, datagram, packet.payloadStart, packet.payloadEnd, now);
    } else if (
      !ours ||
      ahead > furthest ||
      ahead < -TIMELINE_TOLERANCE ||
      (ahead < 0 && this.lateRun >= LATE_RUN)
    ) {
      this.keepRival(datagram, now);
    } else if (ahead < 0) {
      this.counters.late++;
      this.lateRun++;
    } else {
      if (!this.waiting.insert(packet, datagram, now)) this.counters.late++;
      this.release(this.waiting.full);
    }
    return true;
  }

  /** Ends the waits that have run out. */
  poll(now: number): void {
    const first = this.waiting.first;
    if (first && now - Math.max(first.arrivedAt, this.progressAt) >= REORDER_WAIT_MS) this.release(true);

    if (this.rival.length >= 2 && now - this.progressAt >= TAKEOVER_SILENCE_MS) this.takeOver(now);
    else if (this.rival.first && this.progressAt - this.rival.first.arrivedAt > REORDER_WAIT_MS)
      this.dropRival();
  }

  /** Passes on all that waits, at the end of a recording. */
  flush(now: number): void {
    if (this.rival.length >= 2) this.takeOver(now);
    while (this.waiting.length > 0) this.release(true);
  }

  private keepRival(datagram: Uint8Array, now: number): void {
    const { packet } = this;
    const first = this.rival.first;
    const related =
      first?.ssrc === packet.ssrc &&
      Math.abs(ticksAfter(packet.timestamp, first.timestamp)) < TIMELINE_TOLERANCE;
    if (!related || this.rival.full) this.dropRival();
    if (!this.rival.insert(packet, datagram, now)) this.counters.late++;
  }

  private dropRival(): void {
    this.counters.ignored += this.rival.length;
    this.rival.length = 0;
  }

  private takeOver(now: number): void {
    while (this.waiting.length > 0) this.release(true);
    [this.waiting, this.rival] = [this.rival, this.waiting];
    this.restart(this.waiting.first!, now);
    this.release(this.waiting.full);
  }

  // The distance between two timelines is unknown, so they are joined without a gap.
  private restart(packet: Position, now: number): void {
    this.counters.restarts++;
    this.drift.restart();
    this.adopt(packet, now);
  }

  private adopt(packet: Position, now: number): void {
    this.ssrc = packet.ssrc;
    this.nextTimestamp = packet.timestamp;
    this.nextSequence = packet.sequence;
    this.progressAt = now;
  }

  /** Passes on the waiting packets that are next. With `giveUp`, the first hole is stepped over. */
  private release(giveUp: boolean): void {
    for (let next = this.waiting.first; next; next = this.waiting.first) {
      const ahead = ticksAfter(next.timestamp, this.nextTimestamp);
      if (ahead > 0 && next.sequence !== this.nextSequence && !giveUp) return;
      if (ahead < 0) this.counters.late++;
      else this.deliver(next, next.payload, 0, next.length, next.arrivedAt);
      giveUp = false;
      this.waiting.removeFirst();
    }
  }

  private deliver(packet: Position, octets: Uint8Array, start: number, end: number, arrivedAt: number): void {
    const missing = ticksAfter(packet.timestamp, this.nextTimestamp);
    if (missing > 0) {
      this.counters.lostMs += missing / OCTETS_PER_MS;
      this.sink.gap(missing);
    }
    for (let at = start; at < end; at += BLOCK_OCTETS)
      this.sink.receive(octets, at, Math.min(at + BLOCK_OCTETS, end));
    this.counters.received++;
    this.drift.advance((missing + end - start) / OCTETS_PER_MS, arrivedAt);
    this.nextTimestamp = (packet.timestamp + end - start) >>> 0;
    this.nextSequence = (packet.sequence + 1) & 0xffff;
    this.progressAt = Math.max(this.progressAt, arrivedAt);
    this.lateRun = 0;
  }
}

type Position = Pick<RtpPacket, "ssrc" | "sequence" | "timestamp">;
