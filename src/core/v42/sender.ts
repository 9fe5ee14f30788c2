/** The I frames that we send, until they are acknowledged (V.42 8.4.1, 8.4.3 to 8.4.5). */

import { distance, following } from "../../../codecs/lapm/frame.js";
import type { FrameWriter } from "./frame-writer.js";
import type { Packer } from "./packer.js";
import { K, N401, type LapmParameters } from "./parameters.js";
import type { Timing } from "./timing.js";

/** It divides the modulus. */
const SLOTS = K + 1;
/**
 * A lost frame takes a quarter off the size of new ones, and a delivered one adds this. The size then settles
 * near the square root of (overhead / errors per octet), where throughput is highest.
 */
const GROWTH_OCTETS = 2;
const SMALLEST_OCTETS = 24;

export class Sender {
  retransmissions = 0;
  /** In frames that the peer has not acknowledged. */
  characters = 0;
  /** How often the oldest of those has been repeated. */
  repeats = 0;
  /** N(S) of the next new frame. N(R) is checked against this, since V(S) goes back. */
  top = 0;

  private va = 0;
  private vs = 0;
  /** The slots that an SREJ has asked for. */
  private selected = 0;
  private size: number;
  private readonly store = new Uint8Array(SLOTS * N401);
  private readonly lengths = new Uint8Array(SLOTS);
  private readonly counts = new Uint32Array(SLOTS);
  /** NaN once a frame has been repeated, since its acknowledgement then measures nothing. */
  private readonly sentAt = new Float64Array(SLOTS);

  constructor(
    private readonly parameters: LapmParameters,
    private readonly timing: Timing,
    private readonly packer: Packer,
  ) {
    this.size = parameters.transmitN401;
  }

  get outstanding(): number {
    return distance(this.va, this.top);
  }

  /** 8.5.2. */
  isValid(nr: number): boolean {
    return distance(this.va, nr) <= this.outstanding;
  }

  /** True if `nr` acknowledges a frame for the first time. */
  acknowledge(nr: number): boolean {
    if (nr === this.va) return false;
    let sentAt = 0;
    for (; this.va !== nr; this.va = following(this.va)) {
      const slot = this.va % SLOTS;
      if (this.vs === this.va) this.vs = following(this.vs);
      this.selected &= ~(1 << slot);
      this.characters -= this.counts[slot]!;
      this.size = Math.min(this.size + GROWTH_OCTETS, this.parameters.transmitN401);
      sentAt = Math.max(sentAt, this.sentAt[slot]!);
    }
    if (!Number.isNaN(sentAt)) this.timing.answered(sentAt);
    this.repeats = 0;
    return true;
  }

  /** Everything unacknowledged is to be sent again. `lost` says that the line is to blame. */
  rewind(lost: boolean): void {
    if (lost && this.vs !== this.va) this.shrink();
    this.vs = this.va;
    this.selected = 0;
  }

  /** 8.4.5.1. */
  select(nr: number): void {
    if (distance(this.va, nr) >= distance(this.va, this.vs)) return;
    this.selected |= 1 << (nr % SLOTS);
    this.shrink();
  }

  /** After a destructive break. */
  reset(): void {
    this.va = this.vs = this.top = this.selected = this.characters = this.repeats = 0;
  }

  /** Writes the next I frame, if there is one. */
  send(writer: FrameWriter, nr: number): boolean {
    let ns = this.vs;
    if (this.selected !== 0) {
      for (ns = this.va; (this.selected & (1 << (ns % SLOTS))) === 0;) ns = following(ns);
      this.selected &= ~(1 << (ns % SLOTS));
    }
    const slot = ns % SLOTS;
    if (ns !== this.top) {
      this.retransmissions++;
      this.sentAt[slot] = NaN;
      if (ns === this.va) this.repeats++;
    } else if (!this.fill(slot)) return false;
    if (ns === this.vs) this.vs = following(ns);
    writer.command("I", false, nr, ns);
    writer.append(this.store, slot * N401, slot * N401 + this.lengths[slot]!);
    return true;
  }

  private fill(slot: number): boolean {
    if (this.outstanding >= this.parameters.transmitWindow) return false;
    const length = this.packer.fill(this.store, slot * N401, this.size);
    if (length === 0) return false;
    this.lengths[slot] = length;
    this.counts[slot] = this.packer.packed;
    this.characters += this.packer.packed;
    this.sentAt[slot] = this.timing.endOf(length);
    this.top = following(this.top);
    return true;
  }

  private shrink(): void {
    this.size = Math.min(this.size, Math.max(this.size - (this.size >> 2), SMALLEST_OCTETS));
  }
}
