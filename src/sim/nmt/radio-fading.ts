/** What an FM receiver gives out as its signal fades. The curve is a model, and no measurement of a real one. */

import { OCTETS_PER_MS } from "../../core/rtp/block.js";

const SCATTERERS = 12;
const LIGHT_KM_PER_HOUR = 1.079e9;
/** The receiver's own noise. 6 dB above it, speech has a signal-to-noise ratio of 12 dB. */
const NOISE_FLOOR_DBUV = -8;
/** The RMS of -14 dBm0. */
const NOMINAL_RMS = 3220;

/** One direction of one radio path. */
export class FadingPath {
  /** Clarke's model: waves from all sides, each with its own Doppler shift and phase. */
  private readonly waves: { readonly shift: number; phase: number }[];

  constructor(
    private readonly megahertz: number,
    private readonly random: () => number,
  ) {
    this.waves = Array.from({ length: SCATTERERS }, (_, n) => ({
      shift: Math.cos((2 * Math.PI * (n + random())) / SCATTERERS),
      phase: 2 * Math.PI * random(),
    }));
  }

  /** Demodulates a block that arrives at a mean of `dbuv`. With no carrier that is loud noise. */
  carry(sent: Int16Array, heard: Int16Array, dbuv: number, kmPerHour: number): void {
    const mean = 10 ** ((dbuv - NOISE_FLOOR_DBUV) / 10);
    const { random } = this;
    const steady = kmPerHour > 0 ? OCTETS_PER_MS : heard.length;
    for (let start = 0; start < heard.length; start += steady) {
      const ratio = kmPerHour > 0 ? mean * this.fade(kmPerHour) : mean;
      // Below the FM threshold the noise captures the limiter, and takes the signal's place.
      const captured = Math.exp(-ratio);
      const rms = NOMINAL_RMS * Math.sqrt(1 / (10 * ratio + 1) + 2 * captured);
      for (let i = start; i < start + steady; i++) {
        const noise = 2 * (random() + random() + random() - 1.5);
        heard[i] = Math.max(-32768, Math.min(32767, (1 - captured) * sent[i]! + rms * noise));
      }
    }
  }

  /** The gain in power of the next millisecond, whose mean is 1. */
  fade(kmPerHour: number): number {
    const turn = (2 * Math.PI * 1000 * this.megahertz * kmPerHour) / LIGHT_KM_PER_HOUR;
    let real = 0;
    let imaginary = 0;
    for (const wave of this.waves) {
      wave.phase = (wave.phase + turn * wave.shift) % (2 * Math.PI);
      real += Math.cos(wave.phase);
      imaginary += Math.sin(wave.phase);
    }
    return (real ** 2 + imaginary ** 2) / SCATTERERS;
  }
}
