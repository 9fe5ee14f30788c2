/** One instance of the WASM module: its exports, its shared buffers, and the life of the objects in it. */

/** A compiled `WebAssembly.Module`. It can be passed to a worker in `workerData`. */
export type DspModule = { readonly [Symbol.toStringTag]: "WebAssembly.Module" };

// The compiler has these types only in its DOM library.
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<DspModule>;
  Instance: new (module: DspModule, imports: object) => { readonly exports: Exports };
};

/** What assembly/index.ts exports. Objects are addresses, and a boolean comes back as 0 or 1. */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  __pin(object: number): number;
  __unpin(object: number): void;
  __collect(): void;
  audioAddress(): number;
  bitsAddress(): number;
  sourceAddress(): number;
  /** Gives the address of the points, and `closeScope` their number. */
  openScope(): number;
  closeScope(): number;
  create(
    listener: boolean,
    modulations: number,
    caller: boolean,
    payloadBits: number,
    minRate: number,
    maxRate: number,
    guardHz: number,
    manual: boolean,
  ): number;
  /** This and `gap` return the number of bits received. */
  receive(receiver: number, count: number): number;
  gap(receiver: number, count: number): number;
  hasCarrier(receiver: number): number;
  modulation(receiver: number): number;
  receiveRate(receiver: number): number;
  levelDbm0(receiver: number): number;
  snrDb(receiver: number): number;
  phase(modem: number): number;
  transmitRate(modem: number): number;
  retrains(modem: number): number;
  bitsWanted(modem: number, overspeed: boolean, clockPpm: number): number;
  transmit(modem: number, bitCount: number): void;
  createFfskModulator(dbm0: number): number;
  ffskModulate(modulator: number, count: number, bits: number, offset: number): void;
  createFfskSearch(): number;
  /** Returns the number of sync words found. */
  ffskSearch(search: number, count: number): number;
  ffskFoundAddress(): number;
  ffskCarrier(search: number): number;
  /** The next three give its results. */
  ffskDemodulate(search: number, time: number, bits: number, sureBits: number): void;
  ffskRatiosAddress(): number;
  ffskLateness(index: number): number;
  ffskLevelDbm0(): number;
}

export const BLOCK = 160;

/** A collection visits every live modem, so its cost is spread over this many closed ones. */
const RELEASES_PER_COLLECTION = 16;

export function compile(bytes: Uint8Array): Promise<DspModule> {
  return WebAssembly.compile(bytes);
}

function abort(_message: number, _file: number, line: number): never {
  throw new Error(`The DSP module failed a check at line ${line}`);
}

export class WasmInstance {
  readonly exports: Exports;
  /** One block, in or out. The views are replaced when the memory grows, so nobody may keep them. */
  audio = new Int16Array(0);
  /** The bits received, 24 to a word. */
  bits = new Int32Array(0);
  /** The bits to send, likewise. */
  source = new Int32Array(0);
  /** The FFSK sync words of the last block, and the symbols last demodulated. */
  found = new Float64Array(0);
  ratios = new Float32Array(0);
  private released = 0;

  constructor(module: DspModule) {
    this.exports = new WebAssembly.Instance(module, { env: { abort } }).exports;
  }

  /** Keeps a newly made object alive. Making it may have grown the memory, which nothing else does. */
  retain(object: number): number {
    const { buffer } = this.exports.memory;
    if (this.audio.buffer !== buffer) {
      this.audio = new Int16Array(buffer, this.exports.audioAddress(), BLOCK);
      this.bits = new Int32Array(buffer, this.exports.bitsAddress());
      this.source = new Int32Array(buffer, this.exports.sourceAddress());
      this.found = new Float64Array(buffer, this.exports.ffskFoundAddress());
      this.ratios = new Float32Array(buffer, this.exports.ffskRatiosAddress());
    }
    return this.exports.__pin(object);
  }

  release(object: number): void {
    this.exports.__unpin(object);
    if (++this.released % RELEASES_PER_COLLECTION === 0) this.exports.__collect();
  }
}

/** An object in an instance, which lives until it is closed. */
export class WasmObject {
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

  close(): void {
    if (this.address !== 0) this.wasm.release(this.address);
    this.address = 0;
  }
}
