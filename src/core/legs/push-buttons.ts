/** A mobile's push buttons towards the fixed side: telephone events (RFC 4733), or tones for a peer that takes none. */

import { RTP_HEADER_OCTETS } from "../../../codecs/rtp.js";
import { BLOCK_OCTETS } from "../rtp/block.js";

/** RFC 4733 3.2, in the order of their codes. */
const EVENTS = "0123456789*#ABCD";
/** ITU-T Q.23, row by row. */
const KEYPAD = "123A456B789C*0#D";
const ROWS_HZ = [697, 770, 852, 941];
const COLUMNS_HZ = [1209, 1336, 1477, 1633];
/** Each tone is at -10 dBm0. */
const LEVEL = { volume: 10, amplitude: 7218 };
/** In blocks. The last report of an event is sent three times (2.5.1.4). A mobile needs 277 ms for a key. */
const TIMING = { tone: 5, reports: 7, period: 10 };
const MOST_WAITING = 32;

export class PushButtons {
  /** Of telephone events, if the peer takes them. */
  payloadType: number | undefined;

  private readonly waiting: string[] = [];
  private readonly report = new Uint8Array(RTP_HEADER_OCTETS + 4);
  private key: string | undefined;
  private block = 0;

  press(key: string): void {
    if (this.waiting.length < MOST_WAITING) this.waiting.push(key);
  }

  /** Called for every block, and replaces it while a tone sounds. */
  transmit(samples: Int16Array): void {
    if (this.key === undefined || ++this.block === TIMING.period) {
      this.key = this.waiting.shift();
      this.block = 0;
    }
    if (this.key === undefined || this.payloadType !== undefined || this.block >= TIMING.tone) return;
    const place = KEYPAD.indexOf(this.key);
    const [row, column] = [ROWS_HZ[place >> 2]!, COLUMNS_HZ[place & 3]!];
    for (let i = 0; i < BLOCK_OCTETS; i++) {
      const turn = (2 * Math.PI * (this.block * BLOCK_OCTETS + i)) / 8000;
      samples[i] = LEVEL.amplitude * (Math.sin(row * turn) + Math.sin(column * turn));
    }
  }

  /** Gives the packet to send in place of the one that carries the last block. */
  amend(packet: Uint8Array): Uint8Array {
    const { key, block, payloadType, report } = this;
    if (key === undefined || payloadType === undefined || block >= TIMING.reports) return packet;
    // Every report has the timestamp of the event's start, and the stream's next sequence number (2.5.1.2).
    report.set(packet.subarray(0, block === 0 ? RTP_HEADER_OCTETS : 4));
    const duration = Math.min(block + 1, TIMING.tone) * BLOCK_OCTETS;
    const end = block + 1 >= TIMING.tone ? 0x80 : 0;
    report[1] = (block === 0 ? 0x80 : 0) | payloadType;
    report.set([EVENTS.indexOf(key), end | LEVEL.volume, duration >> 8, duration], RTP_HEADER_OCTETS);
    return report;
  }
}
