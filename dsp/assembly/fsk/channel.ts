// One direction of an FSK line: its frequencies, and the receive filters generated from them.
// Mark is the lower frequency. The tables are built once and shared by every modem.
//
// Past the band-pass filter the receiver counts in fractions of a bit, so it is the same for every rate.

import { LowPass } from "../common/low-pass";
import { radiansPerSample, SAMPLE_RATE } from "../common/units";
import { Floats } from "../common/vector";

/** Baseband samples that are taken together: 5 ms in V.21. */
export const STEP: i32 = 12;
/** By how much the line is decimated ahead of the band-pass filter of a channel below 300 bit/s. */
export const DECIMATION: i32 = 4;

/** The filter's taps are integers on this scale, which leaves room in 32 bits for any input. */
export const TAP_SCALE: f32 = 16384;
export const MOST_TAPS: i32 = 48;

const KAISER_BETA: f64 = 4;

/** What a Recommendation and our design fix about a channel. */
export class FskSpec {
  bitRate: i32 = 0;
  /** Baseband samples in a bit: 8, or 4 for half the work and a coarser timing. */
  bit: i32 = 0;
  meanHz: f64 = 0;
  deviationHz: f64 = 0;
  /** Tones further out than this are somebody else's. */
  maxOffsetHz: f64 = 0;
  /** The band-pass filter: its -6 dB points either side of the mean, and its length, a multiple of eight. */
  cutoffHz: f64 = 0;
  taps: i32 = 0;
  /** The samples that the transmitter takes from one tone to the other. */
  glide: i32 = 0;
  /** The response times of circuit 109: ON for the first time, ON after a loss, and OFF. */
  onMs: i32 = 0;
  onAgainMs: i32 = 0;
  offMs: i32 = 0;
}

export class FskChannel {
  /** Every position in the receiver counts in baseband samples, and a bit has this many. */
  readonly bit: i32;
  readonly basebandRate: i32;
  /** The sample rate at the band-pass filter's input. */
  readonly inputRate: i32;
  /** The filter makes `phases` baseband samples from each `stride` of its input. */
  readonly phases: i32;
  readonly stride: i32;
  /** For each phase, the oldest sample's first: eight real parts, their imaginary parts, and so on. */
  readonly taps: StaticArray<i16>;
  /** The first input sample of each phase. */
  readonly starts: StaticArray<i32>;
  /** One period of the oscillator that shifts the channel to baseband, in whole steps. */
  readonly mixerRe: Floats;
  readonly mixerIm: Floats;
  /** Half of the one-bit tone correlator, from its centre outwards: a cosine and a sine, each four times. */
  readonly tone: Floats = new StaticArray<f32>(32);
  /** How far a bit of space turns the baseband phase. A bit of mark turns it back as far. */
  readonly turnCos: f32;
  readonly turnSin: f32;

  constructor(readonly spec: FskSpec) {
    const basebandRate = spec.bit * spec.bitRate;
    const inputRate = spec.bitRate < 300 ? SAMPLE_RATE / DECIMATION : SAMPLE_RATE;
    let phases = 1;
    while ((phases * inputRate) % basebandRate !== 0) phases++;
    let period = STEP;
    while ((period * <i32>spec.meanHz) % basebandRate !== 0) period += STEP;
    this.mixerRe = new StaticArray<f32>(period);
    this.mixerIm = new StaticArray<f32>(period);
    this.bit = spec.bit;
    this.basebandRate = basebandRate;
    this.inputRate = inputRate;
    this.phases = phases;
    this.stride = (phases * inputRate) / basebandRate;
    this.taps = new StaticArray<i16>(2 * phases * spec.taps);
    this.starts = new StaticArray<i32>(phases);
    this.turnCos = <f32>Math.cos(radiansPerSample(spec.deviationHz, spec.bitRate));
    this.turnSin = <f32>Math.sin(radiansPerSample(spec.deviationHz, spec.bitRate));
    this.designBandPass();
    for (let i = 0; i < period; i++) {
      this.mixerRe[i] = <f32>Math.cos(-radiansPerSample(spec.meanHz, basebandRate) * i);
      this.mixerIm[i] = <f32>Math.sin(-radiansPerSample(spec.meanHz, basebandRate) * i);
    }
    for (let i = 0; i < 4 * spec.bit; i++) {
      const angle = radiansPerSample(spec.deviationHz, basebandRate) * (<f64>(i / 8) + 0.5);
      this.tone[i] = <f32>((i % 8 < 4 ? Math.cos(angle) : Math.sin(angle)) / spec.bit);
    }
  }

  stepsIn(ms: i32): i32 {
    return (ms * this.basebandRate) / (1000 * STEP);
  }

  private designBandPass(): void {
    const spec = this.spec;
    const taps = spec.taps;
    const phases = this.phases;
    // The prototype counts in line samples.
    const stretch = <f64>SAMPLE_RATE / this.inputRate;
    const prototype = new LowPass(spec.cutoffHz * stretch, taps, KAISER_BETA);
    // Either tone comes out with a magnitude equal to its peak on the line.
    const scale = (2 * <f64>TAP_SCALE) / prototype.gainAt(spec.deviationHz * stretch);
    for (let phase = 0; phase < phases; phase++) {
      this.starts[phase] = (phase * this.stride) / phases;
      const centre = <f64>(taps / 2 - 1) + (<f64>((phase * this.stride) % phases) + 0.5) / phases;
      for (let i = 0; i < taps; i++) {
        const t = centre - <f64>i;
        const angle = radiansPerSample(spec.meanHz, this.inputRate) * t;
        const at = 2 * (phase * taps + i) - (i % 8);
        this.taps[at] = <i16>Math.round(scale * prototype.at(t) * Math.cos(angle));
        this.taps[at + 8] = <i16>Math.round(scale * prototype.at(t) * Math.sin(angle));
      }
    }
  }
}
