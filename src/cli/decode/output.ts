/** What a decoder found: user data or frames for standard output, and notes for standard error. */

import { isCharacter, SYMBOL, type SymbolSink } from "../../core/circuit/circuit.js";

export class Findings implements SymbolSink {
  readonly data: number[] = [];
  readonly frames: object[] = [];
  readonly notes: string[] = [];
  /** Lines that take the place of the data, for a signal that has only frames. */
  listing: string[] | undefined;
  parityErrors = 0;
  /** Where the decoder is in the recording. */
  timeMs = 0;

  write(symbol: number): void {
    if (isCharacter(symbol)) {
      this.data.push(symbol & 0xff);
      if (symbol & SYMBOL.parityError) this.parityErrors++;
    } else if (symbol & SYMBOL.breakEnd) this.event(`break of ${symbol & SYMBOL.maxBreakMs} ms`);
  }

  frame(fields: object): void {
    this.frames.push({ time: Math.round(this.timeMs) / 1000, ...fields });
  }

  /** A note on something that happens now. */
  event(text: string): void {
    this.notes.push(`${(this.timeMs / 1000).toFixed(2)} s: ${text}`);
  }
}
