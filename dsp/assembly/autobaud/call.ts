// A whole modem: V.25, and then one of its pumps.
//
// Every pump listens from the first sample, so a far end that skips its part of V.25, or sends early, loses
// nothing. After V.25 the pumps take turns to offer their first signal, and the first to hear its own kind
// is chosen, whoever is on offer. A modem held to one modulation is the case of a single pump.

import { Modem, Phase, Pump } from "../common/modem";
import { Modulation } from "../common/settings";
import { BLOCK, BLOCK_MS, TICK } from "../common/units";
import { StartUp } from "../v25/start-up";
import { Automode } from "./automode";

/** Long enough for a round trip of 1.2 s and the slowest reply. */
const OFFER_MS: i32 = 3000;

export class Call extends Modem {
  /** The pump that is chosen, or else on offer. */
  private pump: Pump;
  private readonly automode: Automode;
  private turn: i32 = 0;
  private turnMs: i32 = 0;
  private chosen: bool = false;
  /** Once data has flowed the choice is final. */
  private settled: bool = false;

  /** `pumps` run from the lowest to the best. They are offered the other way round, but for Annex A. */
  constructor(
    private readonly startUp: StartUp,
    private readonly pumps: Pump[],
    private readonly caller: bool,
  ) {
    super();
    this.automode = new Automode(pumps.reverse(), caller);
    this.pump = pumps[0];
  }

  hasCarrier(): bool {
    return this.pump.hasCarrier();
  }

  modulation(): Modulation {
    return this.pump.modulation();
  }

  receiveRate(): i32 {
    return this.pump.receiveRate();
  }

  levelDbm0(): f64 {
    return this.pump.levelDbm0();
  }

  snrDb(): f64 {
    return this.pump.snrDb();
  }

  transmitRate(): i32 {
    return this.pump.transmitRate();
  }

  retrains(): i32 {
    return this.pump.retrains();
  }

  currentPhase(): Phase {
    return this.startUp.phase === Phase.CarrierWait ? this.pump.currentPhase() : this.startUp.phase;
  }

  bitsWanted(): i32 {
    this.pump.overspeed = this.overspeed;
    this.pump.clockPpm = this.clockPpm;
    return this.pump.bitsWanted();
  }

  transmit(out: usize): void {
    if (this.settled) this.pump.transmit(out);
    else if (this.startUp.phase !== Phase.CarrierWait) this.transmitStartUp(out);
    else {
      this.pump.transmit(out);
      this.settled = this.pump.currentPhase() === Phase.Data;
      if (!this.chosen) this.takeTurns();
    }
  }

  protected receiveTick(samples: usize, missing: bool): void {
    if (this.settled) {
      this.pump.passTick(samples, missing);
      return;
    }
    if (this.chosen) {
      this.chosen = this.hears(this.pump, samples, missing);
      // What came and went during V.25 says nothing about the caller.
      if (!this.chosen && !this.caller && this.startUp.phase !== Phase.CarrierWait) this.offer(0);
    } else {
      for (let i = 0; i < this.pumps.length && !this.chosen; i++) {
        this.chosen = this.hears(this.pumps[i], samples, missing) && this.automode.accepts(this.pumps[i]);
        if (this.chosen) this.offer(i);
      }
    }
    if (!missing && this.startUp.phase !== Phase.CarrierWait) this.startUp.receiveTick(samples, this.chosen);
  }

  private hears(pump: Pump, samples: usize, missing: bool): bool {
    pump.startUpPhase = this.startUp.phase;
    pump.passTick(samples, missing);
    return pump.isHeard();
  }

  private transmitStartUp(out: usize): void {
    const startUp = this.startUp;
    const responding = startUp.phase === Phase.AnswerTone && startUp.elapsedMs >= this.pump.responseMs;
    for (let done = 0; done < BLOCK; done += TICK) startUp.transmitTick(out + <usize>done * 2);
    if (!responding) return;
    this.pump.transmit(out);
    this.automode.respond();
  }

  private takeTurns(): void {
    this.turnMs += BLOCK_MS;
    if (this.turnMs >= OFFER_MS) this.offer((this.turn + 1) % this.pumps.length);
  }

  private offer(turn: i32): void {
    this.turn = turn;
    this.turnMs = 0;
    this.pump = this.pumps[turn];
  }
}
