// Tells ANSam from ANS by the 15 Hz in its envelope (7.2).
//
// Short windows take a vote. One long window would miss a modem whose 15 Hz is out of tolerance, or a line
// that has slipped.

import { radiansPerSample, SAMPLE_RATE, TICK } from "../common/units";

const TURN: f64 = radiansPerSample(15, SAMPLE_RATE) * TICK;
/** Half of the depth that ANSam has. */
const LEAST_DEPTH: f64 = 0.1;
/** Six cycles. */
const WINDOW_TICKS: i32 = 80;

export class AnsamDetector {
  /** Windows with the modulation, less those without. */
  private votes: i32 = 0;
  private angle: f64 = 0;
  /** Sums over the window's ticks that held the tone. */
  private ticks: i32 = 0;
  private amplitudes: f64 = 0;
  private re: f64 = 0;
  private im: f64 = 0;
  private cosines: f64 = 0;
  private sines: f64 = 0;

  isModulated(): bool {
    return this.votes > 0;
  }

  /** Takes the tone's energy in a tick, or 0 if it was lost or spoilt by a phase reversal. */
  take(energy: f32): void {
    this.angle += TURN;
    if (energy === 0) return;
    const amplitude = Math.sqrt(energy);
    const cos = Math.cos(this.angle);
    const sin = Math.sin(this.angle);
    this.amplitudes += amplitude;
    this.re += amplitude * cos;
    this.im += amplitude * sin;
    this.cosines += cos;
    this.sines += sin;
    if (++this.ticks === WINDOW_TICKS) this.vote();
  }

  private vote(): void {
    // The mean is taken out, or a pattern of lost ticks would look like modulation.
    const mean = this.amplitudes / WINDOW_TICKS;
    const re = this.re - mean * this.cosines;
    const im = this.im - mean * this.sines;
    this.votes += 2 * Math.sqrt(re * re + im * im) > LEAST_DEPTH * this.amplitudes ? 1 : -1;
    this.ticks = 0;
    this.amplitudes = this.re = this.im = this.cosines = this.sines = 0;
  }
}
