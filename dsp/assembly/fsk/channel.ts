// One direction of an FSK line: its frequencies, and the receive filters generated from them.
// Mark is the lower frequency. The tables are built once and shared by every modem.

import { LowPass } from "../common/low-pass";
import { radiansPerSample, SAMPLE_RATE, TICK } from "../common/units";
import { Floats } from "../common/vector";

export const BIT_RATE: i32 = 300;
/** Baseband samples in a bit. Every position in the receiver counts in these. */
export const BIT: i32 = 8;
export const BASEBAND_RATE: i32 = BIT * BIT_RATE;
/** Baseband samples in a tick. */
export const BASEBAND_TICK: i32 = (TICK * BASEBAND_RATE) / SAMPLE_RATE;

/** The resampler makes PHASES baseband samples from each STRIDE line samples. */
export const PHASES: i32 = 3;
export const STRIDE: i32 = (PHASES * SAMPLE_RATE) / BASEBAND_RATE;
export const TAPS: i32 = 48;

/** Passes the keying sidebands, and has reached its stop band at the other channel's nearer tone. */
const CUTOFF_HZ: f64 = 330;
const KAISER_BETA: f64 = 4;

export class FskChannel {
  /** The complex band-pass filter: TAPS for each phase, the oldest sample's first. */
  readonly tapsRe: Floats = new StaticArray<f32>(PHASES * TAPS);
  readonly tapsIm: Floats = new StaticArray<f32>(PHASES * TAPS);
  /** The first four values of the oscillator that shifts the channel to baseband. */
  readonly laneRe: Floats = new StaticArray<f32>(4);
  readonly laneIm: Floats = new StaticArray<f32>(4);
  /** Half of the one-bit tone correlator, from its centre outwards. */
  readonly toneCos: Floats = new StaticArray<f32>(BIT / 2);
  readonly toneSin: Floats = new StaticArray<f32>(BIT / 2);
  /** How far a bit of space turns the baseband phase. A bit of mark turns it back as far. */
  readonly turnCos: f32;
  readonly turnSin: f32;

  constructor(
    readonly meanHz: f64,
    readonly deviationHz: f64,
  ) {
    this.turnCos = <f32>Math.cos(radiansPerSample(deviationHz, BIT_RATE));
    this.turnSin = <f32>Math.sin(radiansPerSample(deviationHz, BIT_RATE));
    this.designBandPass();
    for (let i = 0; i < 4; i++) {
      this.laneRe[i] = <f32>Math.cos(-radiansPerSample(meanHz, BASEBAND_RATE) * i);
      this.laneIm[i] = <f32>Math.sin(-radiansPerSample(meanHz, BASEBAND_RATE) * i);
    }
    for (let i = 0; i < BIT / 2; i++) {
      const angle = radiansPerSample(deviationHz, BASEBAND_RATE) * (<f64>i + 0.5);
      this.toneCos[i] = <f32>(Math.cos(angle) / BIT);
      this.toneSin[i] = <f32>(Math.sin(angle) / BIT);
    }
  }

  private designBandPass(): void {
    const prototype = new LowPass(CUTOFF_HZ, TAPS, KAISER_BETA);
    // Either tone comes out with a magnitude equal to its peak on the line.
    const scale = 2 / prototype.gainAt(this.deviationHz);
    for (let phase = 0; phase < PHASES; phase++) {
      const centre = <f64>(TAPS / 2 - 1) + (<f64>((phase * STRIDE) % PHASES) + 0.5) / PHASES;
      for (let i = 0; i < TAPS; i++) {
        const t = centre - <f64>i;
        const angle = radiansPerSample(this.meanHz, SAMPLE_RATE) * t;
        this.tapsRe[phase * TAPS + i] = <f32>(scale * prototype.at(t) * Math.cos(angle));
        this.tapsIm[phase * TAPS + i] = <f32>(scale * prototype.at(t) * Math.sin(angle));
      }
    }
  }
}
