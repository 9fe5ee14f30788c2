/** Loads the modems: compile once, then make one instance in each thread. */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Dsp, ModemOptions } from "./modem.js";
import { WasmModem, WasmReceiver } from "./wasm-modem.js";
import { compile, type DspModule, WasmInstance } from "./wasm.js";

export type * from "./modem.js";
export type { DspModule };

/** From 5 data bits to 8 with parity. */
const PAYLOAD_BITS = [5, 6, 7, 8, 9];

export async function compileDsp(): Promise<DspModule> {
  return compile(await readFile(createRequire(import.meta.url).resolve("#wasm")));
}

function payloadBitsOf({ payloadBits }: ModemOptions): number {
  if (PAYLOAD_BITS.includes(payloadBits)) return payloadBits;
  throw new RangeError(`A character has 5 to 9 bits between start and stop bit, not ${payloadBits}`);
}

export function createDsp(module: DspModule): Dsp {
  const wasm = new WasmInstance(module);
  const { exports } = wasm;
  return {
    get memoryBytes() {
      return exports.memory.buffer.byteLength;
    },
    createModem: (options) =>
      new WasmModem(wasm, exports.createV21Modem(options.role === "caller", payloadBitsOf(options))),
    createListener: (options) =>
      new WasmReceiver(wasm, exports.createV21Listener(options.role === "caller", payloadBitsOf(options))),
  };
}
