// Decides when reception is unsatisfactory (5.5), and when a different rate would be better (8/V.32 bis).

import { TICK_MS } from "../common/units";
import { bearable, bestCoding, limitAbove } from "./rate-signal";
import { V32Receiver } from "./receiver";

export enum Advice {
  None,
  Retrain,
  Renegotiate,
}

/** A rate is chosen with 1 dB in hand, left when it is 0.5 dB short, and returned to with 2.5 dB. */
export const CHOICE_MARGIN: f32 = 1.25;
const POOR: f32 = 1.12;
const RISE_MARGIN: f32 = 1.8;
/** An error that has grown so much suggests that the line or its echo has changed, which only a retrain cures. */
const CHANGED: f32 = 5;

const LOST_TICKS: i32 = 1000 / TICK_MS;
const POOR_TICKS: i32 = 2000 / TICK_MS;
const SILENT_TICKS: i32 = 2000 / TICK_MS;
/** The wait before a higher rate doubles with each try, up to an hour or so. */
const FIRST_RISE_TICKS: i32 = 10_000 / TICK_MS;
const LAST_RISE_TICKS: i32 = FIRST_RISE_TICKS << 8;

export class Supervisor {
  /** The rates that both modems have. */
  common: i32 = 0;
  mayRenegotiate: bool = false;
  private trainedError: f32 = 0;
  private lostTicks: i32 = 0;
  private poorTicks: i32 = 0;
  private goodTicks: i32 = 0;
  private silentTicks: i32 = 0;
  private riseTicks: i32 = FIRST_RISE_TICKS;
  /** The error below which a higher rate is wanted. */
  private riseError: f32 = 0;

  constructor(private readonly receiver: V32Receiver) {}

  /** At the start of data. */
  start(trained: bool): void {
    if (trained) this.trainedError = this.receiver.error;
    this.lostTicks = this.poorTicks = this.goodTicks = this.silentTicks = 0;
    this.riseError = this.mayRenegotiate
      ? limitAbove(this.common, this.receiver.receiveRate()) / RISE_MARGIN
      : 0;
  }

  /** After each tick that was received. A gap says nothing about the line, and must not be passed on. */
  advise(): Advice {
    const receiver = this.receiver;
    const error = receiver.error;
    this.silentTicks = receiver.isAbsent() ? this.silentTicks + 1 : 0;
    if (this.silentTicks > 0) return this.silentTicks < SILENT_TICKS ? Advice.None : Advice.Retrain;
    this.lostTicks = count(this.lostTicks, receiver.isLost());
    this.poorTicks = count(this.poorTicks, error > POOR * receiver.coding().limit);
    this.goodTicks = count(this.goodTicks, error < this.riseError);
    if (this.lostTicks >= LOST_TICKS) return Advice.Retrain;
    if (this.poorTicks >= POOR_TICKS) {
      this.poorTicks = 0;
      if (error > CHANGED * this.trainedError) return Advice.Retrain;
      if (this.rateFor(error) >= receiver.receiveRate()) return Advice.None;
      return this.mayRenegotiate ? Advice.Renegotiate : Advice.Retrain;
    }
    if (this.goodTicks < this.riseTicks) return Advice.None;
    this.riseTicks = min(2 * this.riseTicks, LAST_RISE_TICKS);
    return Advice.Renegotiate;
  }

  private rateFor(error: f32): i32 {
    const coding = bestCoding(bearable(this.common, error));
    return coding ? coding.rate : 0;
  }
}

/** Rises while `holds` is true more than two times in three. */
function count(ticks: i32, holds: bool): i32 {
  return holds ? ticks + 1 : max(0, ticks - 2);
}
