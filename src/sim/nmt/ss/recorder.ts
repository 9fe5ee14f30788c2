/** Writes a test's audio: a WAV file for each channel, with the exchange on the left and the mobile on the right. */

import { closeSync, mkdirSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { OCTETS_PER_MS } from "../../../core/rtp/block.js";
import type { Tap } from "./bench.js";

const RATE = 1000 * OCTETS_PER_MS;
const PAIR_BYTES = 4;
/** Ten minutes, or 19 MB for each channel. What comes later is left out. */
const MOST_PAIRS = 600 * RATE;

function header(dataBytes: number): Buffer {
  const bytes = Buffer.from("RIFF....WAVEfmt ....................data....", "latin1");
  const words = { 4: 36 + dataBytes, 16: 16, 20: 1 | (2 << 16), 24: RATE, 28: RATE * PAIR_BYTES };
  for (const [at, value] of Object.entries({ ...words, 32: PAIR_BYTES | (16 << 16), 40: dataBytes }))
    bytes.writeUInt32LE(value, Number(at));
  return bytes;
}

export class Recorder {
  private readonly channels = new Map<number, { pairs: Int16Array; length: number }>();

  constructor(private readonly folder: string) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      throw new Error(`Cannot make the folder ${folder} for the audio (${String(code)}).`, { cause });
    }
  }

  readonly tap: Tap = (channel, direction, at, samples) => {
    const start = Math.round(at * OCTETS_PER_MS);
    const end = start + samples.length;
    if (start < 0 || end > MOST_PAIRS) return;
    const audio = this.channels.get(channel) ?? { pairs: new Int16Array(0), length: 0 };
    if (2 * end > audio.pairs.length) {
      const larger = new Int16Array(2 * Math.min(2 * end, MOST_PAIRS));
      larger.set(audio.pairs);
      audio.pairs = larger;
    }
    const side = direction === "from-mtx" ? 0 : 1;
    samples.forEach((sample, index) => (audio.pairs[2 * (start + index) + side] = sample));
    audio.length = Math.max(audio.length, end);
    this.channels.set(channel, audio);
  };

  /** Writes TEST-CHANNEL.wav for what it has heard, and forgets that. */
  save(test: string): void {
    for (const [channel, { pairs, length }] of this.channels) {
      const file = openSync(join(this.folder, `${test}-${channel}.wav`), "w");
      try {
        writeSync(file, header(length * PAIR_BYTES));
        writeSync(file, new Uint8Array(pairs.buffer, 0, length * PAIR_BYTES));
      } finally {
        closeSync(file);
      }
    }
    this.channels.clear();
  }
}
