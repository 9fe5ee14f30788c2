// A sine source: a 32-bit phase accumulator that indexes a table. Its phase never jumps, and its level
// ramps, because a click from our transmitter comes back as echo in our own receiver's band.

import { peakOf, SAMPLE_RATE } from "./units";

const TABLE_BITS: i32 = 11;
const TABLE_SIZE: i32 = 1 << TABLE_BITS;
const SINE: usize = memory.data(2 * TABLE_SIZE, 2);
for (let i = 0; i < TABLE_SIZE; i++) {
  const sine = Math.sin((2 * Math.PI * i) / TABLE_SIZE);
  store<i16>(SINE + <usize>i * 2, <i16>Math.round(32767 * sine));
}

/** Samples from silence to full level. */
const RAMP: i32 = 16;

/** The phase step of a frequency below 4 kHz. A full turn is 2^32. */
export function stepOf(hertz: f64): i32 {
  return <i32>Math.round((hertz / SAMPLE_RATE) * 4294967296.0);
}

function sampleAt(phase: i32, peak: i32): i16 {
  const sine = <i32>load<i16>(SINE + <usize>(phase >>> (32 - TABLE_BITS)) * 2);
  return <i16>((sine * peak + 0x4000) >> 15);
}

export class Oscillator {
  on: bool = false;
  private phase: i32 = 0;
  private ramp: i32 = 0;
  private readonly peak: i32;

  constructor(dbm0: f64) {
    this.peak = <i32>peakOf(dbm0);
  }

  /** Writes `count` 16-bit samples. The phase step starts at `step` and grows by `glide` with each. */
  play(out: usize, count: i32, step: i32, glide: i32): void {
    const end = out + <usize>count * 2;
    const peak = this.peak;
    const target = this.on ? RAMP : 0;
    let phase = this.phase;
    for (; out < end && this.ramp !== target; out += 2, phase += step, step += glide) {
      this.ramp += this.on ? 1 : -1;
      store<i16>(out, sampleAt(phase, (peak * this.ramp) / RAMP));
    }
    if (!this.on) memory.fill(out, 0, end - out);
    else for (; out < end; out += 2, phase += step, step += glide) store<i16>(out, sampleAt(phase, peak));
    this.phase = phase;
  }
}
