/** The simulator's modem and tones on one channel. Times are the test's, in milliseconds. */

import { readFrame, type Direction } from "../../../../codecs/nmt/frame.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { FfskReceiver } from "../../../core/nmt/ffsk/receiver.js";
import { FfskTransmitter } from "../../../core/nmt/ffsk/transmitter.js";
import { BLOCK_OCTETS, OCTETS_PER_MS } from "../../../core/rtp/block.js";
import type { HeardFrame } from "./log.js";

/** Doc 450-1, 4.6.3, by who sends. */
const LEVEL_DBM0 = { "from-mtx": -17, "to-mtx": -11 };
/** -23 dBm0: under the frames, which it is added to, so that only the mobile's muting can take it away. */
const TONE_PEAK = 1600;

export class BurstSender {
  private readonly modem: FfskTransmitter;
  private readonly queue: { start: number; bits: Uint8Array }[] = [];
  private sent = 0;

  /** The first block begins at `origin`. */
  constructor(
    dsp: Dsp,
    direction: Direction,
    private readonly origin: number,
  ) {
    // Within a sample of the end of the last, a burst follows it without a break in phase.
    const next = (at: number): Uint8Array | undefined =>
      this.queue[0] && this.queue[0].start <= at + 1 ? this.queue.shift()!.bits : undefined;
    this.modem = new FfskTransmitter(dsp, next, LEVEL_DBM0[direction]);
  }

  add(at: number, bits: Uint8Array): void {
    this.queue.push({ start: Math.round((at - this.origin) * OCTETS_PER_MS), bits });
  }

  /** Overwrites the samples that carry a burst. */
  transmit(block: Int16Array): void {
    // An idle modem starts only at the beginning of what it is given.
    for (let from = 0; from < BLOCK_OCTETS;) {
      const due = this.queue.find(({ start }) => start > this.sent + from + 1);
      const to = Math.min(BLOCK_OCTETS, (due?.start ?? Infinity) - this.sent);
      this.modem.transmit(to - from === BLOCK_OCTETS ? block : block.subarray(from, to));
      from = to;
    }
    this.sent += BLOCK_OCTETS;
  }

  close(): void {
    this.modem.close();
  }
}

/** `timeOf` turns the receiver's count of samples into the test's time. */
export function frameReceiver(
  dsp: Dsp,
  direction: Direction,
  channel: () => number,
  timeOf: (sample: number) => number,
  heard: (frame: HeardFrame) => void,
): FfskReceiver {
  return new FfskReceiver(dsp, {
    frame({ digits, corrected, shortened, start, end }) {
      const symbol = readFrame(digits, direction, shortened)?.type ?? "?";
      const times = { at: timeOf(start), end: timeOf(end), position: start / OCTETS_PER_MS };
      heard({ kind: "received", ...times, channel: channel(), symbol, digits, corrected, shortened });
    },
  });
}

/** A test tone of Doc 900-5, 2.2. A block holds a whole number of its cycles. */
export class Tone {
  private readonly wave: Int16Array;
  private readonly coefficient: number;

  constructor(hz: number) {
    const step = (2 * Math.PI * hz) / (1000 * OCTETS_PER_MS);
    this.wave = Int16Array.from({ length: BLOCK_OCTETS }, (_, at) =>
      Math.round(TONE_PEAK * Math.sin(step * at)),
    );
    this.coefficient = 2 * Math.cos(step);
  }

  addTo(block: Int16Array): void {
    for (let at = 0; at < block.length; at++) block[at]! += this.wave[at]!;
  }

  /** At half its amplitude or more, and with more of the power than noise would put there. */
  isIn(block: Int16Array): boolean {
    let last = 0;
    let before = 0;
    let energy = 0;
    for (let at = 0; at < block.length; at++) {
      const next = block[at]! + this.coefficient * last - before;
      before = last;
      last = next;
      energy += block[at]! * block[at]!;
    }
    const power = last * last + before * before - this.coefficient * last * before;
    return power > ((TONE_PEAK * BLOCK_OCTETS) / 4) ** 2 && (2 * power) / BLOCK_OCTETS > energy / 10;
  }
}

export const [FROM_MOBILE, TO_MOBILE] = [new Tone(300), new Tone(500)];
