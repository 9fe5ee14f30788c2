/** Sends a channel's symbols as start-stop characters on a stream of bits: the sending half of RA0. */

import { characterBits, payloadBits } from "../../../codecs/character-format.js";
import { repeatBits } from "../../../codecs/v110.js";
import type { BitSource } from "../../../dsp/modem.js";
import { isCharacter, SYMBOL, type Channel } from "../circuit/circuit.js";
import { payloadOf, type StartStopLine } from "./line.js";

/** V.14, basic range: at most one stop bit in eight characters is left out. */
const CHARACTERS_PER_DELETION = 8;
/**
 * The backlog that counts as a fast sender. It is far more than any jitter, since a receiver that is a
 * plain UART takes a missing stop bit for an error.
 */
const OVERSPEED_BACKLOG_S = 1;

export class Framer implements BitSource {
  /** While false the line idles, after the character under way. */
  enabled = false;

  private bits = 0;
  private count = 0;
  private sinceDeletion = 0;
  /** Elements sent of the break under way, or -1. */
  private breakElements = -1;
  private stopElementsDue = 0;
  private idleBits = Infinity;
  /** M of V.14. */
  private readonly m: number;

  constructor(
    private readonly line: StartStopLine,
    private readonly channel: Channel,
  ) {
    this.m = characterBits(line.format);
  }

  /** The sender is faster than the line, and cannot be told to wait. */
  get overspeed(): boolean {
    const { pausable, writerRate, length } = this.channel;
    const { userRate } = this.line;
    return !pausable && writerRate <= userRate && length * this.m > OVERSPEED_BACKLOG_S * userRate;
  }

  /** How long the line has carried no symbol. */
  get idleMs(): number {
    return (1000 * this.idleBits) / (this.line.userRate * this.line.bitsPerElement);
  }

  getBits(wanted: number): number {
    let out = 0;
    for (let have = 0; have < wanted;) {
      if (this.count === 0 && !this.load()) {
        this.idleBits += wanted - have;
        return out | (((1 << (wanted - have)) - 1) << have);
      }
      const take = Math.min(this.count, wanted - have);
      out |= (this.bits & ((1 << take) - 1)) << have;
      this.bits >>= take;
      this.count -= take;
      have += take;
    }
    return out;
  }

  private load(): boolean {
    if (this.breakElements >= 0) this.continueBreak();
    else if (this.stopElementsDue > 0) {
      this.stopElementsDue--;
      this.setElements(1, 1);
    } else {
      if (!this.enabled || this.channel.available === 0) return false;
      const symbol = this.channel.read();
      if (isCharacter(symbol)) this.loadCharacter(symbol);
      else if (symbol === SYMBOL.breakStart) this.breakElements = 0;
    }
    this.idleBits = 0;
    return true;
  }

  private loadCharacter(symbol: number): void {
    const { format } = this.line;
    this.setElements((3 << (1 + payloadBits(format))) | (payloadOf(format, symbol) << 1), this.m);
    // At 300 bit/s a deletion takes only half an element, so it may come twice as often.
    this.sinceDeletion += this.line.bitsPerElement;
    if (this.line.synchronous && this.sinceDeletion >= CHARACTERS_PER_DELETION && this.overspeed) {
      this.count--;
      this.sinceDeletion = 0;
    }
  }

  /** V.14: a break is at least 2M + 3 zeros, and 2M ones follow it. */
  private continueBreak(): void {
    this.setElements(0, 1);
    const next = this.channel.peek();
    if (++this.breakElements < 2 * this.m + 3 || next < 0) return;
    if (next & SYMBOL.breakEnd) {
      if (1000 * this.breakElements < (next & SYMBOL.maxBreakMs) * this.line.userRate) return;
      this.channel.read();
    }
    this.breakElements = -1;
    this.stopElementsDue = 2 * this.m;
  }

  private setElements(elements: number, count: number): void {
    this.bits = repeatBits(elements, this.line.bitsPerElement);
    this.count = count * this.line.bitsPerElement;
  }
}
