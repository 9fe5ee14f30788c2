// A receiver with a transmitter and a handshake.

import { Receiver } from "./receiver";

/** In the order of PHASES in the loader. */
export enum Phase {
  CallingTone,
  AnswerDelay,
  AnswerTone,
  CarrierWait,
  Ranging,
  RateExchange,
  RateRefused,
  Training,
  FinalTraining,
  Data,
  Retraining,
}

export abstract class Modem extends Receiver {
  overspeed: bool = false;
  clockPpm: f64 = 0;

  /** Circuit 106 is ON in `Phase.Data`. */
  abstract currentPhase(): Phase;

  abstract transmitRate(): i32;

  retrains(): i32 {
    return 0;
  }

  /** How many bits the next `transmit` takes. */
  abstract bitsWanted(): i32;

  /** Writes a block of 16-bit samples. Its bits come from `takeBits`. */
  abstract transmit(out: usize): void;
}

/**
 * One modulation's modem, without V.25. It receives from the call's first sample until another pump is
 * chosen. It transmits only after V.25, while it is on offer or chosen.
 */
export abstract class Pump extends Modem {
  /** How far V.25 has come: `Phase.CarrierWait` once it is over. */
  startUpPhase: Phase = Phase.CarrierWait;
  /** A caller with this set goes on line after so much answer tone, without waiting for its end (V.25 2.5). */
  responseMs: i32 = i32.MAX_VALUE;

  /** Whether the far end is known to use this modulation. No bit may be put out before. */
  abstract isHeard(): bool;
}
