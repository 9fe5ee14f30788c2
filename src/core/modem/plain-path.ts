/** Start-stop characters with no error control: as they are on an FSK modem, and by V.14 on a synchronous one. */

import type { BitSink, ModemRole } from "../../../dsp/modem.js";
import type { CircuitEnd, SymbolSink } from "../circuit/circuit.js";
import { BLOCK_MS } from "../rtp/block.js";
import { Deframer } from "../start-stop/deframer.js";
import { Framer } from "../start-stop/framer.js";
import type { StartStopLine } from "../start-stop/line.js";
import { PatternFilter, PATTERNS_MS, type Pattern } from "../v42/patterns.js";
import { LINE_DELAY_MS, type DataPath, type ModemLine } from "./data-path.js";

type Mutable<T> = { -readonly [K in keyof T]: T[K] };

export class PlainPath implements DataPath {
  readonly ready = true;

  private readonly sending: Mutable<StartStopLine>;
  private readonly receiving: Mutable<StartStopLine>;
  private readonly framer: Framer;
  private readonly deframer: Deframer;
  private filter: PatternFilter | undefined;
  private input: BitSink;
  private upMs = 0;

  /** `detecting` is given by a path that tries V.42 first, and takes the characters meanwhile. */
  constructor(
    private readonly modem: ModemLine,
    role: ModemRole,
    private readonly end: CircuitEnd,
    detecting?: SymbolSink,
  ) {
    const { synchronous } = modem;
    this.sending = { format: end.format, userRate: modem.transmitRate, bitsPerElement: 1, synchronous };
    this.receiving = { ...this.sending, userRate: modem.receiveRate };
    this.framer = new Framer(this.sending, end.toParty);
    this.framer.enabled = true;
    this.deframer = new Deframer(this.receiving, detecting ?? end.fromParty);
    // A caller with V.42 opens with its ODP whether we have V.42 or not.
    if (synchronous && (detecting || role === "answerer"))
      this.filter = new PatternFilter(role === "caller", this.deframer);
    this.input = this.filter ?? this.deframer;
  }

  /** The detection pattern of V.42 that is being received. */
  get pattern(): Pattern | undefined {
    return this.filter?.pattern;
  }

  get overspeed(): boolean {
    return this.framer.overspeed;
  }

  get flushed(): boolean {
    return this.framer.idleMs >= LINE_DELAY_MS;
  }

  putBits(bits: number, count: number): void {
    this.input.putBits(bits, count);
  }

  getBits(count: number): number {
    return this.framer.getBits(count);
  }

  step(up: boolean): void {
    if (!up) return;
    this.sending.userRate = this.modem.transmitRate;
    this.receiving.userRate = this.end.fromParty.writerRate = this.modem.receiveRate;
    if (!this.filter || (this.upMs += BLOCK_MS) < PATTERNS_MS || !this.filter.idle) return;
    this.filter.flush();
    this.filter = undefined;
    this.input = this.deframer;
  }

  carrierLost(): void {
    this.filter?.flush();
    this.deframer.reset();
  }

  lineEnded(): void {
    this.filter?.flush();
  }
}
