/** The transparent service on TCH/F14.4: 288 bits of the stream in each A-TRAU frame, and status in M2. */

import {
  ATRAU_OCTETS,
  CONTROL,
  DATA_FRAME,
  DATA_OCTETS,
  isIdleAtrau,
  MULTIFRAME,
  readAtrau,
  readControl,
  writeAtrau,
  writeAtrauRa2,
} from "../../../codecs/atrau.js";
import { FRAME_OCTETS, STATUS, statusOctet, writeFrame } from "../../../codecs/v110.js";
import type { BitSource } from "../../../dsp/modem.js";
import type { FrameFinder, FrameSink } from "../v110/frame-sync.js";
import { ATRAU_RATE } from "../v110/transparent-line.js";
import type { FrameTransmitter } from "../v110/transparent-transmitter.js";
import { AtrauSync } from "./atrau-sync.js";

const LENGTH = MULTIFRAME.m1.length;
const V110_FRAME_OCTETS = 6;
/** Five bits of M1 give the place, and three more confirm it. */
export const M1_WINDOW = 8;
/** Each place, by the last bits of M1 up to it, the latest in bit 0. */
const PLACES: ReadonlyMap<number, number> = new Map(
  Array.from({ length: LENGTH }, (_, start) => [
    parseInt(MULTIFRAME.m1.repeat(2).slice(start, start + M1_WINDOW), 2),
    (start + M1_WINDOW - 1) % LENGTH,
  ]),
);

/** Follows the multiframe. */
export class M1Tracker {
  /** Of the last frame, or -1 if the last bits of M1 are not from the sequence. */
  place = -1;
  private history = 0;
  private count = 0;

  frame(control: number): void {
    this.history = ((this.history << 1) | (control & CONTROL.m1 ? 1 : 0)) & ((1 << M1_WINDOW) - 1);
    this.count = Math.min(this.count + 1, M1_WINDOW);
    this.place = this.count === M1_WINDOW ? (PLACES.get(this.history) ?? -1) : -1;
  }

  missing(): void {
    this.count = 0;
    this.place = -1;
  }
}

/** Turns each A-TRAU frame into six V.110 frames, so that all above it is as on the other channels. */
export class AtrauFrames implements FrameFinder {
  private readonly sync = new AtrauSync({
    frame: (frame) => this.convert(frame),
    missing: () => this.missing(),
    lost: () => undefined,
  });
  private readonly m1 = new M1Tracker();
  private readonly data = new Uint8Array(DATA_OCTETS);
  private readonly frame = new Uint8Array(FRAME_OCTETS);
  private sb = false;
  private x = false;

  constructor(private readonly sink: FrameSink) {}

  get synchronised(): boolean {
    return this.sync.synchronised;
  }

  get losses(): number {
    return this.sync.losses;
  }

  get shifts(): number {
    return this.sync.shifts;
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.sync.receive(octets, start, end);
  }

  gap(octets: number): void {
    this.sync.gap(octets);
  }

  private convert(atrau: Uint8Array): void {
    const control = readControl(atrau);
    if (isIdleAtrau(control) || !readAtrau(atrau, this.data, 0)) {
      this.missing();
      return;
    }
    this.m1.frame(control);
    const line = this.m1.place < 0 ? undefined : MULTIFRAME.m2[this.m1.place];
    if (line === "S") this.sb = (control & CONTROL.m2) === 0;
    if (line === "X") this.x = (control & CONTROL.m2) === 0;
    // SA has no place in the multiframe.
    const status = statusOctet(this.sb, this.sb, this.x);
    for (let at = 0; at < DATA_OCTETS; at += V110_FRAME_OCTETS) {
      writeFrame(this.frame, this.halfAt(at), this.halfAt(at + 3), status, ATRAU_RATE.eBits);
      this.sink.frame(this.frame, true);
    }
  }

  private halfAt(at: number): number {
    return this.data[at]! | (this.data[at + 1]! << 8) | (this.data[at + 2]! << 16);
  }

  private missing(): void {
    this.m1.missing();
    for (let at = 0; at < DATA_OCTETS; at += V110_FRAME_OCTETS) this.sink.erasure();
  }
}

export class AtrauFrameTransmitter implements FrameTransmitter {
  status: number = STATUS.allOff;

  private place = 0;
  private readonly data = new Uint8Array(DATA_OCTETS);
  private readonly frame = new Uint8Array(ATRAU_OCTETS);

  constructor(private readonly source: BitSource) {}

  transmit(block: Uint8Array): void {
    for (let i = 0; i < DATA_OCTETS; i++) this.data[i] = this.source.getBits(8);
    const m1 = MULTIFRAME.m1[this.place] === "1" ? CONTROL.m1 : 0;
    writeAtrau(this.frame, DATA_FRAME | m1 | (this.m2() ? CONTROL.m2 : 0), this.data, 0);
    writeAtrauRa2(this.frame, block);
    this.place = (this.place + 1) % LENGTH;
  }

  /** The one substream has the number 0, and NIC never compensates. */
  private m2(): boolean {
    const line = MULTIFRAME.m2[this.place];
    return line === "N" || (this.status & (line === "S" ? STATUS.sb : line === "X" ? STATUS.x : 0)) !== 0;
  }
}
