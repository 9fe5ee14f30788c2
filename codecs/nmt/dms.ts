/** The frames of NMT's data service, DMS. Bits are one to an octet, and every field has its top bit first. */

import { bitsOf, distance, DOTTING } from "./code.js";

interface Label {
  /** 0 from the side that opened the link, and 1 from the other. */
  readonly d: number;
  /** The frame's number modulo 8. In RR and NR, the next one expected. */
  readonly n: number;
}

/** A control or data frame, with eight words of 7 bits. */
export interface NumberedFrame extends Label {
  readonly type: "CT" | "DT";
  readonly words: Uint8Array;
}

/** Ready, or not ready, to receive. */
export interface Acknowledgement extends Label {
  readonly type: "RR" | "NR";
}

export type DmsFrame = NumberedFrame | Acknowledgement;
export type CharacterBits = 7 | 8;

export const DMS_SYNC = bitsOf("00101000111");
export const MODULUS = 8;
export const WORDS = 8;
/** The lengths from the start of the sync word. An acknowledgement is sent as two such groups. */
export const NUMBERED_BITS = 112;
export const ACKNOWLEDGEMENT_BITS = 31;
/** A word and the two ones behind it, which keep data from imitating a sync word. */
export const WORD_BITS = 9;

/** The first word of a CT frame. */
export const CONTROL = { id: 73, rand: 82 } as const;

/** The S and P fields. */
const KIND = { CT: 0b011, DT: 0b111, RR: 0b101, NR: 0b110 } as const;

export function labelOf(frame: DmsFrame): number {
  return (frame.d << 6) | (KIND[frame.type] << 3) | frame.n;
}

function crcStep(crc: number, word: number): number {
  crc ^= word << 9;
  for (let i = 0; i < 7; i++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  return crc;
}

/** x^16 + x^12 + x^5 + 1 from zero, over the label and the words. */
export function crcOf(frame: NumberedFrame): number {
  return frame.words.reduce(crcStep, crcStep(0, labelOf(frame)));
}

/** Both parity bits of an acknowledgement. */
function parityOf(label: number): number {
  let parity = 0;
  for (; label > 0; label >>= 1) parity ^= label & 1;
  return 3 * parity;
}

/** A whole burst, with its dotting. */
export function dmsBits(frame: DmsFrame): Uint8Array {
  const length = "words" in frame ? NUMBERED_BITS : 2 * ACKNOWLEDGEMENT_BITS;
  const bits = new Uint8Array(DOTTING.length + length);
  bits.set(DOTTING);
  let at = DOTTING.length;
  const put = (value: number, count: number): void => {
    while (count-- > 0) bits[at++] = (value >> count) & 1;
  };
  const putWord = (word: number): void => put((word << 2) | 3, WORD_BITS);
  const label = labelOf(frame);
  while (at < bits.length) {
    bits.set(DMS_SYNC, at);
    at += DMS_SYNC.length;
    putWord(label);
    if ("words" in frame) {
      const crc = crcOf(frame);
      frame.words.forEach(putWord);
      putWord(crc >> 9);
      putWord(crc >> 2);
      put(crc, 2);
    } else {
      putWord(label);
      put(parityOf(label), 2);
    }
  }
  return bits;
}

function field(bits: Uint8Array, at: number, count: number): number {
  let value = 0;
  for (let i = 0; i < count; i++) value = (value << 1) | bits[at + i]!;
  return value;
}

const wordAt = (bits: Uint8Array, index: number): number =>
  field(bits, DMS_SYNC.length + index * WORD_BITS, 7);

/** Whether the sync word, and the ones behind the first `words` words, are in place. */
function isFramed(bits: Uint8Array, words: number): boolean {
  for (let i = 1; i <= words; i++)
    if (field(bits, DMS_SYNC.length + i * WORD_BITS - 2, 2) !== 3) return false;
  return distance(bits, 0, DMS_SYNC) === 0;
}

/** Reads one group, from its sync word on. The S bit is not examined. */
export function readAcknowledgement(bits: Uint8Array): Acknowledgement | undefined {
  const label = wordAt(bits, 0);
  const p = (label >> 3) & 3;
  if (p === 0 || p === 3 || !isFramed(bits, 2) || wordAt(bits, 1) !== label) return undefined;
  if (field(bits, ACKNOWLEDGEMENT_BITS - 2, 2) !== parityOf(label)) return undefined;
  return { type: p === 1 ? "RR" : "NR", d: label >> 6, n: label & 7 };
}

/** Reads a CT or DT frame, from its sync word on. */
export function readNumbered(bits: Uint8Array): NumberedFrame | undefined {
  const label = wordAt(bits, 0);
  if (((label >> 3) & 3) !== 3 || !isFramed(bits, WORDS + 3)) return undefined;
  const words = new Uint8Array(WORDS).map((_, i) => wordAt(bits, i + 1));
  const frame: NumberedFrame = { type: label & 0x20 ? "DT" : "CT", d: label >> 6, n: label & 7, words };
  const crc =
    (wordAt(bits, WORDS + 1) << 9) | (wordAt(bits, WORDS + 2) << 2) | field(bits, NUMBERED_BITS - 2, 2);
  return crc === crcOf(frame) ? frame : undefined;
}

/** There is no identity to give, so this is the one that a telephone was seen to send. */
export function idWords(): Uint8Array {
  return Uint8Array.of(CONTROL.id, 51, 0, 0, 0, 0, 0, 0);
}

/** Each of the three octets takes two words: its top bit, and then the rest. */
export function randWords(octets: readonly number[], size: CharacterBits): Uint8Array {
  return Uint8Array.of(
    CONTROL.rand,
    ...octets.flatMap((octet) => [(octet >> 1) & 0x40, octet & 0x7f]),
    0x30 + size,
  );
}

/** The character size that a RAND frame names, or nothing for any other frame. */
export function sizeOffered({ type, words }: NumberedFrame): CharacterBits | undefined {
  if (type !== "CT" || words[0] !== CONTROL.rand) return undefined;
  return words[7] === 0x37 ? 7 : 8;
}

export function charactersPerFrame(size: CharacterBits): number {
  return size === 7 ? WORDS : WORDS - 1;
}

/** How many of `count` characters one frame can carry exactly: NULs at its end would read as padding. */
export function withoutPadding(characters: Uint8Array, count: number): number {
  while (count > 1 && characters[count - 1] === 0) count--;
  return count;
}

/** With 8 bits, the first word gathers the top bits of seven octets. */
export function packCharacters(characters: Uint8Array, size: CharacterBits): Uint8Array {
  const words = new Uint8Array(WORDS);
  characters.forEach((character, i) => {
    words[size === 7 ? i : i + 1] = character & 0x7f;
    if (size === 8) words[0]! |= (character >> 7) << (6 - i);
  });
  return words;
}

/** A frame of nothing but zeros is one NUL. */
export function unpackCharacters(words: Uint8Array, size: CharacterBits): Uint8Array {
  const all =
    size === 7 ? words : words.slice(1).map((word, i) => word | (((words[0]! >> (6 - i)) & 1) << 7));
  return all.subarray(0, withoutPadding(all, all.length));
}
