// The root raised cosine pulse of one QAM channel, on its carrier, at every fraction of a sample.
// It shapes what is sent and is the matched filter for what is received. Modems share one for each channel.

import { radiansPerSample, SAMPLE_RATE, TICK } from "../common/units";
import { addressOf, Floats, get } from "../common/vector";

/** `t` is in symbols from the centre. The energy is one symbol. */
function rootRaisedCosine(t: f64, rollOff: f64): f64 {
  if (Math.abs(t) < 1e-9) return 1 - rollOff + (4 * rollOff) / Math.PI;
  const x = 4 * rollOff * t;
  // The formula is 0/0 here, but smooth.
  if (Math.abs(1 - x * x) < 1e-7) return rootRaisedCosine(t + 1e-5, rollOff);
  const angle = Math.PI * t;
  return (Math.sin(angle * (1 - rollOff)) + x * Math.cos(angle * (1 + rollOff))) / (angle * (1 - x * x));
}

/** The share of each half of the pulse over which it is faded out, to keep it out of the other channel. */
const TAPER: f64 = 0.25;

function taper(position: f64): f64 {
  const left = Math.max(0, 1 - Math.abs(position));
  return left >= TAPER ? 1 : 0.5 - 0.5 * Math.cos((Math.PI * left) / TAPER);
}

export class Pulse {
  /** Samples in a symbol. */
  readonly period: f64;
  /** Rows to a sample. A multiple of 3, so that 600, 1200 and 2400 baud fall exactly on rows. */
  readonly steps: i32;
  private readonly rows: Floats;
  private readonly carrier: Floats = new StaticArray<f32>(2 * TICK);

  /** `length` is in samples, a multiple of 4. The carrier is a multiple of 200 Hz, so each tick repeats it. */
  constructor(
    baud: i32,
    carrierHz: i32,
    rollOff: f64,
    readonly length: i32,
  ) {
    assert(length % 4 === 0 && (carrierHz * TICK) % SAMPLE_RATE === 0);
    const period = <f64>SAMPLE_RATE / baud;
    const steps = 3 * ((baud + 149) / 150);
    const rows = new StaticArray<f32>(steps * 2 * length);
    this.period = period;
    this.steps = steps;
    this.rows = rows;
    const turn = radiansPerSample(carrierHz, SAMPLE_RATE);
    for (let step = 0; step < steps; step++) {
      for (let i = 0; i < length; i++) {
        const t = <f64>(i + 1 - length / 2) - <f64>step / steps;
        const value = rootRaisedCosine(t / period, rollOff) * taper((2 * t) / length);
        const at = 2 * (step * length + (i & ~3)) + (i & 3);
        rows[at] = <f32>(value * Math.cos(turn * i));
        rows[at + 4] = <f32>(-value * Math.sin(turn * i));
      }
    }
    for (let i = 0; i < TICK; i++) {
      this.carrier[2 * i] = <f32>Math.cos(turn * i);
      this.carrier[2 * i + 1] = <f32>Math.sin(turn * i);
    }
  }

  /** The address of the pulse `step` rows late: four samples on the cosine, four on minus the sine, and so on. */
  row(step: i32): usize {
    return addressOf(this.rows, 2 * step * this.length);
  }

  /** The carrier at a sample, counted from the start of any tick. */
  cos(sample: u32): f32 {
    return get(this.carrier, 2 * (sample % TICK));
  }

  sin(sample: u32): f32 {
    return get(this.carrier, 2 * (sample % TICK) + 1);
  }
}
