/** Takes characters from the circuit, a DT frame at a time. */

import {
  charactersPerFrame,
  packCharacters,
  withoutPadding,
  WORDS,
  type CharacterBits,
} from "../../../../codecs/nmt/dms.js";
import { isCharacter, SYMBOL, type Channel } from "../../circuit/circuit.js";
import type { Content } from "./sender.js";

export class Packer {
  /** NULs that would have ended a frame wait here for the next. */
  held = 0;
  /** What DMS cannot carry: breaks, and characters whose eighth bit was lost on a 7-bit link. */
  breaks = 0;
  truncated = 0;

  private readonly characters = new Uint8Array(WORDS);

  constructor(private readonly channel: Channel) {}

  next(size: CharacterBits): Content | undefined {
    const { channel, characters } = this;
    while (this.held < charactersPerFrame(size) && channel.available > 0) {
      const symbol = channel.read();
      if (symbol === SYMBOL.breakStart) this.breaks++;
      if (!isCharacter(symbol)) continue;
      if (size === 7 && symbol & 0x80) this.truncated++;
      characters[this.held++] = symbol & ((1 << size) - 1);
    }
    if (this.held === 0) return undefined;
    const count = withoutPadding(characters, this.held);
    const words = packCharacters(characters.subarray(0, count), size);
    characters.copyWithin(0, count);
    this.held -= count;
    return { type: "DT", words, characters: count };
  }
}
