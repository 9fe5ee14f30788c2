// Brings the line down to 2000 samples a second for a slow channel, whose own filter can then be short.

import { LowPass } from "../common/low-pass";
import { TICK } from "../common/units";
import { add, addressOf, Floats, get4, mul, set4, splat, sumsOfLanes } from "../common/vector";
import { DECIMATION } from "./channel";

/** Flat to 500 Hz, and 50 dB down from 1500 Hz, where what it lets through would fold onto the channel. */
const TAPS: i32 = 24;
const PROTOTYPE = new LowPass(950, TAPS, 4.5);
const WEIGHTS: Floats = new StaticArray<f32>(TAPS);
for (let i = 0; i < TAPS; i++) {
  WEIGHTS[i] = <f32>(PROTOTYPE.at(<f64>i - <f64>(TAPS - 1) / 2) / PROTOTYPE.gainAt(420));
}

/** Outputs that the next filter may look back on. */
const KEPT: i32 = 48;
const PER_TICK: i32 = TICK / DECIMATION;

export class Decimator {
  /** Whether any of the 40 at `output` was missing. */
  missing: bool = false;
  private readonly samples: Floats = new StaticArray<f32>(KEPT + TICK + 4);
  private count: i32 = 0;

  get output(): usize {
    return addressOf(this.samples, KEPT);
  }

  /** Returns true when there are 40 new samples at `output`. */
  receiveTick(samples: usize, missing: bool): bool {
    if (this.count === TICK) {
      memory.copy(addressOf(this.samples, 0), addressOf(this.samples, TICK), KEPT * 4);
      this.count = 0;
      this.missing = false;
    }
    // The last vector overlaps the one before, as ten is no multiple of four.
    for (let i = 0; i < PER_TICK; i += 4) {
      const first = min(i, PER_TICK - 4);
      set4(this.samples, KEPT + this.count + first, fourOutputs(samples + <usize>(first * DECIMATION) * 4));
    }
    this.count += PER_TICK;
    if (missing) this.missing = true;
    return this.count === TICK;
  }
}

function fourOutputs(samples: usize): v128 {
  const zero = splat(0);
  // prettier-ignore
  let a = zero, b = zero, c = zero, d = zero;
  let from = samples - <usize>(TAPS - DECIMATION) * 4;
  for (let i = 0; i < TAPS; i += 4, from += 16) {
    const weights = get4(WEIGHTS, i);
    a = add(a, mul(weights, v128.load(from)));
    b = add(b, mul(weights, v128.load(from, DECIMATION * 4)));
    c = add(c, mul(weights, v128.load(from, DECIMATION * 8)));
    d = add(d, mul(weights, v128.load(from, DECIMATION * 12)));
  }
  return inline.always(sumsOfLanes(a, b, c, d));
}
