/** Loss and jitter of one sender, as RTCP reports them (RFC 3550 A.1, A.3 and A.8). */

import type { ReportBlock } from "../../../codecs/rtcp.js";
import type { RtpHeader } from "../../../codecs/rtp.js";
import { OCTETS_PER_MS } from "./block.js";

const MAX_DROPOUT = 3000;
const MAX_MISORDER = 100;
/** A larger change of transit time is a new timestamp base. */
const LARGEST_JITTER = 2000 * OCTETS_PER_MS;

export type ReceptionBlock = Omit<ReportBlock, "lastReport" | "delay">;

export class Reception {
  /** -1 until a packet has come. */
  ssrc = -1;
  /** In timestamp units. */
  jitter = 0;

  private first = 0;
  private highest = 0;
  private received = 0;
  private afterJump = -1;
  private expectedBefore = 0;
  private receivedBefore = 0;
  private lastTimestamp = 0;
  private lastArrival = NaN;

  /** Events and comfort noise take sequence numbers too, but only the timestamps of `media` tell of jitter. */
  count({ ssrc, sequence, timestamp }: RtpHeader, media: boolean, now: number): void {
    const ahead = (sequence - this.highest) & 0xffff;
    const jumped = ahead >= MAX_DROPOUT && ahead <= 0x10000 - MAX_MISORDER;
    if (ssrc !== this.ssrc || (jumped && sequence === this.afterJump)) {
      this.restart(ssrc, sequence);
    } else if (jumped) {
      this.afterJump = (sequence + 1) & 0xffff;
      return;
    } else if (ahead < MAX_DROPOUT) {
      this.highest += ahead;
    }
    this.received++;
    if (!media) return;

    const change = Math.abs(
      (now - this.lastArrival) * OCTETS_PER_MS - ((timestamp - this.lastTimestamp) | 0),
    );
    if (change < LARGEST_JITTER) this.jitter += (change - this.jitter) / 16;
    this.lastTimestamp = timestamp;
    this.lastArrival = now;
  }

  /** Ends a reporting interval. Nothing if no packet came in it (6.4). */
  takeBlock(): ReceptionBlock | undefined {
    const expected = this.highest - this.first + 1;
    const [due, came] = [expected - this.expectedBefore, this.received - this.receivedBefore];
    if (came === 0) return undefined;
    this.expectedBefore = expected;
    this.receivedBefore = this.received;
    return {
      ssrc: this.ssrc,
      fractionLost: due > came ? Math.floor((256 * (due - came)) / due) : 0,
      packetsLost: expected - this.received,
      highestSequence: this.highest,
      jitter: Math.round(this.jitter),
    };
  }

  private restart(ssrc: number, sequence: number): void {
    this.ssrc = ssrc;
    this.first = this.highest = sequence;
    this.received = this.receivedBefore = this.expectedBefore = 0;
    this.afterJump = -1;
    this.lastArrival = NaN;
  }
}
