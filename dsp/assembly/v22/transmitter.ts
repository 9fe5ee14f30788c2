// Sends one of the signals of clause 6 at a time, with the guard tone.

import { takeBits } from "../common/bit-input";
import { BLOCK, peakOf, radiansPerSample, SAMPLE_RATE, SEND_DBM0 } from "../common/units";
import { add, Floats, get4, set4 } from "../common/vector";
import { Modulator } from "../qam/modulator";
import { channelOf, POINT_ENERGY } from "./channel";
import { pointIm, pointRe, quadrantAfter, SLOW_POINT, V22Scrambler } from "./coding";

export enum Signal {
  Silence,
  UnscrambledOnes,
  /** Unscrambled 00 and 11 in turn. */
  S1,
  /** The scrambled dibit 01 at 1200 bit/s, which asks for that rate (Table 4). */
  SlowRequest,
  /** Scrambled, at 1200 bit/s. Without data it is ones, which after S1 ask for 2400 bit/s. */
  Slow,
  Fast,
}

/** 2.2: how far the guard tone is below the data signal. */
function guardDb(hertz: i32): f64 {
  return hertz === 1800 ? 6 : 3;
}

/** The two together have our sending level. */
function dataDbm0(guardHz: i32): f64 {
  return guardHz === 0 ? SEND_DBM0 : SEND_DBM0 - 10 * Math.log10(1 + Math.pow(10, -guardDb(guardHz) / 10));
}

/** Both tones have a whole number of cycles in a block. */
function guardBlock(hertz: i32): Floats {
  const block = new StaticArray<f32>(BLOCK);
  const peak = peakOf(dataDbm0(hertz) - guardDb(hertz));
  for (let i = 0; i < BLOCK; i++) block[i] = <f32>(peak * Math.sin(radiansPerSample(hertz, SAMPLE_RATE) * i));
  return block;
}

const GUARD_550: Floats = guardBlock(550);
const GUARD_1800: Floats = guardBlock(1800);

export class Transmitter {
  private readonly modulator: Modulator;
  private readonly scrambler: V22Scrambler = new V22Scrambler();
  private readonly guardHz: i32;
  private quadrant: i32 = 0;
  private s1Dibit: i32 = 0;

  constructor(caller: bool, guardHz: i32) {
    // 2.1: only beside the high channel.
    const guard = caller ? 0 : guardHz;
    this.guardHz = guard;
    this.modulator = new Modulator(channelOf(caller), dataDbm0(guard), POINT_ENERGY);
  }

  symbolsDue(clockPpm: f64): i32 {
    return this.modulator.symbolsDue(clockPpm);
  }

  /** `Slow` and `Fast` take their bits from `takeBits`. */
  send(signal: Signal, symbols: i32): void {
    for (let i = 0; i < symbols; i++) {
      if (signal === Signal.Silence) this.modulator.skip();
      else {
        const fast = signal === Signal.Fast;
        const quadbit = fast
          ? this.scrambler.scramble(takeBits(4), 4)
          : this.dibit(signal) | (SLOW_POINT << 2);
        const quadrant = quadrantAfter(this.quadrant, quadbit & 3);
        this.quadrant = quadrant;
        this.modulator.put(pointRe(quadrant, quadbit >> 2), pointIm(quadrant, quadbit >> 2));
      }
    }
  }

  /** Writes the block, once all its symbols have been sent. */
  play(out: usize): void {
    if (this.guardHz !== 0) {
      const tone = this.guardHz === 1800 ? GUARD_1800 : GUARD_550;
      const samples = this.modulator.samples;
      for (let i = 0; i < BLOCK; i += 4) set4(samples, i, add(get4(samples, i), get4(tone, i)));
    }
    this.modulator.play(out);
  }

  private dibit(signal: Signal): i32 {
    if (signal === Signal.Slow) return this.scrambler.scramble(takeBits(2), 2);
    if (signal === Signal.SlowRequest) return this.scrambler.scramble(0b10, 2);
    if (signal === Signal.UnscrambledOnes) return 0b11;
    this.s1Dibit ^= 0b11;
    return this.s1Dibit ^ 0b11;
  }
}
