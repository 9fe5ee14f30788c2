// Hears the V.25 answering tone begin and end.
//
// Each tick is correlated with 2100 Hz, and counts as tone if that holds a good share of all its energy.
// So short a window is indifferent to the 15 Hz tolerance and to the modulation of ANSam, and a phase
// reversal spoils one tick at most.

import { energyOf, radiansPerSample, SAMPLE_RATE, TICK, TICK_MS } from "../common/units";
import { add, Floats, get4, mul, splat, sumOfLanes } from "../common/vector";

/** 2.2 */
export const ANSWER_TONE_HZ: f64 = 2100;

/** Leaves room below -43 dBm0 for the troughs of ANSam. */
const MIN_ENERGY: f32 = energyOf(-48);
/** White noise has a share of 0.05, and the tone at 0 dB SNR has 0.5. */
const MIN_SHARE: f32 = 0.25;
/** 3.9: 100 to 600 ms. */
const RECOGNITION_TICKS: i32 = 200 / TICK_MS;
/** 3.10: 75 ± 20 ms, of which up to 20 pass before the transmitter's next block. */
const ABSENCE_TICKS: i32 = 65 / TICK_MS;

const COS: Floats = new StaticArray<f32>(TICK);
const SIN: Floats = new StaticArray<f32>(TICK);
for (let i = 0; i < TICK; i++) {
  const angle = radiansPerSample(ANSWER_TONE_HZ, SAMPLE_RATE) * i;
  COS[i] = <f32>((2 * Math.cos(angle)) / TICK);
  SIN[i] = <f32>((2 * Math.sin(angle)) / TICK);
}

/** The tone's energy in a tick, or 0 if that is not tone. */
function toneIn(samples: usize): f32 {
  let re = splat(0);
  let im = splat(0);
  let squares = splat(0);
  for (let i = 0; i < TICK; i += 4) {
    const x = v128.load(samples + <usize>i * 4);
    re = add(re, mul(x, get4(COS, i)));
    im = add(im, mul(x, get4(SIN, i)));
    squares = add(squares, mul(x, x));
  }
  const energy = sumOfLanes(re) * sumOfLanes(re) + sumOfLanes(im) * sumOfLanes(im);
  return energy > MIN_ENERGY && energy > (MIN_SHARE * 2 * sumOfLanes(squares)) / <f32>TICK ? energy : 0;
}

export class AnswerToneDetector {
  heard: bool = false;
  ended: bool = false;
  /** That of the last tick, or 0 if it was not tone. */
  energy: f32 = 0;
  /** Evidence for the next of the two events. */
  private ticks: i32 = 0;

  receiveTick(samples: usize): void {
    this.energy = toneIn(samples);
    const changed = this.energy > 0 ? !this.heard : this.heard;
    this.ticks = changed ? this.ticks + 1 : max(0, this.ticks - 2);
    if (this.ticks < (this.heard ? ABSENCE_TICKS : RECOGNITION_TICKS)) return;
    this.ended = this.heard;
    this.heard = true;
    this.ticks = 0;
  }
}
