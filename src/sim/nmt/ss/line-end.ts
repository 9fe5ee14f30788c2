/** The simulator's end of one line. It puts what it receives on the clock of what it sends. */

import type { Direction } from "../../../../codecs/nmt/frame.js";
import type { Dsp } from "../../../../dsp/modem.js";
import type { FfskReceiver } from "../../../core/nmt/ffsk/receiver.js";
import { BLOCK_OCTETS, OCTETS_PER_MS } from "../../../core/rtp/block.js";
import type { HeardFrame } from "./log.js";
import { BurstSender, frameReceiver } from "./port.js";

/** Packets over which the earliest arrival is taken. */
const WINDOW = 50;
/** A sender that falls this far behind for a whole window has lost time for good. */
const SLIP_MS = 60;

export class LineEnd {
  readonly output = new Int16Array(BLOCK_OCTETS);
  readonly sender: BurstSender;
  /** The base station's own frames, which mute the mobile's (Doc 450-1, 4.6.10). */
  readonly stationSender: BurstSender;
  arrivedAt = -Infinity;

  private readonly receiver: FfskReceiver;
  private readonly input = new Int16Array(BLOCK_OCTETS);
  private received = 0;
  private late = 0;
  /** The time of the first sample received. The packets that were delayed least tell it best. */
  private origin = Infinity;
  private window = { packets: 0, origin: Infinity };

  /** `block` gets what arrives in whole blocks, each with the time of its start. */
  constructor(
    dsp: Dsp,
    readonly channel: number,
    sends: Direction,
    frame: (frame: HeardFrame) => void,
    private readonly block: (samples: Int16Array, at: number) => void,
  ) {
    this.sender = new BurstSender(dsp, sends, 0);
    this.stationSender = new BurstSender(dsp, sends, 0);
    const hears = sends === "to-mtx" ? "from-mtx" : "to-mtx";
    this.receiver = frameReceiver(
      dsp,
      hears,
      () => channel,
      (sample) => this.origin + sample / OCTETS_PER_MS,
      (heard) => frame({ ...heard, late: this.late }),
    );
  }

  get heardUntil(): number {
    return this.origin + this.received / OCTETS_PER_MS;
  }

  receive(samples: Int16Array, count: number, arrivedAt: number): void {
    const origin = arrivedAt - (this.received + count) / OCTETS_PER_MS;
    this.arrivedAt = arrivedAt;
    // Jitter alone must not move it, or consecutive frames would seem to overlap.
    if (origin < this.origin - 2) this.origin = origin;
    this.window.origin = Math.min(this.window.origin, origin);
    if (++this.window.packets === WINDOW) {
      if (this.window.origin > this.origin + SLIP_MS) this.origin = this.window.origin;
      this.window = { packets: 0, origin: Infinity };
    }
    this.late = Math.max(0, origin - this.origin);
    this.receiver.receive(samples, count);
    for (let at = 0; at < count; at++) {
      this.input[this.received++ % BLOCK_OCTETS] = samples[at]!;
      if (this.received % BLOCK_OCTETS === 0)
        this.block(this.input, this.heardUntil - BLOCK_OCTETS / OCTETS_PER_MS);
    }
  }

  gap(samples: number): void {
    this.input.fill(0);
    this.received += samples;
    this.receiver.gap(samples);
  }

  close(): void {
    for (const part of [this.sender, this.stationSender, this.receiver]) part.close();
  }
}
