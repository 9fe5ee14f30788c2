/** A synchronous stream as it is. The modem's transmit clock follows the other leg's (09.07 9.2.3.5). */

import type { CircuitEnd } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import { BitPacker } from "../synchronous/bit-packer.js";
import { ElasticReader } from "../synchronous/elastic-reader.js";
import { LINE_DELAY_MS, type DataPath } from "./data-path.js";

export class SynchronousPath implements DataPath {
  readonly ready = true;

  private readonly packer: BitPacker;
  private readonly reader: ElasticReader;

  constructor(rate: number, end: CircuitEnd) {
    this.packer = new BitPacker(end.fromParty);
    this.reader = new ElasticReader(end.toParty, rate);
  }

  get clockPpm(): number {
    return this.reader.clockPpm;
  }

  get flushed(): boolean {
    return this.reader.idleMs >= LINE_DELAY_MS;
  }

  putBits(bits: number, count: number): void {
    this.packer.putBits(bits, count);
  }

  getBits(count: number): number {
    return this.reader.getBits(count);
  }

  lineEnded(): void {
    this.packer.flush();
  }

  report(): LegReport {
    return { slips: this.reader.slips };
  }
}
