// Sees data give way to AA or AC, which begin both a retrain and a rate renegotiation (8/V.32 bis).
// It works on equalised points, so that it is quick enough to stop the tone from being delivered as data.

import { POWER } from "./coding";

/** At 4800 bit/s, random data gets this far once in some years. */
const SURE: i32 = 22;
const LIKELY: i32 = 6;
const MISS: i32 = 4;

export class PreambleDetector {
  /** Since the tone may have begun. */
  symbols: i32 = 0;
  private score: i32 = 0;
  private re: f32 = 0;
  private im: f32 = 0;
  private readonly sign: f32;

  constructor(caller: bool) {
    this.sign = caller ? 1 : -1;
  }

  isLikely(): bool {
    return this.score >= LIKELY;
  }

  isSure(): bool {
    return this.score >= SURE;
  }

  reset(): void {
    this.score = this.symbols = 0;
  }

  take(re: f32, im: f32): void {
    const changeRe = re - this.re;
    const changeIm = im - this.im;
    const fits =
      i32(changeRe * changeRe + changeIm * changeIm < POWER / 2) & i32(re * re + im * im > POWER / 3);
    this.score = max(0, min(SURE, this.score + fits * (MISS + 1) - MISS));
    this.symbols = i32(this.score > 0) * (this.symbols + 1);
    this.re = this.sign * re;
    this.im = this.sign * im;
  }
}
