/** The interfaces of ffsk.ts over objects in a WASM instance. */
import type { FfskDemodulator, FfskModulator, SyncSink } from "./ffsk.js";
import { BLOCK, WasmObject, type WasmInstance } from "./wasm.js";

/** A louder sine does not fit 16 bits. */
const LOUDEST_DBM0 = 3;

function checkBlock(samples: Int16Array, at: number, count: number): void {
  if (count >= 0 && count <= BLOCK && at + count <= samples.length) return;
  throw new RangeError(`Cannot use ${count} of ${samples.length - at} samples: a block is ${BLOCK} at most`);
}

export class WasmFfskModulator extends WasmObject implements FfskModulator {
  constructor(wasm: WasmInstance, levelDbm0: number) {
    if (!(levelDbm0 <= LOUDEST_DBM0)) {
      throw new RangeError(`FFSK can be sent at up to +${LOUDEST_DBM0} dBm0, not at ${levelDbm0}`);
    }
    super(wasm, wasm.exports.createFfskModulator(levelDbm0));
  }

  modulate(samples: Int16Array, at: number, count: number, bits: number, offset: number): void {
    checkBlock(samples, at, count);
    const { audio, exports } = this.wasm;
    exports.ffskModulate(this.object, count, bits, offset);
    if (count === BLOCK) samples.set(audio, at);
    else for (let i = 0; i < count; i++) samples[at + i] = audio[i]!;
  }
}

export class WasmFfskDemodulator extends WasmObject implements FfskDemodulator {
  constructor(wasm: WasmInstance) {
    super(wasm, wasm.exports.createFfskSearch());
  }

  get carrier(): boolean {
    return this.wasm.exports.ffskCarrier(this.object) !== 0;
  }

  get levelDbm0(): number {
    return this.wasm.exports.ffskLevelDbm0();
  }

  receive(samples: Int16Array, at: number, count: number, sink: SyncSink): void {
    checkBlock(samples, at, count);
    const { audio, exports, found } = this.wasm;
    if (at === 0 && samples.length <= BLOCK) audio.set(samples);
    else for (let i = 0; i < count; i++) audio[i] = samples[at + i]!;
    const syncs = exports.ffskSearch(this.object, count);
    for (let i = 0; i < syncs; i++) sink.sync(Math.floor(found[i]! / 2), found[i]! % 2 !== 0);
  }

  demodulate(time: number, bits: number, sureBits: number): Float32Array {
    this.wasm.exports.ffskDemodulate(this.object, time, bits, sureBits);
    return this.wasm.ratios;
  }

  lateness(index: number): number {
    return this.wasm.exports.ffskLateness(index);
  }
}
