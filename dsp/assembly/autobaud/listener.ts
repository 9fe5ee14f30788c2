// Follows a recording with several receivers at once, until one of them has a carrier.

import { Receiver } from "../common/receiver";
import { Modulation } from "../common/settings";

export class AnyListener extends Receiver {
  private current: Receiver;

  constructor(private readonly receivers: Receiver[]) {
    super();
    this.current = receivers[0];
  }

  hasCarrier(): bool {
    return this.current.hasCarrier();
  }

  modulation(): Modulation {
    return this.current.modulation();
  }

  receiveRate(): i32 {
    return this.current.receiveRate();
  }

  levelDbm0(): f64 {
    return this.current.levelDbm0();
  }

  snrDb(): f64 {
    return this.current.snrDb();
  }

  protected receiveTick(samples: usize, missing: bool): void {
    if (this.current.hasCarrier()) {
      this.current.passTick(samples, missing);
      return;
    }
    for (let i = 0; i < this.receivers.length; i++) {
      const receiver = this.receivers[i];
      receiver.passTick(samples, missing);
      if (!receiver.hasCarrier()) continue;
      this.current = receiver;
      return;
    }
  }
}
