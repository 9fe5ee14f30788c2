/** Finds start-stop characters and breaks in a stream of bits: the receiving half of RA0. */

import { payloadBits } from "../../../codecs/character-format.js";
import type { BitSink } from "../../../dsp/modem.js";
import { SYMBOL, type SymbolSink } from "../circuit/circuit.js";
import { symbolOf, type StartStopLine } from "./line.js";

const HUNTING = -1;

export class Deframer implements BitSink {
  /** Bits since the start bit began. */
  private position = HUNTING;
  private payload = 0;
  private zeros = 0;
  /** A NUL without a stop bit is a character only if no break follows. */
  private nulPending = false;
  private awaitingStop = false;
  /** Where in an element it is read. Of two bits it is the first, as the second of a stop element may be left out. */
  private readonly offset: number;
  private readonly stopPosition: number;
  private readonly breakZeros: number;

  constructor(
    private readonly line: StartStopLine,
    private readonly sink: SymbolSink,
  ) {
    this.offset = line.bitsPerElement > 2 ? line.bitsPerElement / 2 : 0;
    this.stopPosition = (1 + payloadBits(line.format)) * line.bitsPerElement + this.offset;
    // Two NULs with the stop bit between them left out are the longest run of zeros that is not a break.
    this.breakZeros = (line.synchronous ? 2 : 1) * this.stopPosition + line.bitsPerElement;
  }

  putBits(bits: number, count: number): void {
    if (this.position === HUNTING && this.zeros === 0 && bits === (1 << count) - 1) return;
    const direct = this.line.bitsPerElement === 1;
    for (let i = 0; i < count; i++) {
      if (direct && !this.awaitingStop && !this.nulPending) i += this.takeCharacters(bits >> i, count - i);
      if (i === count) return;
      if ((bits >> i) & 1) this.one();
      else this.zero();
    }
  }

  /** Forgets a character that has been cut off, and ends a break. */
  reset(): void {
    this.position = HUNTING;
    this.one();
  }

  /** What `one` and `zero` do, a character at a time. It stops short of one without its stop bit, and gives the bits taken. */
  private takeCharacters(bits: number, count: number): number {
    let left = count;
    while (left > 0) {
      if (this.position === HUNTING) {
        const upToStart = 32 - Math.clz32(~bits & (bits + 1));
        if (upToStart === 0 || upToStart > left) return count;
        bits >>= upToStart;
        left -= upToStart;
        this.position = this.payload = 0;
        this.zeros = 1;
      }
      const dataBits = this.stopPosition - this.position - 1;
      if (left <= dataBits) {
        const piece = bits & ((1 << left) - 1);
        this.payload |= piece << this.position;
        this.position += left;
        this.zeros = piece === 0 ? this.zeros + left : Math.clz32(piece) - (32 - left);
        return count;
      }
      if (((bits >> dataBits) & 1) === 0) break;
      this.deliver(this.payload | ((bits & ((1 << dataBits) - 1)) << this.position));
      this.position = HUNTING;
      this.zeros = 0;
      bits >>= dataBits + 1;
      left -= dataBits + 1;
    }
    return count - left;
  }

  private one(): void {
    if (this.zeros >= this.breakZeros) {
      const ms = Math.round((1000 * this.zeros) / (this.line.userRate * this.line.bitsPerElement));
      this.sink.write(SYMBOL.breakEnd | Math.min(ms, SYMBOL.maxBreakMs));
    } else if (this.nulPending) this.deliver(0);
    this.nulPending = this.awaitingStop = false;
    this.zeros = 0;
    if (this.position === HUNTING) return;

    if (++this.position === this.stopPosition) {
      // Further stop bits are idle time, so one and two are accepted alike.
      this.deliver(this.payload);
      this.position = HUNTING;
    } else if (2 * this.position <= this.line.bitsPerElement) {
      // Half a start element is a glitch.
      this.position = HUNTING;
    } else if (this.position % this.line.bitsPerElement === this.offset) {
      this.payload |= 1 << ((this.position - this.offset) / this.line.bitsPerElement - 1);
    }
  }

  private zero(): void {
    if (++this.zeros === this.breakZeros) {
      this.sink.write(SYMBOL.breakStart);
      this.position = HUNTING;
      this.awaitingStop = true;
    }
    if (this.awaitingStop) return;
    if (this.position !== HUNTING) {
      if (++this.position < this.stopPosition) return;
      if (this.payload === 0) this.nulPending = true;
      else this.deliver(this.payload);
      if (!this.line.synchronous) {
        this.position = HUNTING;
        this.awaitingStop = true;
        return;
      }
    }
    this.position = 0;
    this.payload = 0;
  }

  private deliver(payload: number): void {
    this.sink.write(symbolOf(this.line.format, payload));
  }
}
