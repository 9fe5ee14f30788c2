/** The interfaces of modem.ts over objects in a WASM instance. Nothing here allocates per block. */
import type { BitSink, BitSource, Modem, ModemPhase, ModemReceiver, Modulation } from "./modem.js";
import { MODULATIONS } from "./modulations.js";
import { BLOCK, WasmObject } from "./wasm.js";

/** In the order of `Phase` in assembly/common/modem.ts. */
const PHASES: readonly ModemPhase[] = [
  "calling-tone",
  "answer-delay",
  "answer-tone",
  "carrier-wait",
  "ranging",
  "rate-exchange",
  "rate-refused",
  "training",
  "final-training",
  "data",
  "retraining",
];

const WORD_BITS = 24;
/** In samples. By then an FSK receiver has lost its carrier and its history, and more would change nothing. */
const LONGEST_FSK_GAP = 16_000;
/** A synchronous receiver owes bits for all of a gap, and this bounds the work. */
const LONGEST_GAP = 60 * 8000;
const MAX_CLOCK_PPM = 200;

export class WasmReceiver extends WasmObject implements ModemReceiver {
  get carrier(): boolean {
    return this.wasm.exports.hasCarrier(this.object) !== 0;
  }

  get modulation(): Modulation {
    return MODULATIONS[this.wasm.exports.modulation(this.object)]!.name;
  }

  get synchronous(): boolean {
    return MODULATIONS[this.wasm.exports.modulation(this.object)]!.synchronous;
  }

  get receiveRate(): number {
    return this.wasm.exports.receiveRate(this.object);
  }

  get levelDbm0(): number {
    return this.wasm.exports.levelDbm0(this.object);
  }

  get snrDb(): number {
    return this.wasm.exports.snrDb(this.object);
  }

  receive(samples: Int16Array, count: number, sink: BitSink): void {
    if (!(count >= 0 && count <= BLOCK && count <= samples.length)) {
      throw new RangeError(`Cannot take ${count} of ${samples.length} samples: a block is ${BLOCK} at most`);
    }
    const { audio, exports } = this.wasm;
    if (samples.length <= BLOCK) audio.set(samples);
    else for (let i = 0; i < count; i++) audio[i] = samples[i]!;
    this.deliver(exports.receive(this.object, count), sink);
  }

  gap(count: number, sink: BitSink): void {
    const longest = this.synchronous ? LONGEST_GAP : LONGEST_FSK_GAP;
    for (let left = Math.min(count, longest); left > 0; left -= BLOCK) {
      this.deliver(this.wasm.exports.gap(this.object, Math.min(left, BLOCK)), sink);
    }
  }

  private deliver(count: number, sink: BitSink): void {
    for (let word = 0; count > 0; word++, count -= WORD_BITS) {
      sink.putBits(this.wasm.bits[word]!, Math.min(count, WORD_BITS));
    }
  }
}

export class WasmModem extends WasmReceiver implements Modem {
  overspeed = false;
  private ppm = 0;

  get clockPpm(): number {
    return this.ppm;
  }

  set clockPpm(ppm: number) {
    if (Number.isNaN(ppm)) throw new RangeError("The clock offset is not a number");
    this.ppm = Math.max(-MAX_CLOCK_PPM, Math.min(MAX_CLOCK_PPM, ppm));
  }

  get transmitRate(): number {
    return this.wasm.exports.transmitRate(this.object);
  }

  get retrains(): number {
    return this.wasm.exports.retrains(this.object);
  }

  get phase(): ModemPhase {
    return PHASES[this.wasm.exports.phase(this.object)]!;
  }

  get readyForSending(): boolean {
    return this.phase === "data";
  }

  transmit(samples: Int16Array, source: BitSource): void {
    const { exports } = this.wasm;
    const wanted = exports.bitsWanted(this.object, this.overspeed, this.ppm);
    for (let word = 0, left = wanted; left > 0; word++, left -= WORD_BITS) {
      this.wasm.source[word] = source.getBits(Math.min(left, WORD_BITS));
    }
    exports.transmit(this.object, wanted);
    samples.set(this.wasm.audio);
  }
}
