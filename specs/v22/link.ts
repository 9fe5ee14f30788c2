// Our modem under a synchronous terminal, and ways to run it on simulated time. Bits are strings of 0 and 1.
import { compileDsp, createDsp } from "../../dsp/index.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { seededRandom } from "../../src/sim/line.js";

export const dsp = createDsp(await compileDsp());
export const ROLES = ["caller", "answerer"] as const;
export const otherThan = (role) => (role === "caller" ? "answerer" : "caller");
export const BY_RATE = { 1200: "V.22", 2400: "V.22bis" };

/** Between two zeros, so that it stands out from idle ones. */
export function randomBits(count, seed = 1) {
  const random = seededRandom(seed);
  return `0${Array.from({ length: count - 2 }, () => (random() < 0.5 ? 1 : 0)).join("")}0`;
}

export const withoutIdle = (bits) => bits.slice(bits.indexOf("0"), bits.lastIndexOf("0") + 1);

/** Both sides of a terminal. It sends ones whenever it has nothing else. */
export class Bits {
  received = "";
  taken = 0;
  private queue = "";
  private next = 0;

  write(bits) {
    this.queue += bits;
  }

  getBits(count) {
    let bits = 0;
    for (let i = 0; i < count; i++) {
      if (this.next === this.queue.length || this.queue[this.next++] === "1") bits |= 1 << i;
    }
    this.taken += count;
    return bits;
  }

  putBits(bits, count) {
    for (let i = 0; i < count; i++) this.received += (bits >> i) & 1;
  }
}

/** Our modem. It notes what it sent, when each phase first came, and each change of circuit 109. */
export class End {
  bits = new Bits();
  modem;
  times = {};
  changes = [];
  blocks = [];

  constructor(role, options = {}) {
    this.modem = dsp.createModem({ modulation: "V.22bis", role, payloadBits: 8, ...options });
  }

  get ready() {
    return this.modem.readyForSending && this.modem.carrier;
  }

  get rate() {
    return this.modem.receiveRate;
  }

  transmit(samples) {
    this.times[this.modem.phase] ??= this.blocks.length * 20;
    this.modem.transmit(samples, this.bits);
    this.blocks.push(samples.slice());
  }

  receive(line, samples, own) {
    line.deliver(samples, this.modem, this.bits, own);
    if (this.modem.carrier !== (this.changes.length % 2 === 1)) this.changes.push(this.blocks.length * 20);
  }

  close() {
    this.modem.close();
  }
}

/** Two ends, and a line to each. */
export class Link {
  ms = 0;
  toA;
  toB;

  constructor(
    readonly a,
    readonly b,
    line = {},
    lineToB = line,
  ) {
    this.toA = new AudioLine({ law: "PCMA", ...line, seed: 2 * (line.seed ?? 1) });
    this.toB = new AudioLine({ law: "PCMA", ...lineToB, seed: 2 * (line.seed ?? 1) + 1 });
  }

  run(ms, done = () => false) {
    const fromA = new Int16Array(160);
    const fromB = new Int16Array(160);
    for (const end = this.ms + ms; this.ms < end && !done(); this.ms += 20) {
      this.a.transmit(fromA);
      this.b.transmit(fromB);
      this.a.receive(this.toA, fromB, fromA);
      this.b.receive(this.toB, fromA, fromB);
    }
    return this;
  }

  /** Runs until both ends can send and receive. */
  connect(limitMs = 15_000) {
    return this.run(limitMs, () => this.a.ready && this.b.ready);
  }

  /** Sends a second of bits each way. Says for each end whether it received those, and otherwise only ones. */
  exchange({ fresh = true, waitMs = 1800 } = {}) {
    const ends = [this.a, this.b];
    const sent = ends.map((end, i) => randomBits(end.rate, this.ms + i));
    ends.forEach((end, i) => {
      if (!fresh) end.bits.received = "";
      end.bits.write(sent[i]);
    });
    this.run(waitMs);
    return ends.map((end, i) => withoutIdle(end.bits.received) === sent[1 - i]);
  }

  close() {
    this.a.close();
    this.b.close();
  }
}

/** Plays what `role` sent to a listener. */
export function listen(role, samples, line = {}, options = {}) {
  const listener = dsp.createListener({ modulation: "V.22bis", role, payloadBits: 8, ...options });
  const bits = new Bits();
  const path = new AudioLine(line);
  const changes = [];
  for (let at = 0; at < samples.length; at += 160) {
    path.deliver(samples.subarray(at, at + 160), listener, bits);
    if (listener.carrier !== (changes.length % 2 === 1)) changes.push((at + 160) / 8);
  }
  const { receiveRate: rate, levelDbm0, snrDb } = listener;
  listener.gap(800, bits);
  listener.close();
  return { bits: bits.received, rate, levelDbm0, snrDb, changes };
}

/** 8N1. A character without its stop bit reads as U+FFFD. */
export function textOf(bits) {
  let text = "";
  for (let at = bits.indexOf("0"); at >= 0; at = bits.indexOf("0", at + 10)) {
    const octet = parseInt([...bits.slice(at + 1, at + 9)].reverse().join(""), 2);
    text += String.fromCharCode(bits[at + 9] === "1" ? octet : 0xfffd);
  }
  return text;
}
