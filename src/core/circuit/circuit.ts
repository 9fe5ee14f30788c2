/** Where the two legs of a call meet: data each way, the V.24 status lines, break and back pressure. */

import type { CharacterFormat } from "../../../codecs/character-format.js";

/**
 * A symbol is a character's data bits, or an edge of a break. Breaks travel with the data, so that
 * they keep their place in it.
 */
export const SYMBOL = {
  /** Set beside the data bits, so that the other leg can send the character as wrong as it came. */
  parityError: 0x100,
  breakStart: 0x4000,
  /** Set beside the break's length in milliseconds. */
  breakEnd: 0x8000,
  maxBreakMs: 0x3fff,
} as const;

export function isCharacter(symbol: number): boolean {
  return symbol < SYMBOL.breakStart;
}

export interface SymbolSink {
  write(symbol: number): void;
}

/** 32 kbit, the larger of the buffer sizes in 09.07 9.2.4.6. */
export const CHANNEL_CAPACITY = 4096;

/** One direction of a circuit. One leg writes it and sets its lines, and the other reads it. */
export class Channel implements SymbolSink {
  /** The writer has synchronised with its party (09.07 9.2.3.4). A modem takes this as circuit 108. */
  established = false;
  /** Circuit 107 or 108. */
  sa = false;
  /** Circuit 109 or 105. */
  sb = false;
  /** Circuit 106 or 133: the writer's party can take data. */
  x = false;
  /** The writer stops when the channel is full, so a backlog does not mean that its clock is fast. */
  pausable = false;

  /** Symbols that found the channel full, and all after them: the reader never gets data with a hole. */
  overflowed = 0;
  /** Characters that the reader has taken. */
  delivered = 0;
  /** How many of those came with the wrong parity. */
  parityErrors = 0;
  length = 0;

  private readonly ring = new Uint16Array(CHANNEL_CAPACITY);
  private head = 0;

  get free(): number {
    return CHANNEL_CAPACITY - this.length;
  }

  write(symbol: number): void {
    if (this.length === CHANNEL_CAPACITY || this.overflowed > 0) this.overflowed++;
    else this.ring[(this.head + this.length++) % CHANNEL_CAPACITY] = symbol;
  }

  /** The next symbol, or -1. */
  peek(): number {
    return this.length === 0 ? -1 : this.ring[this.head]!;
  }

  /** Takes the next symbol, or gives -1. */
  read(): number {
    const symbol = this.peek();
    if (symbol < 0) return symbol;
    this.head = (this.head + 1) % CHANNEL_CAPACITY;
    this.length--;
    if (!isCharacter(symbol)) return symbol;
    this.delivered++;
    if (symbol & SYMBOL.parityError) this.parityErrors++;
    return symbol;
  }
}

/** A leg's view of the circuit. */
export interface CircuitEnd {
  readonly format: CharacterFormat;
  /** What this leg's party sends. */
  readonly fromParty: Channel;
  /** What this leg has to send to its party. */
  readonly toParty: Channel;
}

export type Side = "mobile" | "fixed";

export type Circuit = Readonly<Record<Side, CircuitEnd>>;

export function createCircuit(format: CharacterFormat): Circuit {
  const uplink = new Channel();
  const downlink = new Channel();
  return {
    mobile: { format, fromParty: uplink, toParty: downlink },
    fixed: { format, fromParty: downlink, toParty: uplink },
  };
}

export function otherSide(side: Side): Side {
  return side === "mobile" ? "fixed" : "mobile";
}
