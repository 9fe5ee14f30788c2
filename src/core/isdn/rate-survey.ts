/** Looks for V.110 frames at every intermediate rate, to say what an adapter sends if it is not what was agreed. */

import {
  E_IDLE,
  frameDurationMs,
  readEBits,
  V110_RATES,
  type IntermediateRate,
  type TransparentRate,
} from "../../../codecs/v110.js";
import type { OctetSink } from "../rtp/block.js";
import { FrameSync } from "../v110/frame-sync.js";
import { userRateOf } from "../v110/transparent-line.js";

const INTERMEDIATE_RATES: readonly IntermediateRate[] = [8, 16, 32];
const STEADY_MS = 200;

export class RateSurvey implements OctetSink {
  /** The other frames that have come steadily, in words. */
  wrongFrames: string | undefined;
  /** Nothing but ones has come, as from an adapter that is not in its data mode. */
  onlyOnes = true;

  private wrongMs = 0;
  private readonly searches = INTERMEDIATE_RATES.map(
    (intermediate) =>
      new FrameSync(intermediate, {
        frame: (frame, aligned) => {
          if (aligned) this.saw(intermediate, readEBits(frame) & 7);
        },
        erasure: () => undefined,
      }),
  );

  constructor(private readonly expected: TransparentRate) {}

  receive(octets: Uint8Array, start: number, end: number): void {
    for (let i = start; i < end && this.onlyOnes; i++) this.onlyOnes = octets[i] === 0xff;
    for (const search of this.searches) search.receive(octets, start, end);
  }

  gap(octets: number): void {
    for (const search of this.searches) search.gap(octets);
  }

  private saw(intermediate: IntermediateRate, eBits: number): void {
    const { expected } = this;
    const fits = intermediate === expected.intermediate && (eBits === expected.eBits || eBits === E_IDLE);
    this.wrongMs = fits ? 0 : this.wrongMs + frameDurationMs(intermediate);
    if (this.wrongMs < STEADY_MS) return;
    const userRate = userRateOf(intermediate, eBits, V110_RATES);
    this.wrongFrames ??=
      userRate === undefined
        ? `frames at ${intermediate} kbit/s with E1 to E3 as ${eBits & 1}${(eBits >> 1) & 1}${eBits >> 2}`
        : `frames for ${userRate} bit/s`;
  }
}
