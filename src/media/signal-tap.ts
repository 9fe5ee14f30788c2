/** Listens to one side's G.711 for a moment. It exists only while somebody waits for the result. */

import { decodeG711, type G711Law } from "../../codecs/g711.js";
import type { Dsp } from "../../dsp/modem.js";
import type { LineSignal } from "../core/pipeline/inspection.js";
import { OCTETS_PER_MS, type OctetSink } from "../core/rtp/block.js";
import { spectrumOf } from "./spectrum.js";

export const LISTEN_MS = 300;
const MAX_POINTS = 1024;

class Recording {
  private readonly octets = new Uint8Array(LISTEN_MS * OCTETS_PER_MS);
  private length = 0;

  add(octets: Uint8Array, start: number, end: number): void {
    const count = Math.min(end - start, this.octets.length - this.length);
    this.octets.set(octets.subarray(start, start + count), this.length);
    this.length += count;
  }

  spectrum(law: G711Law): number[] | null {
    const samples = new Int16Array(this.length);
    decodeG711(law, this.octets, samples, this.length);
    return spectrumOf(samples);
  }
}

export class SignalTap {
  private readonly received = new Recording();
  private readonly sent = new Recording();
  private readonly points: [number, number][] = [];

  constructor(
    private readonly law: G711Law,
    private readonly dsp: Dsp,
  ) {}

  /** Passes the octets on to `stage`. */
  receive(stage: OctetSink | undefined, octets: Uint8Array, start: number, end: number): void {
    this.received.add(octets, start, end);
    const symbols = this.dsp.symbolsDuring(() => stage?.receive(octets, start, end));
    const round = (value: number): number => Math.round(1000 * value) / 1000;
    for (let i = 0; i < symbols.length && this.points.length < MAX_POINTS; i += 2) {
      const [re, im] = [symbols[i]!, symbols[i + 1]!];
      if (Number.isFinite(re + im)) this.points.push([round(re), round(im)]);
    }
  }

  transmitted(block: Uint8Array): void {
    this.sent.add(block, 0, block.length);
  }

  result(): LineSignal {
    return {
      received: this.received.spectrum(this.law),
      sent: this.sent.spectrum(this.law),
      constellation: this.points.sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    };
  }
}
