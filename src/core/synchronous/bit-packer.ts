/** Puts a synchronous stream on the circuit: eight bits to a symbol, the earliest in bit 0. */

import type { BitSink } from "../../../dsp/modem.js";
import type { SymbolSink } from "../circuit/circuit.js";

export class BitPacker implements BitSink {
  private bits = 0;
  private count = 0;

  constructor(private readonly sink: SymbolSink) {}

  putBits(bits: number, count: number): void {
    this.bits |= (bits & ((1 << count) - 1)) << this.count;
    for (this.count += count; this.count >= 8; this.count -= 8) {
      this.sink.write(this.bits & 0xff);
      this.bits >>>= 8;
    }
  }

  /** Ones stand in for bits that never arrived, so that those after them keep their place. */
  fill(count: number): void {
    for (; count > 0; count -= 8) this.putBits(0xff, Math.min(count, 8));
  }

  /** The stream has ended. Ones complete its last symbol. */
  flush(): void {
    this.fill((8 - this.count) % 8);
  }
}
