// A start-stop terminal on a modem, and ways to run it on simulated time.
import { compileDsp, createDsp } from "../../dsp/index.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { characters, concat, silence } from "./signals.js";

export const dspModule = await compileDsp();
export const dsp = createDsp(dspModule);

export const optionsFor = (role, payloadBits = 8, modulation = "V.21") => ({ modulation, role, payloadBits });

export class Sink {
  bits = [];

  constructor(private payloadBits = 8) {}

  putBits(bits, count) {
    for (let i = 0; i < count; i++) this.bits.push((bits >> i) & 1);
  }

  /** Every zero outside a character starts one. One without its stop bit reads as -1. */
  get bytes() {
    const { bits, payloadBits } = this;
    const bytes = [];
    for (let at = bits.indexOf(0); at >= 0; at = bits.indexOf(0, at + payloadBits + 2)) {
      const value = bits.slice(at + 1, at + 1 + payloadBits).reduce((sum, bit, i) => sum | (bit << i), 0);
      bytes.push(bits[at + 1 + payloadBits] ? value : -1);
    }
    return bytes;
  }
}

export class Source {
  taken = 0;
  private bits;

  constructor(bytes = []) {
    this.bits = characters(bytes).map(([value]) => value);
  }

  getBits(count) {
    let bits = 0;
    for (let i = 0; i < count; i++) bits |= (this.bits[this.taken++] ?? 1) << i;
    return bits;
  }
}

/** Plays what `role` sent to a listener. `lost` picks blocks by their time; `changes` are those of 109. */
export function listen(
  role,
  samples,
  { modulation = "V.21", line = {}, payloadBits = 8, block = 160, lost = (ms) => ms < 0 } = {},
) {
  const listener = dsp.createListener(optionsFor(role, payloadBits, modulation));
  const heard = new AudioLine(line).pass(concat(samples, silence(200)));
  const sink = new Sink(payloadBits);
  const changes = [];
  for (let at = 0; at < heard.length; at += block) {
    const piece = heard.subarray(at, at + block);
    if (lost(at / 8)) listener.gap(piece.length, sink);
    else listener.receive(piece, piece.length, sink);
    if (listener.carrier !== (changes.length % 2 === 1)) changes.push((at + piece.length) / 8);
  }
  listener.close();
  return { bits: sink.bits, bytes: sink.bytes, changes };
}

/** Our modem with bytes to send. It records what it sent, and when each phase and 109 first came. */
export class Terminal {
  modem;
  sink = new Sink();
  source;
  times = {};
  private blocks = [];

  constructor(role, bytes = [], instance = dsp, options = {}) {
    this.modem = instance.createModem({ ...optionsFor(role), ...options });
    this.source = new Source(bytes);
  }

  get sent() {
    return concat(...this.blocks);
  }

  transmit(samples) {
    this.times[this.modem.phase] ??= this.blocks.length * 20;
    this.modem.transmit(samples, this.source);
    this.blocks.push(samples.slice());
  }

  receive(samples) {
    this.modem.receive(samples, samples.length, this.sink);
    if (this.modem.carrier) this.times.carrier ??= this.blocks.length * 20;
  }
}

export const terminalWith = (options, role, bytes = []) => new Terminal(role, bytes, dsp, options);

/** A far end that plays `samples` whatever it hears. */
export function playback(samples) {
  let at = 0;
  return { transmit: (block) => block.set(samples.subarray(at, (at += 160))), receive() {} };
}

/** Joins two ends for `ms`, with the same kind of line each way. */
export function connect(a, b, ms, line = {}) {
  const toA = new AudioLine({ ...line, seed: 2 * (line.seed ?? 1) });
  const toB = new AudioLine({ ...line, seed: 2 * (line.seed ?? 1) + 1 });
  for (let time = 0; time < ms; time += 20) {
    const fromA = new Int16Array(160);
    const fromB = new Int16Array(160);
    a.transmit(fromA);
    b.transmit(fromB);
    a.receive(toA.pass(fromB, fromA));
    b.receive(toB.pass(fromA, fromB));
  }
}
