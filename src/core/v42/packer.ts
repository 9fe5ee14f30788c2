/** Makes information fields of a channel's characters (V.42 7.3, Annex B), through V.42bis if that was agreed. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { isCharacter, SYMBOL, type Channel } from "../circuit/circuit.js";
import { octetOf } from "../l2r/characters.js";
import { MAX_ENCODED_OCTETS, V42bisEncoder, type V42bisParameters } from "../v42bis/index.js";
import { N401 } from "./parameters.js";

export class Packer {
  /** A break has left the channel. Nothing more is taken until this is cleared. */
  atBreak = false;
  /** Characters that have left the channel, and are not wholly in a frame yet. */
  characters = 0;
  /** The characters that the last field has completed. */
  packed = 0;

  private staged = 0;
  private readonly stage = new Uint8Array(N401 + 2 * MAX_ENCODED_OCTETS);
  private readonly stager = { write: (octet: number): void => void (this.stage[this.staged++] = octet) };
  private readonly encoder: V42bisEncoder | undefined;
  private unflushed = false;

  constructor(
    private readonly channel: Channel,
    private readonly format: CharacterFormat,
    compression: V42bisParameters | undefined,
  ) {
    this.encoder = compression && new V42bisEncoder(compression, this.stager);
  }

  get empty(): boolean {
    return this.staged === 0 && !this.unflushed;
  }

  /** After a destructive break (V.42bis 5.6). */
  reset(): void {
    this.encoder?.reset();
    this.staged = this.characters = 0;
    this.unflushed = false;
  }

  /** Writes up to `size` octets at `start`, and gives how many. It never waits for a field to fill. */
  fill(octets: Uint8Array, start: number, size: number): number {
    const earlier = this.characters;
    while (!this.atBreak && this.staged < size && this.channel.available > 0) this.take(this.channel.read());
    // A flush costs octets, so it is made only when there is room to spare.
    if (this.unflushed && this.staged < size) {
      this.encoder?.flush();
      this.unflushed = false;
    }
    const length = Math.min(this.staged, size);
    if (length === 0) return 0;
    for (let i = 0; i < length; i++) octets[start + i] = this.stage[i]!;
    this.stage.copyWithin(0, length, this.staged);
    this.staged -= length;
    // Where the encoder is in mid-string, the newest characters count only with the next field.
    this.packed = this.empty ? this.characters : earlier;
    this.characters -= this.packed;
    return length;
  }

  private take(symbol: number): void {
    if (isCharacter(symbol)) {
      (this.encoder ?? this.stager).write(octetOf(this.format, symbol));
      this.unflushed = this.encoder !== undefined;
      this.characters++;
    } else this.atBreak = symbol === SYMBOL.breakStart;
  }
}
