/** Tells from a stream's framing and E bits which traffic channel it is. The BTS writes those itself, so noise leaves them alone. */

import { readControl } from "../../../codecs/atrau.js";
import { QUARTERS, readQuarterNumber } from "../../../codecs/v110-nt.js";
import { E_IDLE, frameDurationMs, readEBits } from "../../../codecs/v110.js";
import { AtrauSync } from "../radio/atrau-sync.js";
import { M1_WINDOW, M1Tracker } from "../radio/atrau-transparent.js";
import type { OctetSink } from "../rtp/block.js";
import { FrameSync, type FrameSink } from "./frame-sync.js";
import { ATRAU_RATE, userRateOf } from "./transparent-line.js";

/** Two RLP frames on the slowest channel. */
const STEADY_MS = 80;

export interface RecognisedChannel {
  /** For a non-transparent channel, the highest that it carries. */
  readonly userRate: number;
  readonly nonTransparent: boolean;
}

type Shown = (userRate: number, nonTransparent: boolean) => void;

/** E1 to E3 stay the same on a transparent channel, and count the quarters of an RLP frame on the other. */
class EBitWatcher implements FrameSink {
  private eBits = -1;
  private quarter = -1;
  private sameMs = 0;
  private countingMs = 0;

  constructor(
    private readonly intermediate: 8 | 16,
    private readonly shown: Shown,
  ) {}

  frame(frame: Uint8Array, aligned: boolean): void {
    const eBits = readEBits(frame) & 7;
    const quarter = readQuarterNumber(frame);
    const inTurn = quarter === (this.quarter + 1) % QUARTERS;
    if (!aligned || (eBits === E_IDLE && !inTurn)) return;
    const frameMs = frameDurationMs(this.intermediate);
    this.countingMs = frameMs + (inTurn ? this.countingMs : 0);
    this.quarter = quarter;
    if (eBits !== E_IDLE) {
      this.sameMs = frameMs + (eBits === this.eBits ? this.sameMs : 0);
      this.eBits = eBits;
    }
    if (this.countingMs === STEADY_MS) this.shown(this.intermediate === 16 ? 9600 : 4800, true);
    if (this.sameMs !== STEADY_MS) return;
    const userRate = userRateOf(this.intermediate, this.eBits);
    if (userRate !== undefined) this.shown(userRate, false);
  }

  erasure(): void {
    if (this.quarter >= 0) this.quarter = (this.quarter + 1) % QUARTERS;
  }
}

export class ChannelRecogniser implements OctetSink {
  /** The last channel that the stream has shown steadily. Noise, gaps and idle frames leave it as it is. */
  found: RecognisedChannel | undefined;

  private readonly m1 = new M1Tracker();
  private atrauFrames = 0;
  private readonly shown: Shown = (userRate, nonTransparent) => {
    if (this.found?.userRate !== userRate || this.found.nonTransparent !== nonTransparent)
      this.found = { userRate, nonTransparent };
  };
  private readonly searches: readonly OctetSink[] = [
    new FrameSync(8, new EBitWatcher(8, this.shown)),
    new FrameSync(16, new EBitWatcher(16, this.shown)),
    new AtrauSync({
      // Only the transparent service has a multiframe in M1. The other's M1 need not even alternate.
      frame: (frame) => {
        this.m1.frame(readControl(frame));
        if (++this.atrauFrames >= M1_WINDOW) this.shown(ATRAU_RATE.streamRate, this.m1.place < 0);
      },
      missing: () => {
        this.m1.missing();
        this.atrauFrames = 0;
      },
      lost: () => undefined,
    }),
  ];

  receive(octets: Uint8Array, start: number, end: number): void {
    for (const search of this.searches) search.receive(octets, start, end);
  }

  gap(octets: number): void {
    for (const search of this.searches) search.gap(octets);
  }
}
