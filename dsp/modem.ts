/** What every modem looks like from outside. Audio is 8000 samples a second on the 16-bit scale. */

/** Takes up to 24 bits at a time, the earliest in bit 0. */
export interface BitSink {
  putBits(bits: number, count: number): void;
}

/** Gives up to 24 bits at a time, the earliest in bit 0. It never runs dry: an idle source gives ones. */
export interface BitSource {
  getBits(count: number): number;
}

export type Modulation = "V.21";

export type ModemRole = "caller" | "answerer";

export type ModemPhase =
  /** The caller sends the V.25 calling tone and listens. */
  | "calling-tone"
  /** The answerer's silence before its tone (V.25 4.3). */
  | "answer-delay"
  /** The 2100 Hz tone is on the line, from us or to us, or the pause after it. */
  | "answer-tone"
  /** We send our carrier, and wait for the other's or for circuit 106. */
  | "carrier-wait"
  | "data";

export interface ModemOptions {
  readonly modulation: Modulation;
  readonly role: ModemRole;
  /**
   * The bits between start and stop bit. An FSK line has no clock, so the receiver takes its timing
   * from each start bit, and has to know where the character ends.
   */
  readonly payloadBits: number;
}

/** The receiving half of a modem. On its own it follows a recording of one direction. */
export interface ModemReceiver {
  /** Circuit 109. */
  readonly carrier: boolean;
  /** Demodulates the first `count` samples, at most 160. The sink gets no bit that is not from a carrier. */
  receive(samples: Int16Array, count: number, sink: BitSink): void;
  /** Steps over `count` samples that never arrived. At the end of a recording, 160 bring out the last bits. */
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
}
