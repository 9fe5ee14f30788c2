/** The transfer of break (V.42 8.13). Ours are non-destructive and keep their place in the data. */

import { BREAK } from "../../../codecs/lapm/frame.js";
import { SYMBOL, type Channel } from "../circuit/circuit.js";
import type { FrameWriter } from "./frame-writer.js";
import type { Packer } from "./packer.js";
import { Retry, type Timing } from "./timing.js";

/** For a BRK without a length (7.5). */
const DEFAULT_BREAK_MS = 200;

export interface BreakListener {
  /** `option` is octet 2 of the BRK. */
  breakReceived(ms: number, option: number): void;
  breakUnanswered(): void;
}

export function breakMsOf(octets: Uint8Array, start: number, end: number): number {
  return (end - start > 2 && octets[start + 2]! * BREAK.unitMs) || DEFAULT_BREAK_MS;
}

export class Breaks {
  private vsb = 0;
  private vrb = 0;
  private acknowledgementDue = false;
  private final = false;
  private startedAt = Infinity;
  /** In the units of the BRK, or 0 while the break goes on. */
  private length = 0;
  private readonly retry: Retry;

  constructor(
    private readonly channel: Channel,
    private readonly packer: Packer,
    private readonly timing: Timing,
    private readonly listener: BreakListener,
  ) {
    this.retry = new Retry(timing);
  }

  /** `acknowledged`: the peer has all the data that came before the break (Table 4). */
  step(acknowledged: boolean): void {
    if (!this.packer.atBreak) return;
    if (this.length === 0) this.measure();
    if (this.length > 0 && acknowledged && !this.retry.active) this.retry.start();
    if (!this.retry.exhausted()) return;
    this.resume();
    this.listener.breakUnanswered();
  }

  /** The information field of a UI frame. */
  receive(octets: Uint8Array, start: number, end: number, poll: boolean): void {
    if (start === end) return;
    const message = octets[start]! & 0x7f;
    const sequence = octets[start]! >> 7;
    if (message === BREAK.signal) {
      this.acknowledgementDue = true;
      this.final = poll;
      if (sequence !== this.vrb) return;
      this.vrb ^= 1;
      this.listener.breakReceived(breakMsOf(octets, start, end), end - start > 1 ? octets[start + 1]! : 0);
    } else if (message === BREAK.acknowledgement && this.retry.attempts > 0 && sequence !== this.vsb) {
      this.vsb ^= 1;
      this.retry.answered();
      this.resume();
    }
  }

  send(writer: FrameWriter): boolean {
    if (this.acknowledgementDue) {
      this.acknowledgementDue = false;
      writer.response("UI", this.final);
      writer.put(BREAK.acknowledgement | (this.vrb << 7));
      return true;
    }
    if (!this.retry.due) return false;
    this.retry.sent();
    writer.command("UI", false);
    writer.put(BREAK.signal | (this.vsb << 7));
    writer.put(0);
    writer.put(this.length);
    return true;
  }

  /** 7.4: the BRK waits for the end of the break, or until it is longer than its field can say. */
  private measure(): void {
    const { now } = this.timing;
    this.startedAt = Math.min(this.startedAt, now);
    const next = this.channel.peek();
    const ms = next >= SYMBOL.breakEnd ? next & SYMBOL.maxBreakMs : now - this.startedAt;
    const units = Math.max(Math.round(ms / BREAK.unitMs), 1);
    if (next >= 0 || units >= BREAK.longest) this.length = Math.min(units, BREAK.longest);
  }

  private resume(): void {
    this.retry.stop();
    this.packer.atBreak = false;
    this.startedAt = Infinity;
    this.length = 0;
  }
}
