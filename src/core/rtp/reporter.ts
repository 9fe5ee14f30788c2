/** RTCP for one stream: when to report, what to say, and what the peer has said (RFC 3550 6). */

import { compactNtp, ntpOf, writeRtcp, type RtcpReport } from "../../../codecs/rtcp.js";
import { OCTETS_PER_MS } from "./block.js";
import type { PeerReport, RtpStream } from "./stream.js";

/** 6.2. For two parties at 64 kbit/s, the share of the bandwidth never asks for more. */
const INTERVAL_MS = 5000;
/** 6.3.1: makes up for the lengthening that reconsideration brings. */
const COMPENSATION = Math.E - 1.5;
const UNITS_PER_MS = 65536 / 1000;
/** A longer round trip comes from a report that does not answer one of ours. */
const LONGEST_ROUND_TRIP_MS = 30_000;

export interface ReporterSetup {
  readonly cname: string;
  /** The Unix time at which the stream's clock read 0. */
  readonly epochMs: number;
  /** Uniform from 0 to 1. */
  readonly random: () => number;
  readonly send: (datagram: Uint8Array) => void;
}

export class Reporter {
  /** From the peer's latest report on our stream. */
  peer: PeerReport | undefined;

  private initial = true;
  private reportedAt: number;
  private dueAt: number;
  private heard: { readonly ssrc: number; readonly ntp: number; readonly at: number } | undefined;

  constructor(
    private readonly stream: RtpStream,
    private readonly setup: ReporterSetup,
    now: number,
  ) {
    this.reportedAt = now;
    this.dueAt = now + this.interval();
  }

  poll(now: number): void {
    if (now < this.dueAt) return;
    // 6.3.6: the interval is drawn again when it runs out.
    this.dueAt = this.reportedAt + this.interval();
    if (now < this.dueAt) return;
    this.report(now, false);
    this.initial = false;
    this.reportedAt = now;
    this.dueAt = now + this.interval();
  }

  /** 6.3.7: with so few members, BYE goes at once. */
  leave(now: number): void {
    if (this.stream.sent > 0) this.report(now, true);
  }

  /** The peer's BYE changes nothing, since only signalling ends a call. */
  take({ ssrc, sender, blocks }: RtcpReport, now: number): void {
    if (sender) this.heard = { ssrc, ntp: compactNtp(sender), at: now };
    const block = blocks.find((each) => each.ssrc === this.stream.ssrc);
    if (!block) return;
    // 6.4.1, figure 2. Rounding at the peer can take a very short trip below zero.
    const arrival = compactNtp(ntpOf(this.setup.epochMs + now));
    const trip = ((arrival - block.lastReport - block.delay) | 0) / UNITS_PER_MS;
    const measured = block.lastReport !== 0 && trip > -1 && trip < LONGEST_ROUND_TRIP_MS;
    this.peer = {
      reports: (this.peer?.reports ?? 0) + 1,
      lostPackets: block.packetsLost,
      jitterMs: Math.round(block.jitter / OCTETS_PER_MS),
      roundTripMs: measured ? Math.max(0, Math.round(trip)) : this.peer?.roundTripMs,
    };
  }

  private interval(): number {
    return ((this.initial ? INTERVAL_MS / 2 : INTERVAL_MS) * (0.5 + this.setup.random())) / COMPENSATION;
  }

  private report(now: number, bye: boolean): void {
    const { stream, setup } = this;
    const block = stream.reception.takeBlock();
    const heard = this.heard?.ssrc === block?.ssrc ? this.heard : undefined;
    const echo = {
      lastReport: heard?.ntp ?? 0,
      delay: heard ? Math.floor((now - heard.at) * UNITS_PER_MS) : 0,
    };
    const sender = { ...ntpOf(setup.epochMs + now), ...stream.senderInfo(now) };
    const blocks = block ? [{ ...block, ...echo }] : [];
    setup.send(writeRtcp({ ssrc: stream.ssrc, sender, blocks, bye }, setup.cname));
  }
}
