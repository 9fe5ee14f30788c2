import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { dmsBits } from "../../codecs/nmt/dms.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { DmsLeg } from "../../src/core/legs/dms-leg.js";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { FfskTransmitter } from "../../src/core/nmt/ffsk/transmitter.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { dsp } from "../nmt-ffsk/signals.js";

/** A leg, with a terminal on the other side of its circuit. */
export class End {
  events = [];
  received = [];
  reading = true;
  circuit;
  leg;
  private waiting = [];

  constructor(role, { characterBits = 8, start = true, format = FORMAT_8N1, flowControl } = {}) {
    this.circuit = createCircuit(format);
    this.leg = new DmsLeg({ role, characterBits, flowControl }, dsp, this.circuit.mobile, (event) =>
      this.events.push(event),
    );
    if (start) this.leg.start();
  }

  get cause() {
    return this.events.find(({ type }) => type === "ended")?.cause;
  }

  send(symbols) {
    this.waiting.push(...symbols);
    return this;
  }

  transmit(block) {
    const { fromParty, toParty } = this.circuit.fixed;
    for (const symbol of this.waiting.splice(0, fromParty.free)) fromParty.write(symbol);
    while (this.reading && toParty.available > 0) this.received.push(toParty.read());
    this.leg.transmit(block);
  }

  receive(octets, start, end) {
    this.leg.receive(octets, start, end);
  }
}

/** A peer that sends what is put in `queue`, and whatever `answer` returns for each frame that it hears. */
export class Scripted {
  heard = [];
  queue = [];
  private readonly receiver;
  private readonly transmitter;

  constructor(answer = () => []) {
    const dms = (frame) => {
      this.heard.push(frame);
      this.queue.push(...answer(frame));
    };
    this.receiver = new FfskReceiver(dsp, { dms });
    this.transmitter = new FfskTransmitter(dsp, () => this.queue[0] && dmsBits(this.queue.shift()), -14);
  }

  transmit(block) {
    const samples = new Int16Array(160);
    this.transmitter.transmit(samples);
    encodeG711("PCMA", samples, block);
  }

  receive(octets) {
    const samples = new Int16Array(160);
    decodeG711("PCMA", octets, samples);
    this.receiver.receive(samples, 160);
  }
}

/** Joins two ends, each with `transmit` and `receive` of A-law. The result runs them for `ms`, or until `done`. */
export function join(a, b, line = {}, back = line) {
  const lines = [line, back].map(
    (each, seed) => new AudioLine({ seed, sentDbm0: -17, lossAs: "silence", ...each }),
  );
  const block = new Uint8Array(160);
  const sent = [new Int16Array(160), new Int16Array(160)];
  let nowMs = 0;
  return (ms, done = () => false) => {
    for (const until = nowMs + ms; nowMs < until && !done(); nowMs += 20) {
      [a, b].forEach((end, i) => {
        end.transmit(block);
        decodeG711("PCMA", block, sent[i]);
      });
      [b, a].forEach((end, i) => {
        encodeG711("PCMA", lines[i].pass(sent[i], sent[1 - i]), block);
        end.receive(block, 0, 160);
      });
    }
    return nowMs;
  };
}
