// V.32 and V.32 bis: 4800 to 14400 bit/s duplex on one band, the directions parted by echo cancellation.

import { Phase, Pump } from "../common/modem";
import { LOOK_BACK, Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { energyOf, SEND_DBM0, TICK } from "../common/units";
import { addressOf, Floats, get4, set4 } from "../common/vector";
import { EchoCanceller } from "../echo/canceller";
import { POWER } from "./coding";
import { Handshake } from "./handshake";
import { V32Receiver } from "./receiver";
import { Residue, RESIDUE_DELAY } from "./residue";
import { energyOfTick } from "./tones";
import { Transmitter } from "./transmitter";

/** 5.4.1 */
const RESPONSE_MS: i32 = 1000;
/** Just above the smallest step of A-law. A jitter buffer that fills a loss with this has lost the echo too. */
const DIGITAL_SILENCE: f32 = energyOf(-65);
const IDLE_TICKS: i32 = 20;
/** Tracking the echo costs as much as receiving, and echoes drift slowly, so it runs in bursts. */
const TRACKING_TICKS: i32 = 16;
const TRACKING_CYCLE: i32 = 96;
/** A time constant of 1.5 s. With 128 taps it adds 1 % to the noise. */
const TRACKING_STEP: f32 = 4e-4;

export function v32Listener(settings: Settings): Receiver {
  return new V32Receiver(settings, settings.caller);
}

export class V32Pump extends Pump {
  private readonly canceller: EchoCanceller;
  private readonly transmitter: Transmitter;
  private readonly receiver: V32Receiver;
  private readonly handshake: Handshake;
  private readonly residue: Residue;
  /** An answerer that sends 1800 Hz beside V.22 would take the echo for AA. */
  private readonly hasGuardTone: bool;
  /** Since V.25 ended or we last sent, so it grows while another modulation is on offer. */
  private idleTicks: i32 = 0;
  private cycle: i32 = 0;
  /** The tick without its echo, after those before it. */
  private readonly clean: Floats = new StaticArray<f32>(LOOK_BACK + TICK);

  constructor(settings: Settings) {
    super();
    const transmitter = new Transmitter(settings.caller);
    const receiver = new V32Receiver(settings, !settings.caller);
    const canceller = new EchoCanceller(SEND_DBM0);
    this.canceller = canceller;
    this.transmitter = transmitter;
    this.receiver = receiver;
    this.hasGuardTone = !settings.caller && settings.guardHz === 1800;
    this.residue = new Residue(receiver.tracker.equaliser.taps);
    this.handshake = new Handshake(settings, transmitter, receiver, canceller);
    if (settings.caller) this.responseMs = RESPONSE_MS;
  }

  isHeard(): bool {
    return this.handshake.heard && !(this.hasGuardTone && this.idleTicks > IDLE_TICKS);
  }

  hasCarrier(): bool {
    return this.receiver.hasCarrier();
  }

  modulation(): Modulation {
    return this.receiver.modulation();
  }

  receiveRate(): i32 {
    return this.receiver.receiveRate();
  }

  transmitRate(): i32 {
    return this.transmitter.coding.rate;
  }

  levelDbm0(): f64 {
    return this.receiver.levelDbm0();
  }

  snrDb(): f64 {
    return this.receiver.snrDb();
  }

  retrains(): i32 {
    return this.handshake.retrains;
  }

  currentPhase(): Phase {
    return this.handshake.phase();
  }

  bitsWanted(): i32 {
    if (this.handshake.phase() !== Phase.Data) return 0;
    return this.transmitter.modulator.symbolsDue(this.clockPpm) * this.transmitter.coding.bits;
  }

  transmit(out: usize): void {
    this.handshake.prepareBlock(this.startUpPhase === Phase.AnswerTone || this.responseMs === 0);
    this.transmitter.transmit(out, this.clockPpm);
    this.canceller.sent.put(out);
    this.idleTicks = 0;
  }

  protected receiveTick(samples: usize, missing: bool): void {
    if (this.startUpPhase === Phase.CarrierWait && this.idleTicks <= IDLE_TICKS) this.idleTicks++;
    const clean = this.clean;
    const tick = addressOf(clean, LOOK_BACK);
    for (let i = 0; i < LOOK_BACK; i += 4) set4(clean, i, get4(clean, i + TICK));
    for (let i = 0; i < TICK; i += 4) set4(clean, LOOK_BACK + i, v128.load(samples + <usize>i * 4));
    if (missing || energyOfTick(tick) < DIGITAL_SILENCE) this.canceller.skip();
    else this.canceller.cancel(tick);
    this.cycle = this.canceller.isActive() && this.receiver.unclamped ? (this.cycle + 1) % TRACKING_CYCLE : 0;
    const tracking = this.cycle > 0 && this.cycle <= TRACKING_TICKS;
    if (this.cycle === 1) this.residue.clear();
    this.receiver.tracker.residue = tracking ? this.residue : null;
    this.receiver.passTick(tick, missing);
    if (tracking) this.trackEcho();
    this.handshake.advance(missing);
  }

  private trackEcho(): void {
    const time = this.canceller.time - TICK - RESIDUE_DELAY;
    this.canceller.track(this.residue.tick(), time, (TRACKING_STEP * this.receiver.energy) / POWER);
    this.residue.endTick();
  }
}
