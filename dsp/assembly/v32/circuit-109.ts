// Circuit 109 follows the procedures, not the level (3.7), and with it go the figures of the data signal.

import { dbm0Of, SAMPLE_RATE, TICK_MS } from "../common/units";
import { BAUD, POWER } from "./coding";

/** The standard would keep it ON in silence, but a call whose far end has gone should end. */
const SILENT_TICKS: i32 = 1000 / TICK_MS;
/** 5.5.3 */
const RETRAIN_TICKS: i32 = 45_000 / TICK_MS;

export class Circuit109 {
  on: bool = false;
  private error: f32 = NaN;
  private energy: f32 = NaN;
  private ticksOfSilence: i32 = 0;
  private ticksWithoutData: i32 = 0;

  levelDbm0(): f64 {
    return dbm0Of(this.energy);
  }

  /** The receive filter passes a band as wide as the symbol rate. */
  snrDb(): f64 {
    return 10 * Math.log10((<f64>POWER * 2 * BAUD) / SAMPLE_RATE / <f64>this.error);
  }

  /** Each tick is one of these three. */
  hearData(energy: f32, error: f32): void {
    this.error = isNaN(this.error) ? error : this.error + (error - this.error) / 32;
    this.energy = energy;
    this.ticksOfSilence = this.ticksWithoutData = 0;
    this.on = true;
  }

  hearSilenceForData(): void {
    if (this.on && ++this.ticksOfSilence >= SILENT_TICKS) this.on = false;
  }

  hearOther(): void {
    if (this.on && ++this.ticksWithoutData >= RETRAIN_TICKS) this.on = false;
  }
}
