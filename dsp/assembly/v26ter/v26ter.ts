// V.26 ter: 2400 or 1200 bit/s duplex on one band, the directions parted by echo cancellation.

import { Phase, Pump } from "../common/modem";
import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { BAUD, ratesOf } from "./coding";
import { Echo } from "./echo";
import { Handshake } from "./handshake";
import { V26terReceiver } from "./receiver";
import { Transmitter } from "./transmitter";

export function v26terListener(settings: Settings): Receiver {
  return new V26terReceiver(settings.caller, ratesOf(settings));
}

export class V26terPump extends Pump {
  private readonly echo: Echo;
  private readonly transmitter: Transmitter;
  private readonly receiver: V26terReceiver;
  private readonly handshake: Handshake;
  private sending: bool = false;

  constructor(settings: Settings) {
    super();
    const transmitter = new Transmitter(settings.caller);
    const receiver = new V26terReceiver(!settings.caller, ratesOf(settings));
    const echo = new Echo();
    this.echo = echo;
    this.transmitter = transmitter;
    this.receiver = receiver;
    this.handshake = new Handshake(settings.caller, ratesOf(settings), transmitter, receiver, echo);
  }

  isHeard(): bool {
    return this.handshake.heard;
  }

  hasCarrier(): bool {
    return this.receiver.hasCarrier();
  }

  modulation(): Modulation {
    return Modulation.V26ter;
  }

  receiveRate(): i32 {
    return this.receiver.receiveRate();
  }

  transmitRate(): i32 {
    return this.handshake.rate * BAUD;
  }

  levelDbm0(): f64 {
    return this.receiver.levelDbm0();
  }

  snrDb(): f64 {
    return this.receiver.snrDb();
  }

  currentPhase(): Phase {
    return this.handshake.phase();
  }

  bitsWanted(): i32 {
    if (this.handshake.phase() !== Phase.Data) return 0;
    return this.transmitter.modulator.symbolsDue(this.clockPpm) * this.handshake.rate;
  }

  transmit(out: usize): void {
    const transmitter = this.transmitter;
    const handshake = this.handshake;
    const starting = handshake.phase() !== Phase.Data;
    this.sending = true;
    if (handshake.isWaiting()) this.echo.canceller.reset();
    for (let due = transmitter.modulator.symbolsDue(this.clockPpm); due > 0; due--) {
      if (starting) handshake.advanceSymbol();
      transmitter.sendSymbol();
    }
    transmitter.play(out);
    this.echo.canceller.sent.put(out);
  }

  protected receiveTick(samples: usize, missing: bool): void {
    const echo = this.echo;
    const tick = echo.cancel(samples, missing);
    if (!this.sending) echo.canceller.reset();
    // While the canceller trains, what comes in is our own echo, or is spoilt by the large steps.
    this.receiver.passTick(tick, missing || echo.isTraining() || this.handshake.isInterrupting());
    if (this.handshake.isTrained()) echo.follow(this.receiver.tracker.error);
    this.handshake.advanceTick(tick, missing);
  }
}
