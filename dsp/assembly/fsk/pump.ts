// An FSK modem after V.25: it sends mark until circuit 106 comes ON.

import { Phase, Pump } from "../common/modem";
import { Oscillator } from "../common/oscillator";
import { Receiver } from "../common/receiver";
import { Modulation } from "../common/settings";
import { BLOCK, BLOCK_MS } from "../common/units";
import { CALLING_STEP } from "../v25/start-up";
import { FskChannel } from "./channel";
import { FskDemodulator } from "./demodulator";
import { FskModulator } from "./modulator";

export class FskReceiver extends Receiver {
  readonly demodulator: FskDemodulator;

  constructor(
    private readonly kind: Modulation,
    private readonly channel: FskChannel,
    payloadBits: i32,
  ) {
    super();
    this.demodulator = new FskDemodulator(channel, payloadBits);
  }

  hasCarrier(): bool {
    return this.demodulator.hasCarrier();
  }

  modulation(): Modulation {
    return this.kind;
  }

  receiveRate(): i32 {
    return this.channel.spec.bitRate;
  }

  levelDbm0(): f64 {
    return this.demodulator.levelDbm0();
  }

  snrDb(): f64 {
    return this.demodulator.snrDb();
  }

  protected receiveTick(samples: usize, missing: bool): void {
    this.demodulator.receiveTick(samples, missing);
  }
}

export class FskPump extends Pump {
  /** How long both carriers have been on the line, up to `readyMs`. */
  private duplexMs: i32 = 0;

  constructor(
    private readonly tone: Oscillator,
    private readonly modulator: FskModulator,
    private readonly receiver: FskReceiver,
    private readyMs: i32,
    private readonly readyAgainMs: i32,
    /** How long a carrier has to last during V.25, when other signals can pass for it. */
    private readonly doubtMs: i32,
  ) {
    super();
  }

  hasCarrier(): bool {
    return this.receiver.demodulator.hasCarrier();
  }

  isHeard(): bool {
    return this.hasCarrier();
  }

  modulation(): Modulation {
    return this.receiver.modulation();
  }

  receiveRate(): i32 {
    return this.receiver.receiveRate();
  }

  transmitRate(): i32 {
    return this.modulator.spec.bitRate;
  }

  levelDbm0(): f64 {
    return this.receiver.levelDbm0();
  }

  snrDb(): f64 {
    return this.receiver.snrDb();
  }

  currentPhase(): Phase {
    return this.duplexMs >= this.readyMs ? Phase.Data : Phase.CarrierWait;
  }

  bitsWanted(): i32 {
    return this.duplexMs >= this.readyMs ? this.modulator.bitsInBlock(this.overspeed) : 0;
  }

  transmit(out: usize): void {
    if (this.tone.on) {
      // The far carrier has cut the calling tone short, and it must not end with a click.
      this.tone.on = false;
      this.tone.play(out, BLOCK, CALLING_STEP, 0);
      return;
    }
    this.modulator.play(out, this.overspeed);
    if (this.hasCarrier()) this.duplexMs = min(this.readyMs, this.duplexMs + BLOCK_MS);
  }

  protected receiveTick(samples: usize, missing: bool): void {
    this.receiver.demodulator.leastOnMs = this.startUpPhase === Phase.CarrierWait ? 0 : this.doubtMs;
    this.receiver.demodulator.receiveTick(samples, missing);
    // V.21 8.2.1.2: without circuit 105, circuit 106 follows circuit 109.
    if (this.receiver.demodulator.hasCarrier()) return;
    if (this.duplexMs >= this.readyMs) this.readyMs = this.readyAgainMs;
    this.duplexMs = 0;
  }
}
