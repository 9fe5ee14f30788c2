/** What every modem looks like from outside. Audio is 8000 samples a second on the 16-bit scale. */

import type { FfskDemodulator, FfskModulator } from "./ffsk.js";

/** Takes up to 24 bits at a time, the earliest in bit 0. */
export interface BitSink {
  putBits(bits: number, count: number): void;
}

/** Gives up to 24 bits at a time, the earliest in bit 0. It never runs dry: an idle source gives ones. */
export interface BitSource {
  getBits(count: number): number;
}

export type Modulation = "V.21" | "V.23" | "V.22" | "V.22bis" | "V.32" | "V.32bis" | "V.26ter";

export type ModemRole = "caller" | "answerer";

export type ModemPhase =
  /** The caller sends the V.25 calling tone and listens. */
  | "calling-tone"
  /** The answerer's silence before its tone (V.25 4.3). */
  | "answer-delay"
  /** The 2100 Hz tone is on the line, from us or to us, or the pause after it. */
  | "answer-tone"
  /** We wait for the other's first signal, sending ours if it is our turn. In FSK, also for circuit 106. */
  | "carrier-wait"
  /** An echo-cancelling modem measures the round trip. */
  | "ranging"
  /** We have heard the far modem, offer our rate, and wait for its reply. */
  | "rate-exchange"
  /** The far modem offers no rate that the options allow. */
  | "rate-refused"
  /** The equalisers train. */
  | "training"
  /** We send scrambled ones at the agreed rate, and wait for the other's or for circuit 106. */
  | "final-training"
  | "data"
  /** A retrain or a rate change. Circuit 109 stays ON, and the received bits are ones. */
  | "retraining";

export interface ModemOptions {
  readonly modulation: Modulation;
  readonly role: ModemRole;
  /**
   * The bits between start and stop bit. An FSK line has no clock, so the receiver takes its timing
   * from each start bit, and has to know where the character ends.
   */
  readonly payloadBits: number;
  /** Holds the call to exactly this rate, with no fallback (09.07 9.2.3). V.23 counts as 1200. */
  readonly rate?: number | undefined;
  readonly maxRate?: number | undefined;
  /**
   * `modulation` is the best one, and any lower one that the far end offers is taken. A listener recognises it.
   * V.26ter stands apart: it has only its own two rates, and no other modulation falls to it.
   */
  readonly autobaud?: boolean | undefined;
  /** What a V.22 or V.22bis answerer sends beside its data, in Hz. None by default. */
  readonly guardTone?: 0 | 550 | 1800 | undefined;
  /** The manual calling procedure of 09.07 9.2.1.2: no calling tone. */
  readonly manual?: boolean | undefined;
}

/** The receiving half of a modem. On its own it follows a recording of one direction. */
export interface ModemReceiver {
  /** Circuit 109. */
  readonly carrier: boolean;
  /** The one in use. This and the next two are settled when circuit 109 comes ON, before the first bit. */
  readonly modulation: Modulation;
  /** In bit/s. A rate change alters it. */
  readonly receiveRate: number;
  /** False for FSK, whose bits come as framed characters with idle ones between them. */
  readonly synchronous: boolean;
  /** Of the far end's data signal. This and `snrDb` are NaN until there has been a carrier. */
  readonly levelDbm0: number;
  /** An estimate, with the noise taken as white over 0 to 4 kHz. Distortion counts as noise. */
  readonly snrDb: number;
  /**
   * Demodulates the first `count` samples, at most 160. The sink gets no bit before the first carrier.
   * From then on a synchronous modem keeps its bit clock running, with ones for whatever it cannot read.
   */
  receive(samples: Int16Array, count: number, sink: BitSink): void;
  /**
   * Steps over `count` samples that never arrived. A synchronous modem gives the bits that they lasted, for up
   * to a minute. At the end of a recording, 800 bring out the last bits of any modem.
   */
  gap(count: number, sink: BitSink): void;
  /** Frees the modem's memory. It must not be used afterwards. */
  close(): void;
}

export interface Modem extends ModemReceiver {
  readonly phase: ModemPhase;
  /** Circuit 106. The source is not read before it is ON. */
  readonly readyForSending: boolean;
  /** While set, an FSK modem sends 1 % fast, to work off a backlog from a faster clock. */
  overspeed: boolean;
  readonly transmitRate: number;
  /** A synchronous modem's transmit clock runs this much fast (circuit 113). It is limited to ±200. */
  clockPpm: number;
  /** Retrains and rate changes, from either end. */
  readonly retrains: number;
  /** Fills `samples` with the next 160. */
  transmit(samples: Int16Array, source: BitSource): void;
}

/** One instance of the WASM module. It serves any number of modems, all in one thread. */
export interface Dsp {
  /** The size of the instance's memory. It grows with the most modems open at once, and never shrinks. */
  readonly memoryBytes: number;
  createModem(options: ModemOptions): Modem;
  /** A receiver for what a modem in `options.role` sends. */
  createListener(options: ModemOptions): ModemReceiver;
  /** Up to 320 equalised symbols of the receivers that `work` runs: pairs with a mean power of 1, valid until the next call. */
  symbolsDuring(work: () => void): Float32Array;
  createFfskModulator(levelDbm0: number): FfskModulator;
  createFfskDemodulator(): FfskDemodulator;
}
