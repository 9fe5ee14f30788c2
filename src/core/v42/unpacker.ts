/** Puts received characters and breaks in a channel (V.42 7.3, 7.5, Annex B), as fast as it has room. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { SYMBOL, type Channel } from "../circuit/circuit.js";
import { characterOf } from "../l2r/characters.js";
import { maxDecodedOctets, V42bisDecoder, type V42bisParameters } from "../v42bis/index.js";
import { N401 } from "./parameters.js";
import { SLOTS, type Receiver } from "./receiver.js";

const BREAK_SYMBOLS = 2;
/** In one place of the data. More than these are dropped, as the note in 7.4 allows. */
const MOST_BREAKS = 255;

export class Unpacker {
  private readonly writer = {
    write: (octet: number): void => this.channel.write(characterOf(this.format, octet)),
  };
  private readonly decoder: V42bisDecoder | undefined;
  /** The most characters that one octet can turn into. */
  private readonly expansion: number;
  private unpacked = 0;
  /** The breaks that come before the frame in each slot, and how long the last of them is. */
  private readonly breaks = new Uint8Array(SLOTS);
  private readonly breakMs = new Uint16Array(SLOTS);

  constructor(
    private readonly receiver: Receiver,
    private readonly channel: Channel,
    private readonly format: CharacterFormat,
    compression: V42bisParameters | undefined,
  ) {
    this.decoder = compression && new V42bisDecoder(compression, this.writer);
    this.expansion = compression ? maxDecodedOctets(compression) : 1;
  }

  /** Why the data cannot be trusted any more. Nothing is unpacked after it. */
  get error(): string | undefined {
    return this.decoder?.error;
  }

  /** All that can be delivered is in the channel. */
  get empty(): boolean {
    const { backlog, taken } = this.receiver;
    return this.error !== undefined || (backlog === 0 && this.breaks[taken % SLOTS] === 0);
  }

  /** An expedited break overtakes the frames that wait here, though not what is in the channel. */
  addBreak(ms: number, expedited: boolean): void {
    const slot = (expedited ? this.receiver.taken : this.receiver.vr) % SLOTS;
    this.breaks[slot] = Math.min(this.breaks[slot]! + 1, MOST_BREAKS);
    this.breakMs[slot] = ms;
  }

  /** After a destructive break (V.42bis 5.6). */
  reset(): void {
    this.decoder?.reset();
    this.breaks.fill(0);
    this.unpacked = 0;
  }

  pull(): void {
    const { receiver, channel } = this;
    while (!this.empty) {
      const slot = receiver.taken % SLOTS;
      if (this.breaks[slot]! > 0) {
        if (channel.free < BREAK_SYMBOLS) return;
        channel.write(SYMBOL.breakStart);
        channel.write(SYMBOL.breakEnd | this.breakMs[slot]!);
        this.breaks[slot]!--;
        continue;
      }
      while (this.unpacked < receiver.lengths[slot]!) {
        if (channel.free < this.expansion) return;
        (this.decoder ?? this.writer).write(receiver.store[slot * N401 + this.unpacked++]!);
      }
      this.unpacked = 0;
      receiver.release();
    }
  }
}
