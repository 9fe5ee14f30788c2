/**
 * Keeps signalling noise from reaching the far end as characters.
 *
 * Signalling on the traffic channel steals radio bursts, and the BTS wraps the damaged bits in perfect
 * frames. The only sign is that the status bits of a frame disagree, and that can come a little after
 * the first false character. So the first characters of a burst wait for a short time, and all wait
 * while the status flickers. What is held when the call starts or ends in such noise is dropped. In the
 * middle of a call it is passed on, because errors in transparent data are the users' affair (9.2.1.3).
 */

import type { SymbolSink } from "../circuit/circuit.js";
import { BLOCK_MS } from "../rtp/block.js";

/** Noise with clean status bits is sparse or brief: a longer burst that outlasts a block is data. */
const LONGEST_FALSE_BURST = 8;
/** One frame with flicker may be a bit error. */
const FLICKERS_IN_NOISE = 2;
/** A strong channel coding leaves of the noise one or two characters, one flicker, and 100 ms until DISCONNECT. */
const FAINT_NOISE = { characters: 2, holdMs: 200 };
/** Constant flicker delays data by this many look-ahead times at most. */
const LONGEST_HOLD = 4;
/** The look-ahead once the call is being cleared, when delay no longer matters. */
const SEALED_LOOK_AHEAD_MS = 250;
/** A second at 9600 bit/s. */
const CAPACITY = 1024;

export class NoiseGate implements SymbolSink {
  /** Symbols judged to be noise. */
  dropped = 0;
  /** The stream is about to end, so flicker is the noise of clearing. Data may still come before it. */
  sealed = false;

  private readonly held = new Uint16Array(CAPACITY);
  private count = 0;
  private heldMs = 0;
  private afterPause = false;
  private flickers = 0;
  private sinceFlickerMs = Infinity;
  private sinceReleaseMs = Infinity;

  /** A pause longer than `burstPauseMs` ends a burst. */
  constructor(
    private readonly sink: SymbolSink,
    private readonly lookAheadMs: number,
    private readonly burstPauseMs: number,
  ) {}

  private get faint(): boolean {
    return this.flickers > 0 && this.afterPause && this.count <= FAINT_NOISE.characters;
  }

  private get noisy(): boolean {
    return this.flickers >= FLICKERS_IN_NOISE || this.faint;
  }

  write(symbol: number): void {
    if (this.count === CAPACITY) this.release();
    if (this.count === 0) this.afterPause = this.sinceReleaseMs > this.burstPauseMs;
    this.held[this.count++] = symbol;
  }

  /** Accounts for the time of one frame, after its symbols. Nothing is released unless `open`. */
  step(ms: number, flicker: boolean, open: boolean): void {
    this.sinceReleaseMs += ms;
    this.sinceFlickerMs = flicker ? 0 : this.sinceFlickerMs + ms;
    const lookAheadMs = this.sealed ? SEALED_LOOK_AHEAD_MS : this.lookAheadMs;
    const quiet = this.sinceFlickerMs > lookAheadMs;
    if (this.sealed && quiet && this.noisy) this.drop();
    if (flicker) this.flickers++;
    if (this.count === 0) {
      if (quiet) this.flickers = 0;
      return;
    }
    this.heldMs += ms;
    const longBurst = this.count > LONGEST_FALSE_BURST && this.heldMs > (this.sealed ? 2 : 1) * BLOCK_MS;
    const inBurst = longBurst || this.sinceReleaseMs <= this.burstPauseMs;
    const due = quiet
      ? inBurst || this.heldMs > lookAheadMs
      : !this.sealed && this.heldMs > LONGEST_HOLD * lookAheadMs;
    if (open && due && !(this.faint && this.heldMs <= FAINT_NOISE.holdMs)) this.release();
  }

  drop(): void {
    this.dropped += this.count;
    this.count = this.heldMs = 0;
  }

  /** The stream has ended: what is held is either its last data or the noise of its clearing. */
  finish(): void {
    if (this.noisy) this.drop();
    else this.release();
  }

  private release(): void {
    for (let i = 0; i < this.count; i++) this.sink.write(this.held[i]!);
    this.count = this.heldMs = this.flickers = this.sinceReleaseMs = 0;
  }
}
