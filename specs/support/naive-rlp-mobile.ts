/**
 * A non-transparent mobile that shares nothing with the gateway. Its RLP is the simplest that works: it takes
 * frames only in order, and goes back when nothing has been acknowledged for a second.
 */

import { bitsPerOctet, framesIn } from "./naive-mobile.js";
import { buildFrame, parseFrame } from "./rlp-frames.js";

const WINDOW = 30;
const TIMEOUT_FRAMES = 50;
const [X, BREAK, BREAK_ACKNOWLEDGE, FULL, EMPTY] = [0x20, 29, 28, 30, 31];

const chunks = (list, size) =>
  Array.from({ length: list.length / size }, (_, i) => list.slice(size * i, size * (i + 1)));

/** Four V.110 frames, numbered by E2 and E3. */
function toLineBits(frame) {
  const bits = [...frame].flatMap((octet) => [0, 1, 2, 3, 4, 5, 6, 7].map((i) => (octet >> i) & 1));
  return chunks(bits, 60).flatMap((part, n) => {
    const groups = [
      ...chunks(part.slice(0, 28), 7),
      [0, n >> 1, n & 1, ...part.slice(28, 32)],
      ...chunks(part.slice(32), 7),
    ];
    return [...Array(8).fill(0), ...groups.flatMap((group) => [1, ...group])];
  });
}

export class NaiveRlpMobile {
  format = "8N1";
  received = Buffer.alloc(0);
  /** Where in `received` each break came. */
  breaks = [];
  breakAcknowledgements = 0;
  /** The gateway's unnumbered frames, and whether its X bit has ever stopped us. */
  heard = [];
  wasStopped = false;
  up = false;
  /** Says whether to lose the next frame, in either direction. */
  loses = () => false;

  private started = false;
  private status = 0;
  private stopped = false;
  private pdus = [[EMPTY]];
  private acknowledged = 0;
  private next = 0;
  private highest = 0;
  private expected = 0;
  private waited = 0;
  private rejected = false;
  private replies = [];
  private outgoing = [];
  private incoming = [];

  constructor(readonly rate = 9600) {}

  get flushed() {
    return this.acknowledged === this.pdus.length;
  }

  connected() {
    this.started = true;
  }

  write(bytes) {
    for (let at = 0; at < bytes.length; at += 24) {
      const part = [...bytes.subarray(at, at + 24)];
      this.pdus.push(
        part.length === 24
          ? [this.status | FULL, ...part]
          : [this.status | part.length, ...part, this.status | EMPTY],
      );
    }
  }

  sendBreak() {
    this.pdus.push([this.status | BREAK]);
  }

  flowControl(active) {
    this.status = active ? X : 0;
    this.pdus.push([this.status | EMPTY]);
  }

  /** Sends an unnumbered frame next. */
  say(fields) {
    this.replies.push(fields);
  }

  transmit() {
    const used = bitsPerOctet(this.rate);
    if (this.outgoing.length === 0) {
      const frame = buildFrame({ ...this.choose(), filler: 0x5a });
      this.outgoing = toLineBits(this.loses() ? frame.fill(0xff) : frame);
    }
    return Uint8Array.from(chunks(this.outgoing.splice(0, 160 * used), used), (bits) =>
      parseInt(bits.join("").padEnd(8, "1"), 2),
    );
  }

  receive(block) {
    for (const { data, status, e } of framesIn(block, this.rate) ?? []) {
      const groups = chunks(data, 6).map((six, i) => [...six, status[i]]);
      if (e[1] + e[2] === 0) this.incoming = [];
      this.incoming.push(...groups.slice(0, 4).flat(), ...e.slice(3), ...groups.slice(4).flat());
      if (this.incoming.length !== 240 || this.loses()) continue;
      const frame = parseFrame(
        Uint8Array.from(chunks(this.incoming, 8), (bits) => parseInt(bits.toReversed().join(""), 2)),
      );
      if (frame && this.started) this.hear(frame);
    }
  }

  private choose() {
    if (this.replies.length > 0) return this.replies.shift();
    if (!this.up) return { type: "NULL" };
    if (this.acknowledged < this.highest && ++this.waited > TIMEOUT_FRAMES)
      [this.next, this.waited] = [this.acknowledged, 0];
    const frame = { type: "RR", nr: this.expected % 62 };
    const mayStart = !this.stopped && this.next < Math.min(this.pdus.length, this.acknowledged + WINDOW);
    if (this.next === this.highest && !mayStart) return frame;
    this.highest = Math.max(this.highest, this.next + 1);
    return { ...frame, ns: this.next % 62, info: this.pdus[this.next++] };
  }

  private hear({ type, ns, nr, poll, info }) {
    if (nr === undefined) {
      if (type !== "NULL") this.heard.push(type);
      // It cannot reset its link, so it takes a repeat, which a stalled test process provokes, as lost.
      if (type === "SABM" && this.up) return;
      if (type === "SABM" || type === "DISC") this.say({ type: "UA", final: true });
      if (type === "SABM" || type === "DISC") this.up = type === "SABM";
      return;
    }
    if (!this.up) return;
    const n = this.acknowledged + ((nr + 62 - (this.acknowledged % 62)) % 62);
    if (type === "SREJ") this.say({ type: "RR", nr: this.expected % 62, ns: nr, info: this.pdus[n] });
    else if (n > this.acknowledged)
      [this.acknowledged, this.next, this.waited] = [n, Math.max(n, this.next), 0];

    if (ns === this.expected % 62) this.take(info);
    else if (ns !== undefined && !this.rejected) {
      this.rejected = true;
      this.say({ type: "REJ", nr: this.expected % 62 });
    }
    if (poll) this.say({ type: "RR", nr: this.expected % 62, final: true });
  }

  private take(info) {
    const address = info[0] & 31;
    this.expected++;
    this.rejected = false;
    this.stopped = (info[0] & X) !== 0;
    this.wasStopped ||= this.stopped;
    if (address === BREAK_ACKNOWLEDGE) this.breakAcknowledgements++;
    if (address === BREAK) {
      this.breaks.push(this.received.length);
      this.pdus.push([this.status | BREAK_ACKNOWLEDGE]);
    }
    const count = address === FULL ? 24 : address < 24 ? address : 0;
    this.received = Buffer.concat([this.received, info.subarray(1, 1 + count)]);
  }
}
