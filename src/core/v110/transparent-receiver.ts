/** From a traffic channel's V.110 frames to filtered status. Its subclasses take the user's data. */

import { readEBits, readHalf, readStatus, STATUS, type TransparentRate } from "../../../codecs/v110.js";
import type { FrameSink } from "./frame-sync.js";
import { StatusFilter } from "./status-filter.js";
import { frameMsOf, transparentRates } from "./transparent-line.js";

/** How long 1/OFF must last to be a steady state (9.2.3.4). The lulls in signalling noise are shorter. */
const STEADY_MS = 100;
const ALL_ONES = 0xffffff;

export interface ReceiverOptions {
  readonly userRate: number;
  /** How much of the stream's start is ignored, because it is known to hold noise. */
  readonly guardMs: number;
}

export abstract class TransparentReceiver implements FrameSink {
  /** The sender has been seen in a steady 1/OFF, or already ON. */
  steady = false;
  /** Data is passed on even while the sender's status is OFF. */
  regardless = false;
  /** E1 to E3 of the last aligned frame, or -1. */
  lastEBits = -1;
  readonly sa = new StatusFilter(STATUS.sa);
  readonly sb = new StatusFilter(STATUS.sb);
  readonly x = new StatusFilter(STATUS.x);
  /** The one of `rates` that the E bits show. */
  rate: TransparentRate;
  readonly rates: readonly TransparentRate[];

  protected readonly frameMs: number;
  private guardMs: number;
  private oneOffMs = 0;

  constructor({ userRate, guardMs }: ReceiverOptions) {
    [this.rate] = this.rates = transparentRates(userRate);
    this.frameMs = frameMsOf(this.rate);
    this.guardMs = guardMs;
  }

  /** The sender's terminal is there, so its D bits mean something. */
  get on(): boolean {
    return this.sa.on || this.sb.on || this.regardless;
  }

  frame(frame: Uint8Array, aligned: boolean): void {
    if (aligned) this.lastEBits = readEBits(frame) & 7;
    const guarded = this.guardMs > 0;
    if (guarded) this.guardMs -= this.frameMs;
    // 9.2.3.4: E1 to E3 tell the mobile's frames from the idle frames of the BSS.
    if (guarded || !(this.steady || (aligned && this.chooseRate()))) {
      this.oneOffMs = 0;
      this.filter(STATUS.allOff);
      this.data(frame, false, false);
      return;
    }
    const status = readStatus(frame);
    const flicker = !this.filter(status);
    const oneOff = status === STATUS.allOff && (readHalf(frame, 0) & readHalf(frame, 1)) === ALL_ONES;
    this.oneOffMs = oneOff ? this.oneOffMs + this.frameMs : 0;
    if (this.oneOffMs >= STEADY_MS || this.on) this.steady = true;

    // Data that follows the change to ON at once is held until the filter believes it.
    const turningOn = (status & STATUS.sa) === 0 || (status & STATUS.sb) === 0;
    this.data(frame, this.on || turningOn, flicker);
  }

  abstract erasure(): void;
  /** Time has passed without frames. */
  abstract pause(ms: number): void;
  /** The call is being cleared. */
  abstract seal(): void;
  /** The stream has ended. */
  abstract finish(): void;

  /** Takes every frame. `flicker` means that its status bits disagree, as they do in signalling noise. */
  protected abstract data(frame: Uint8Array, meant: boolean, flicker: boolean): void;

  private filter(status: number): boolean {
    const saAgrees = this.sa.step(status, this.frameMs);
    const sbAgrees = this.sb.step(status, this.frameMs);
    return this.x.step(status, this.frameMs) && saAgrees && sbAgrees;
  }

  private chooseRate(): boolean {
    for (const rate of this.rates) if (rate.eBits === this.lastEBits) this.rate = rate;
    return this.rate.eBits === this.lastEBits;
  }
}
