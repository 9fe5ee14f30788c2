/** The interfaces of modem.ts over objects in a WASM instance. Nothing here allocates per block. */
import type { BitSink, BitSource, Modem, ModemPhase, ModemReceiver } from "./modem.js";
import { BLOCK, type WasmInstance } from "./wasm.js";

/** In the order of `Phase` in assembly/common/modem.ts. */
const PHASES: readonly ModemPhase[] = ["calling-tone", "answer-delay", "answer-tone", "carrier-wait", "data"];

const WORD_BITS = 24;
/** In samples. By then a receiver has lost its carrier and its history, and more would change nothing. */
const LONGEST_GAP = 8000;

export class WasmReceiver implements ModemReceiver {
  private address: number;

  constructor(
    protected readonly wasm: WasmInstance,
    object: number,
  ) {
    this.address = wasm.retain(object);
  }

  /** The memory of a closed modem may already belong to another call. */
  protected get object(): number {
    if (this.address === 0) throw new Error("The modem is closed");
    return this.address;
  }

  get carrier(): boolean {
    return this.wasm.exports.hasCarrier(this.object) !== 0;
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
    for (let left = Math.min(count, LONGEST_GAP); left > 0; left -= BLOCK) {
      this.deliver(this.wasm.exports.gap(this.object, Math.min(left, BLOCK)), sink);
    }
  }

  close(): void {
    if (this.address !== 0) this.wasm.release(this.address);
    this.address = 0;
  }

  private deliver(count: number, sink: BitSink): void {
    for (let word = 0; count > 0; word++, count -= WORD_BITS) {
      sink.putBits(this.wasm.bits[word]!, Math.min(count, WORD_BITS));
    }
  }
}

export class WasmModem extends WasmReceiver implements Modem {
  overspeed = false;

  get phase(): ModemPhase {
    return PHASES[this.wasm.exports.phase(this.object)]!;
  }

  get readyForSending(): boolean {
    return this.phase === "data";
  }

  transmit(samples: Int16Array, source: BitSource): void {
    const { exports } = this.wasm;
    const wanted = exports.bitsWanted(this.object, this.overspeed);
    const bits = wanted > 0 ? source.getBits(wanted) : 0;
    exports.transmit(this.object, bits);
    samples.set(this.wasm.audio);
  }
}
