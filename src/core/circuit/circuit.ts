/** Where the two legs of a call meet: data each way, the V.24 status lines, break and back pressure. */

import {
  FORMAT_8N1,
  formatName,
  parseCharacterFormat,
  type CharacterFormat,
} from "../../../codecs/character-format.js";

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
/** V8 does not take an exported constant for one, and would divide by it. */
const RING_MASK = CHANNEL_CAPACITY - 1;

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
  /** The bit rate of the writer's line, or 0. A backlog from a line of a higher rate is no fast clock either. */
  writerRate = 0;

  /** The reader has left. The writer must not wait for room, since an XON or a status may be behind its data. */
  abandoned = false;

  /** In-band flow control has stopped the reader, which gets nothing but an expedited symbol. */
  halted = false;
  /** Sees each symbol as it is written, and keeps it out of the channel by returning true. */
  intercept: ((symbol: number) => boolean) | undefined;

  /** Symbols that found the channel full, and all after them: the reader never gets data with a hole. */
  overflowed = 0;
  /** Characters that the reader has taken. */
  delivered = 0;
  /** How many of those came with the wrong parity. */
  parityErrors = 0;
  /** Symbols in the channel. */
  length = 0;
  /** How many of those start a break. */
  breaks = 0;

  private readonly ring = new Uint16Array(CHANNEL_CAPACITY);
  private head = 0;
  private expedited = -1;

  get free(): number {
    return this.abandoned ? CHANNEL_CAPACITY : CHANNEL_CAPACITY - this.length;
  }

  /** Symbols that the reader may take now. */
  get available(): number {
    return (this.halted ? 0 : this.length) + (this.expedited < 0 ? 0 : 1);
  }

  write(symbol: number): void {
    if (this.intercept?.(symbol)) return;
    if (this.length === CHANNEL_CAPACITY || this.overflowed > 0) {
      this.overflowed++;
      return;
    }
    this.ring[(this.head + this.length++) & RING_MASK] = symbol;
    if (symbol === SYMBOL.breakStart) this.breaks++;
  }

  /**
   * 9.2.4.6: flow control starts when a buffer is half full. It ends at half of that, so that it does not
   * flap, and `was` is the last answer.
   */
  congested(was: boolean, threshold = CHANNEL_CAPACITY / 2): boolean {
    return this.length >= threshold || (was && this.length > threshold / 2);
  }

  /** Drops the oldest octets of a synchronous stream, which has no breaks, until `length` are left. */
  trim(length: number): void {
    this.head = (this.head + this.length - length) & RING_MASK;
    this.length = length;
  }

  /** Puts a flow control character ahead of the data. It replaces one that has not been read. */
  expedite(symbol: number): void {
    this.expedited = symbol;
  }

  /** The next symbol, or -1. */
  peek(): number {
    if (this.expedited >= 0) return this.expedited;
    return this.length === 0 || this.halted ? -1 : this.ring[this.head]!;
  }

  /** Takes the next symbol, or gives -1. */
  read(): number {
    const symbol = this.peek();
    if (symbol === this.expedited) {
      this.expedited = -1;
      return symbol;
    }
    this.head = (this.head + 1) & RING_MASK;
    this.length--;
    if (symbol === SYMBOL.breakStart) this.breaks--;
    if (!isCharacter(symbol)) return symbol;
    this.delivered++;
    if (symbol & SYMBOL.parityError) this.parityErrors++;
    return symbol;
  }
}

/** A leg's view of the circuit. */
export interface CircuitEnd {
  readonly format: CharacterFormat;
  /** The data is a stream of bits with no characters in it: eight to a symbol, the earliest in bit 0. */
  readonly synchronous: boolean;
  /** What this leg's party sends. */
  readonly fromParty: Channel;
  /** What this leg has to send to its party. */
  readonly toParty: Channel;
}

export type Side = "mobile" | "fixed";

export type Circuit = Readonly<Record<Side, CircuitEnd>>;

export function createCircuit(characters: CharacterFormat, synchronous = false): Circuit {
  // A synchronous bearer still has the fields of a format, and no leg may cut its symbols to them.
  // A format is read for every character, and is made anew since a string from another thread is slow to compare.
  const format = synchronous ? FORMAT_8N1 : parseCharacterFormat(formatName(characters))!;
  const uplink = new Channel();
  const downlink = new Channel();
  return {
    mobile: { format, synchronous, fromParty: uplink, toParty: downlink },
    fixed: { format, synchronous, fromParty: downlink, toParty: uplink },
  };
}

export function otherSide(side: Side): Side {
  return side === "mobile" ? "fixed" : "mobile";
}
