// A whole modem: V.25, V.8 if the far end wants it, and then one of its pumps.
//
// Every pump listens from the first sample, so a far end that skips its part of V.25, or sends early, loses
// nothing. After V.25 the pumps take turns to offer their first signal, and the first to hear its own kind
// is chosen, whoever is on offer. A modem held to one modulation is the case of a single pump, and so
// is one that has agreed on a modulation by V.8.

import { Modem, Phase, Pump } from "../common/modem";
import { LOOK_BACK } from "../common/receiver";
import { Modulation } from "../common/settings";
import { BLOCK, BLOCK_MS, TICK } from "../common/units";
import { StartUp } from "../v25/start-up";
import { MenuExchange } from "../v8/exchange";
import { modeOf } from "../v8/menu";
import { Automode } from "./automode";

/** Long enough for a round trip of 1.2 s and the slowest reply. */
const OFFER_MS: i32 = 3000;
/** The same for V.32, whose replies are prompt. */
const V32_REPLY_MS: i32 = 1500;
/** A tick for a pump that must keep its time but hear nothing. */
const SILENCE: usize = memory.data((LOOK_BACK + TICK + 4) * 4, 16) + <usize>LOOK_BACK * 4;

export class Call extends Modem {
  /** The pump that is chosen, or else on offer. */
  private pump: Pump;
  private readonly automode: Automode;
  private readonly menus: MenuExchange;
  private turn: i32 = 0;
  private turnMs: i32 = 0;
  private awaitsAa: bool = false;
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
    let modes = 0;
    for (let i = 0; i < pumps.length; i++) modes |= modeOf(pumps[i].modulation());
    this.menus = new MenuExchange(caller, modes);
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
    if (this.menus.isActive()) return Phase.AnswerTone;
    return this.startUp.phase === Phase.CarrierWait ? this.pump.currentPhase() : this.startUp.phase;
  }

  bitsWanted(): i32 {
    this.pump.overspeed = this.overspeed;
    this.pump.clockPpm = this.clockPpm;
    return this.pump.bitsWanted();
  }

  transmit(out: usize): void {
    if (this.settled) this.pump.transmit(out);
    else if (this.menus.isActive()) this.transmitMenus(out);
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
    // Once circuit 109 is ON, whatever looks like a menu is the user's data.
    if (!this.pump.hasCarrier()) this.menus.receiveTick(samples);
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
    if (this.chosen && !this.menus.isEngaged()) this.menus.abandon();
    if (this.startUp.phase !== Phase.CarrierWait) this.startUp.receiveTick(samples, missing, this.chosen);
  }

  private hears(pump: Pump, samples: usize, missing: bool): bool {
    const menus = this.menus;
    const v21 = pump.modulation() === Modulation.V21;
    // During the answer tone a V.21 answerer is slow to believe in a carrier, and keeps its bits until then.
    pump.startUpPhase = v21 && menus.mayHearMenus() ? Phase.AnswerTone : this.startUp.phase;
    if (menus.isEngaged() || (v21 && menus.hearsMenus())) pump.passTick(SILENCE, false);
    else pump.passTick(samples, missing);
    return pump.isHeard();
  }

  private transmitStartUp(out: usize): void {
    const startUp = this.startUp;
    const respondedMs = startUp.phase === Phase.AnswerTone ? startUp.elapsedMs - this.pump.responseMs : -1;
    this.transmitTones(out);
    if (respondedMs < 0) return;
    this.pump.transmit(out);
    this.automode.respond();
    // AA ends ANSam (V.8 8.2.2) sooner than menus would, so CM is for an answerer that has ignored it. A caller
    // without V.32 sends neither: some menus list nothing slower, and nothing in common ends the call.
    if (respondedMs >= V32_REPLY_MS && startUp.hearsAnsam()) this.menus.call();
  }

  private transmitTones(out: usize): void {
    for (let done = 0; done < BLOCK; done += TICK) this.startUp.transmitTick(out + <usize>done * 2);
  }

  private transmitMenus(out: usize): void {
    const menus = this.menus;
    if (this.startUp.phase !== Phase.CarrierWait) {
      // Until JM has come a caller stays in V.25, to which it may have to return.
      if (menus.isEngaged()) this.startUp.cutShort(out);
      else this.transmitTones(out);
      if (!this.caller) return;
    }
    menus.transmit(out);
    if (!menus.isActive() && menus.agreed !== 0) this.keepOnly(menus.agreed);
  }

  private keepOnly(mode: i32): void {
    const pumps = this.pumps;
    for (let i = 0; i < pumps.length; i++) if (modeOf(pumps[i].modulation()) === mode) pumps[0] = pumps[i];
    pumps.length = 1;
    this.automode.waive();
    this.offer(0);
    // V.8 8.1.2: sigC follows at once.
    if (this.caller) this.pump.responseMs = 0;
    else this.awaitsAa = mode === modeOf(Modulation.V32);
  }

  private takeTurns(): void {
    this.turnMs += BLOCK_MS;
    if (this.awaitsAa && this.turnMs >= V32_REPLY_MS) {
      // Some callers begin V.32 from its very start, and are deaf to AC until they have heard an answer tone.
      this.awaitsAa = false;
      this.startUp.repeatTone();
    } else if (this.turnMs >= OFFER_MS) this.offer((this.turn + 1) % this.pumps.length);
  }

  private offer(turn: i32): void {
    this.turn = turn;
    this.turnMs = 0;
    this.pump = this.pumps[turn];
  }
}
