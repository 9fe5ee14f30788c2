/** From V.110 frames to packed bits: the synchronous service, in which every bit keeps its place. */

import { readEBits, readHalf, unpackHalf } from "../../../codecs/v110.js";
import type { SymbolSink } from "../circuit/circuit.js";
import { NoiseGate } from "../v110/noise-gate.js";
import { TransparentReceiver, type ReceiverOptions } from "../v110/transparent-receiver.js";
import { BitPacker } from "./bit-packer.js";
import { NicReceiver, WORD } from "./nic.js";

export class BitReceiver extends TransparentReceiver {
  readonly nic: NicReceiver | undefined;

  /** The sender has been ON. From then on every bit is passed, whatever the status does. */
  private open = false;
  /** It only holds the first bits, until the filter believes their status. */
  private readonly gate: NoiseGate;
  /** It gets the bits from before that too, so that the symbols start where the frames do. */
  private readonly packer: BitPacker;

  constructor(options: ReceiverOptions & { readonly nic: boolean }, sink: SymbolSink) {
    super(options);
    this.nic = options.nic ? new NicReceiver() : undefined;
    this.gate = new NoiseGate(sink, 0, 0);
    this.packer = new BitPacker(this.gate);
  }

  erasure(): void {
    const word = this.nic?.erasure() ?? WORD.none;
    const ones = (1 << this.rate.halfBits) - 1;
    this.put(ones, ones, word, false);
  }

  pause(): void {
    // Once the stream is open, no bit is held.
  }

  seal(): void {
    // Noise cannot be taken out of a stream that has to keep its length.
  }

  finish(): void {
    this.packer.flush();
    if (this.open) this.gate.finish();
  }

  protected data(frame: Uint8Array, meant: boolean, flicker: boolean): void {
    const { rate } = this;
    const word = this.nic?.frame(readEBits(frame), flicker) ?? WORD.none;
    this.put(unpackHalf(readHalf(frame, 0), rate), unpackHalf(readHalf(frame, 1), rate), word, meant);
  }

  private put(first: number, second: number, word: number, meant: boolean): void {
    const { packer } = this;
    const { halfBits } = this.rate;
    this.open ||= this.on;
    const applied = this.open ? word : WORD.none;
    packer.putBits(first, halfBits);
    if (applied === WORD.insertZero || applied === WORD.insertOne)
      packer.putBits(applied === WORD.insertOne ? 1 : 0, 1);
    if (applied === WORD.discard) packer.putBits(second >> 1, halfBits - 1);
    else packer.putBits(second, halfBits);
    if (this.open) this.gate.finish();
    else if (!meant) this.gate.drop();
  }
}
