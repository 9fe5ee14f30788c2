// V.21: 300 bit/s duplex FSK, one channel each way.
//
// The V.25 procedure has the transmitter first; then it sends mark until circuit 106 comes ON. The receiver
// runs from the first sample whatever the transmitter is doing, so a far end that skips its part of V.25,
// or sends early, loses nothing.

import { Modem, Phase } from "../common/modem";
import { Oscillator } from "../common/oscillator";
import { Receiver } from "../common/receiver";
import { BLOCK, TICK, TICK_MS } from "../common/units";
import { FskChannel } from "../fsk/channel";
import { FskDemodulator } from "../fsk/demodulator";
import { FskModulator } from "../fsk/modulator";
import { Answering, Calling, StartUp } from "../v25/start-up";

/** Clause 3. */
const CHANNEL_1 = new FskChannel(1080, 100);
const CHANNEL_2 = new FskChannel(1750, 100);
/** Clause 6: at most -13 dBm0. This leaves room for the rounding of G.711. */
const LEVEL_DBM0: f64 = -13.5;
/** Table 2: 400 to 1000 ms. Above 700, the far circuit 109 is ON before our first character. */
const READY_MS: i32 = 760;

/** 7 a) */
function channelOf(caller: bool): FskChannel {
  return caller ? CHANNEL_1 : CHANNEL_2;
}

export class V21Listener extends Receiver {
  private readonly demodulator: FskDemodulator;

  constructor(fromCaller: bool, payloadBits: i32) {
    super();
    this.demodulator = new FskDemodulator(channelOf(fromCaller), payloadBits);
  }

  hasCarrier(): bool {
    return this.demodulator.hasCarrier();
  }

  protected receiveTick(samples: usize, missing: bool): void {
    this.demodulator.receiveTick(samples, missing);
  }
}

export class V21Modem extends Modem {
  private readonly startUp: StartUp;
  private readonly modulator: FskModulator;
  private readonly demodulator: FskDemodulator;
  /** How long both carriers have been on the line, up to READY_MS. */
  private duplexMs: i32 = 0;

  constructor(caller: bool, payloadBits: i32) {
    super();
    const oscillator = new Oscillator(LEVEL_DBM0);
    this.startUp = caller ? <StartUp>new Calling(oscillator) : <StartUp>new Answering(oscillator);
    this.modulator = new FskModulator(oscillator, channelOf(caller));
    this.demodulator = new FskDemodulator(channelOf(!caller), payloadBits);
  }

  hasCarrier(): bool {
    return this.demodulator.hasCarrier();
  }

  currentPhase(): Phase {
    return this.duplexMs >= READY_MS ? Phase.Data : this.startUp.phase;
  }

  bitsWanted(): i32 {
    return this.duplexMs >= READY_MS ? this.modulator.bitsIn(BLOCK, this.overspeed) : 0;
  }

  transmit(out: usize, bits: i32): void {
    this.modulator.load(bits, this.bitsWanted(), this.overspeed);
    let done = 0;
    for (; done < BLOCK && this.startUp.phase !== Phase.CarrierWait; done += TICK) {
      this.startUp.transmitTick(out + <usize>done * 2);
    }
    if (done === BLOCK) return;
    this.modulator.play(out + <usize>done * 2, BLOCK - done);
    if (this.hasCarrier()) this.duplexMs = min(READY_MS, this.duplexMs + ((BLOCK - done) / TICK) * TICK_MS);
  }

  protected receiveTick(samples: usize, missing: bool): void {
    this.demodulator.receiveTick(samples, missing);
    const carrier = this.demodulator.hasCarrier();
    // 8.2.1.2: without circuit 105, circuit 106 follows circuit 109.
    if (!carrier) this.duplexMs = 0;
    if (!missing && this.startUp.phase !== Phase.CarrierWait) this.startUp.receiveTick(samples, carrier);
  }
}
