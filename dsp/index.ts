/** Loads the modems: compile once, then make one instance in each thread. */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Dsp, ModemOptions } from "./modem.js";
import { checkOptions } from "./modulations.js";
import { WasmFfskDemodulator, WasmFfskModulator } from "./wasm-ffsk.js";
import { WasmModem, WasmReceiver } from "./wasm-modem.js";
import { compile, type DspModule, WasmInstance } from "./wasm.js";

export type * from "./modem.js";
export type { DspModule };

export async function compileDsp(): Promise<DspModule> {
  return compile(await readFile(createRequire(import.meta.url).resolve("#wasm")));
}

export function createDsp(module: DspModule): Dsp {
  const wasm = new WasmInstance(module);
  const { exports } = wasm;
  function create(listener: boolean, options: ModemOptions): number {
    const { modulations, minRate, maxRate } = checkOptions(options);
    const { role, payloadBits, guardTone = 0, manual = false } = options;
    return exports.create(
      listener,
      modulations,
      role === "caller",
      payloadBits,
      minRate,
      maxRate,
      guardTone,
      manual,
    );
  }
  return {
    get memoryBytes() {
      return exports.memory.buffer.byteLength;
    },
    createModem: (options) => new WasmModem(wasm, create(false, options)),
    createListener: (options) => new WasmReceiver(wasm, create(true, options)),
    symbolsDuring(work) {
      const address = exports.openScope();
      let count: number;
      try {
        work();
      } finally {
        count = exports.closeScope();
      }
      return new Float32Array(exports.memory.buffer, address, 2 * count);
    },
    createFfskModulator: (levelDbm0) => new WasmFfskModulator(wasm, levelDbm0),
    createFfskDemodulator: () => new WasmFfskDemodulator(wasm),
  };
}
