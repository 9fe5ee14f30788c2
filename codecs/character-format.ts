/** The shape of a start-stop character, and its usual notation, such as 8N1. */

export type Parity = "none" | "even" | "odd" | "mark" | "space";

export interface CharacterFormat {
  readonly dataBits: 7 | 8;
  readonly parity: Parity;
  readonly stopBits: 1 | 2;
}

export const FORMAT_8N1: CharacterFormat = { dataBits: 8, parity: "none", stopBits: 1 };

const PARITIES: readonly Parity[] = ["none", "even", "odd", "mark", "space"];

export function parseCharacterFormat(text: string): CharacterFormat | undefined {
  const match = /^([78])([neoms])([12])$/.exec(text.trim().toLowerCase());
  if (!match) return undefined;
  return {
    dataBits: match[1] === "7" ? 7 : 8,
    parity: PARITIES.find((parity) => parity[0] === match[2])!,
    stopBits: match[3] === "1" ? 1 : 2,
  };
}

export function formatName(format: CharacterFormat): string {
  return `${format.dataBits}${format.parity[0]!.toUpperCase()}${format.stopBits}`;
}

/** The bits between the start bit and the first stop bit. */
export function payloadBits(format: CharacterFormat): number {
  return format.dataBits + (format.parity === "none" ? 0 : 1);
}

/** M of V.14: all the bits of a character, start and stop included. */
export function characterBits(format: CharacterFormat): number {
  return 1 + payloadBits(format) + format.stopBits;
}

export function parityBit(parity: Parity, data: number): number {
  if (parity === "mark") return 1;
  if (parity === "space" || parity === "none") return 0;
  const odd = (0x6996 >> ((data ^ (data >> 4)) & 15)) & 1;
  return parity === "even" ? odd : odd ^ 1;
}
