/** Sends bursts of bits as FFSK (NMT Doc 450-1, 4.6.3). */

import type { FfskModulator } from "../../../../dsp/ffsk.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BIT, THIRDS } from "./time.js";

/** A block of 160 samples touches this many bits. */
const BLOCK_BITS = 25;

export class FfskTransmitter {
  private readonly modulator: FfskModulator;
  private burst: Uint8Array | undefined;
  /** How far into the burst the next sample lies, in thirds. */
  private position = 0;
  private sent = 0;

  /**
   * `next` is asked whenever a burst has ended, and while idle once a block. `at` is the sample, counted from the
   * transmitter's beginning, where the burst would start. Bursts that follow one another have no gap.
   */
  constructor(
    dsp: Dsp,
    private readonly next: (at: number) => Uint8Array | undefined,
    levelDbm0: number,
  ) {
    this.modulator = dsp.createFfskModulator(levelDbm0);
  }

  /** Up to 160 samples. It overwrites only those that carry signal (4.6.10), and says whether any did. */
  transmit(samples: Int16Array): boolean {
    let at = 0;
    while (at < samples.length) {
      const burst = (this.burst ??= this.next(this.sent + at));
      if (!burst?.length) {
        this.burst = undefined;
        this.position = 0;
        break;
      }
      at += this.play(burst, samples, at);
    }
    this.sent += samples.length;
    return at > 0;
  }

  close(): void {
    this.modulator.close();
  }

  private play(burst: Uint8Array, samples: Int16Array, at: number): number {
    const length = burst.length * BIT;
    const count = Math.min(samples.length - at, Math.ceil((length - this.position) / THIRDS));
    const first = Math.floor(this.position / BIT);
    let bits = 0;
    for (let i = Math.min(burst.length, first + BLOCK_BITS) - 1; i >= first; i--)
      bits = (bits << 1) | burst[i]!;
    this.modulator.modulate(samples, at, count, bits, this.position % BIT);
    this.position += count * THIRDS;
    if (this.position >= length) {
      this.position -= length;
      this.burst = undefined;
    }
    return count;
  }
}
