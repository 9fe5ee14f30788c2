/**
 * Characters as L2RCOP carries them (GSM 07.02 annex A; unverified: from memory). With 7 data bits the
 * parity bit travels in bit 8. With 8 it has no room, and each end makes its own.
 */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { payloadOf, symbolOf } from "../start-stop/line.js";

export function octetOf(format: CharacterFormat, symbol: number): number {
  return format.dataBits === 8 ? symbol & 0xff : payloadOf(format, symbol);
}

export function characterOf(format: CharacterFormat, octet: number): number {
  return format.dataBits === 8 ? octet : symbolOf(format, octet);
}
