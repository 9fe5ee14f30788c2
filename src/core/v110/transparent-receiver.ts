/** From V.110 frames to filtered status and characters: RA1 and RA0 of the transparent service. */

import { characterBits, type CharacterFormat } from "../../../codecs/character-format.js";
import {
  frameDurationMs,
  HALF_BITS,
  readEBits,
  readHalf,
  readStatus,
  STATUS,
  voteBits,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { SymbolSink } from "../circuit/circuit.js";
import { Deframer } from "../start-stop/deframer.js";
import type { FrameSink } from "./frame-sync.js";
import { NoiseGate } from "./noise-gate.js";
import { StatusFilter } from "./status-filter.js";
import { transparentLine, transparentRate } from "./transparent-line.js";

/** How long 1/OFF must last to be a steady state (9.2.3.4). The lulls in signalling noise are shorter. */
const STEADY_MS = 100;
/** For this long after the steady state, flicker is still taken for the noise around CONNECT. */
const SETTLING_MS = 500;
/** A false character can be this far from the nearest flicker. */
const NOISE_FRINGE_MS = 40;
/** With all D bits 0, this is how a V.110 terminal adapter shows that circuit 108 has gone OFF. */
const DISCONNECT_REQUEST = STATUS.sa | STATUS.sb;
const ALL_ONES = 0xffffff;

export interface ReceiverOptions {
  readonly userRate: number;
  readonly format: CharacterFormat;
  /** How long a character may wait for the frames after it to show whether it is noise. */
  readonly lookAheadMs: number;
  /** How much of the stream's start is ignored, because it is known to hold noise. */
  readonly guardMs: number;
}

export class TransparentReceiver implements FrameSink {
  /** The sender has been seen in a steady 1/OFF, or already ON. */
  steady = false;
  /** Data is passed on even while the sender's status is OFF. */
  regardless = false;
  /** E1 to E3 of the last aligned frame, or -1. */
  lastEBits = -1;
  readonly sa = new StatusFilter(STATUS.sa);
  readonly sb = new StatusFilter(STATUS.sb);
  readonly x = new StatusFilter(STATUS.x);
  readonly gate: NoiseGate;

  private readonly deframer: Deframer;
  private readonly rate: TransparentRate;
  private readonly frameMs: number;
  private guardMs: number;
  private oneOffMs = 0;
  private settlingMs = SETTLING_MS;
  private fringeMs = 0;

  constructor(options: ReceiverOptions, sink: SymbolSink) {
    this.rate = transparentRate(options.userRate);
    this.frameMs = frameDurationMs(this.rate.intermediate);
    this.guardMs = options.guardMs;
    const characterMs = (1000 * characterBits(options.format)) / options.userRate;
    this.gate = new NoiseGate(sink, options.lookAheadMs, characterMs + this.frameMs);
    this.deframer = new Deframer(transparentLine(options.userRate, options.format), this.gate);
  }

  /** The sender's terminal is there, so its D bits mean something. */
  get on(): boolean {
    return this.sa.on || this.sb.on || this.regardless;
  }

  frame(frame: Uint8Array, aligned: boolean): void {
    // 9.2.3.2: E4 to E7 are disregarded.
    if (aligned) this.lastEBits = readEBits(frame) & 7;
    if (this.guardMs > 0) {
      this.guardMs -= this.frameMs;
      return;
    }
    // 9.2.3.4: E1 to E3 tell the mobile's frames from the idle frames of the BSS.
    if (!this.steady && !(aligned && this.lastEBits === this.rate.eBits)) {
      this.oneOffMs = 0;
      return;
    }
    const status = readStatus(frame);
    const first = readHalf(frame, 0);
    const second = readHalf(frame, 1);
    const saAgrees = this.sa.step(status, this.frameMs);
    const sbAgrees = this.sb.step(status, this.frameMs);
    const flicker = !(this.x.step(status, this.frameMs) && saAgrees && sbAgrees);

    this.oneOffMs =
      status === STATUS.allOff && (first & second) === ALL_ONES ? this.oneOffMs + this.frameMs : 0;
    if (this.oneOffMs >= STEADY_MS || this.on) this.steady = true;
    if (this.steady) this.settlingMs -= this.frameMs;
    this.fringeMs = flicker && this.settlingMs > 0 ? NOISE_FRINGE_MS : this.fringeMs - this.frameMs;

    // Characters that follow the change to ON at once are held until the filter believes it.
    const turningOn = (status & STATUS.sa) === 0 || (status & STATUS.sb) === 0;
    if (status === DISCONNECT_REQUEST && (first | second) === 0) {
      // These zeros are not a break. Nor do they clear the call: 9.2.1.3 leaves that to the signalling.
      this.deframer.reset();
    } else if (this.fringeMs <= 0 && (this.on || turningOn)) {
      const { repeat } = this.rate;
      this.deframer.putBits(voteBits(first, repeat), HALF_BITS / repeat);
      this.deframer.putBits(voteBits(second, repeat), HALF_BITS / repeat);
    } else {
      this.deframer.reset();
      this.gate.drop();
    }
    this.gate.step(this.frameMs, flicker, this.on);
  }

  erasure(): void {
    this.deframer.reset();
    this.pause(this.frameMs);
  }

  /** Time has passed without frames. What is held must not wait for them. */
  pause(ms: number): void {
    this.gate.step(ms, false, this.on);
  }

  finish(): void {
    this.deframer.reset();
    if (this.on) this.gate.finish();
    else this.gate.drop();
  }
}
