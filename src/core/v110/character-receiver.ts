/** From V.110 frames to characters: RA1 and RA0 of the asynchronous service. E4 to E7 are disregarded (9.2.3.2). */

import { characterBits, type CharacterFormat } from "../../../codecs/character-format.js";
import { isDisconnectRequest, readHalf, unpackHalf } from "../../../codecs/v110.js";
import type { SymbolSink } from "../circuit/circuit.js";
import { Deframer } from "../start-stop/deframer.js";
import { NoiseGate } from "./noise-gate.js";
import { startStopLine } from "./transparent-line.js";
import { TransparentReceiver, type ReceiverOptions } from "./transparent-receiver.js";

/** For this long after the steady state, flicker is still taken for the noise around CONNECT. */
const SETTLING_MS = 500;
/** A false character can be this far from the nearest flicker. */
const NOISE_FRINGE_MS = 40;

export interface CharacterOptions extends ReceiverOptions {
  readonly format: CharacterFormat;
  /** How long a character may wait for the frames after it to show whether it is noise. */
  readonly lookAheadMs: number;
}

export class CharacterReceiver extends TransparentReceiver {
  readonly gate: NoiseGate;

  private readonly deframers: readonly Deframer[];
  private settlingMs = SETTLING_MS;
  private fringeMs = 0;

  constructor(options: CharacterOptions, sink: SymbolSink) {
    super(options);
    const characterMs = (1000 * characterBits(options.format)) / options.userRate;
    this.gate = new NoiseGate(sink, options.lookAheadMs, characterMs + this.frameMs);
    this.deframers = this.rates.map((rate) => new Deframer(startStopLine(rate, options.format), this.gate));
  }

  private get deframer(): Deframer {
    return this.deframers[this.rates.indexOf(this.rate)]!;
  }

  erasure(): void {
    this.deframer.reset();
    this.pause(this.frameMs);
  }

  /** What is held must not wait for frames that do not come. */
  pause(ms: number): void {
    this.gate.step(ms, false, this.on);
  }

  seal(): void {
    this.gate.sealed = true;
  }

  finish(): void {
    this.deframer.reset();
    if (this.on) this.gate.finish();
    else this.gate.drop();
  }

  protected data(frame: Uint8Array, meant: boolean, flicker: boolean): void {
    const { deframer, rate } = this;
    if (this.steady) this.settlingMs -= this.frameMs;
    this.fringeMs = flicker && this.settlingMs > 0 ? NOISE_FRINGE_MS : this.fringeMs - this.frameMs;

    if (isDisconnectRequest(frame)) {
      // These zeros are not a break. Nor do they clear the call: 9.2.1.3 leaves that to the signalling.
      deframer.reset();
    } else if (this.fringeMs <= 0 && meant) {
      deframer.putBits(unpackHalf(readHalf(frame, 0), rate), rate.halfBits);
      deframer.putBits(unpackHalf(readHalf(frame, 1), rate), rate.halfBits);
    } else {
      deframer.reset();
      this.gate.drop();
    }
    this.gate.step(this.frameMs, flicker, this.on);
  }
}
