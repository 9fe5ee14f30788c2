/** A connected modem's figures, kept so that they outlive its carrier and the modem itself. */

import type { Modem, Modulation } from "../../../dsp/modem.js";
import type { LegReport } from "../legs/leg.js";
import { BLOCK_MS } from "../rtp/block.js";

const READING_MS = 1000;

const tenths = (value: number): number => Math.round(10 * value) / 10;

export class LineQuality {
  private modulation: Modulation | undefined;
  private transmitRate = 0;
  private receiveRate = 0;
  private retrains = 0;
  private levelDbm0 = NaN;
  private snrDb = NaN;
  /** A reading counts once the carrier has outlasted it, so that the noise of hanging up is not reported. */
  private nextLevelDbm0 = NaN;
  private nextSnrDb = NaN;
  private upMs = 0;

  constructor(private readonly modem: Modem) {}

  /** Once a block, from the first that has data. */
  step(up: boolean): void {
    const { modem } = this;
    this.retrains = modem.retrains;
    if (!up) this.upMs = 0;
    if (!up || (this.upMs += BLOCK_MS) % READING_MS !== BLOCK_MS) return;
    const first = this.upMs === BLOCK_MS;
    this.levelDbm0 = first ? modem.levelDbm0 : this.nextLevelDbm0;
    this.snrDb = first ? modem.snrDb : this.nextSnrDb;
    this.nextLevelDbm0 = modem.levelDbm0;
    this.nextSnrDb = modem.snrDb;
    this.modulation = modem.modulation;
    this.transmitRate = modem.transmitRate;
    this.receiveRate = modem.receiveRate;
  }

  describe(): string {
    const { transmitRate, receiveRate, levelDbm0, snrDb } = this;
    return [
      transmitRate === receiveRate
        ? `${receiveRate} bit/s`
        : `${transmitRate} bit/s out and ${receiveRate} bit/s in`,
      ...(Number.isFinite(levelDbm0) ? [`level ${tenths(levelDbm0)} dBm0`] : []),
      ...(Number.isFinite(snrDb) ? [`SNR ${tenths(snrDb)} dB`] : []),
    ].join(", ");
  }

  report(): LegReport {
    const { modulation, transmitRate, receiveRate, retrains, levelDbm0, snrDb } = this;
    if (!modulation) return {};
    return {
      ...{ modem: modulation, transmitRate, receiveRate, retrains },
      ...(Number.isFinite(levelDbm0) && { levelDbm0: tenths(levelDbm0) }),
      ...(Number.isFinite(snrDb) && { snrDb: tenths(snrDb) }),
      ...{ errorControl: "none", compression: "none" },
    };
  }
}
