// Follows one direction of a recording. It cannot know what the other modem replied, or when, so it takes the
// rate from the signal itself.

import { putBits } from "../common/bit-output";
import { Receiver } from "../common/receiver";
import { Modulation, Settings } from "../common/settings";
import { Reception, Stage } from "./reception";
import { allowsFast, modulationAt, SCRAMBLED_MS, SIXTEEN_WAY_MS } from "./rates";

/** Below this mean squared error, 16-way decisions do no harm to a signal of four points. */
const CLEAR: f32 = 0.13;
/** Half the error of 16 points that are taken for four. */
const SIXTEEN_AS_FOUR: f32 = 1.5;
/** A caller that V.22 answered stays at 1200 bit/s after its S1. Its data cannot start sooner than this. */
const EARLIEST_SLOW_DATA_MS: i32 = 1000;
/** By then it would have changed to 2400 bit/s, even over the longest round trip. */
const LATEST_FAST_MS: i32 = 2500;
/** With no sign of either rate by then, S1 led to nothing. */
const GIVE_UP_MS: i32 = 4000;

export class V22Listener extends Receiver {
  private readonly reception: Reception;
  private wasIdle: bool = false;

  constructor(private readonly settings: Settings) {
    super();
    this.reception = new Reception(settings.caller);
  }

  hasCarrier(): bool {
    return this.reception.carrier;
  }

  modulation(): Modulation {
    return modulationAt(this.settings, this.receiveRate());
  }

  receiveRate(): i32 {
    return this.reception.rate !== 0 ? this.reception.rate : allowsFast(this.settings) ? 2400 : 1200;
  }

  levelDbm0(): f64 {
    return this.reception.levelDbm0();
  }

  snrDb(): f64 {
    return this.reception.snrDb();
  }

  protected receiveTick(samples: usize, missing: bool): void {
    const reception = this.reception;
    reception.receiveTick(samples, missing);
    if (reception.stage === Stage.AfterS1) this.findRate();
    else if (reception.stage === Stage.Scrambled && reception.stageMs >= SCRAMBLED_MS) this.open(1200);
    else this.wasIdle = false;
  }

  private findRate(): void {
    const reception = this.reception;
    const decoder = reception.decoder;
    const tracker = reception.tracker;
    if (reception.stageMs < SIXTEEN_WAY_MS) return;
    const late = reception.stageMs >= LATEST_FAST_MS;
    if (late) tracker.sixteen = false;
    else if (tracker.meanError < CLEAR || tracker.recentError > SIXTEEN_AS_FOUR) tracker.sixteen = true;
    if (decoder.isFast()) this.open(2400);
    else if (reception.stageMs >= GIVE_UP_MS) reception.restart();
    else if (!decoder.looksSlow() || !tracker.isLocked()) this.wasIdle = false;
    else if (late || (decoder.slowRequested && decoder.hasSlowOnes())) this.open(1200);
    else if (reception.stageMs >= EARLIEST_SLOW_DATA_MS && reception.rate === 0) this.catchSlowData();
  }

  /** The first zero is data, or the change to 2400 bit/s. By the time that it is 48 bits old, we know which. */
  private catchSlowData(): void {
    const bits = this.reception.decoder.slowBits;
    if ((bits & 0xffff) === 0xffff) this.wasIdle = true;
    else if (this.wasIdle && this.open(1200)) {
      for (let at = 0; at < 64; at += 16) putBits(<i32>(bits >> at), 16);
    }
  }

  private open(rate: i32): bool {
    const allowed = rate === 2400 ? allowsFast(this.settings) : this.settings.allowsRate(rate);
    if (allowed) this.reception.open(rate);
    else this.reception.restart();
    return allowed;
  }
}
