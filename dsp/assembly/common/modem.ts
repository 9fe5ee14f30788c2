// A receiver with a transmitter and a handshake.

import { Receiver } from "./receiver";

/** In the order of PHASES in the loader. */
export enum Phase {
  CallingTone,
  AnswerDelay,
  AnswerTone,
  CarrierWait,
  Data,
}

export abstract class Modem extends Receiver {
  overspeed: bool = false;

  /** Circuit 106 is ON in `Phase.Data`. */
  abstract currentPhase(): Phase;

  /** How many bits the next `transmit` takes. */
  abstract bitsWanted(): i32;

  /** Writes a block of 16-bit samples that carries `bits`, the earliest in bit 0. */
  abstract transmit(out: usize, bits: i32): void;
}
