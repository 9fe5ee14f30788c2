/** One of the simulator's two transmitters. Its time passes in slots, each a frame or a gap. */

import { HEADER_BITS, SHORT_CODED_BITS, frameBits } from "../../../../codecs/nmt/code.js";
import { SHORTENED } from "../line-sender.js";
import type { Frames } from "./language/items.js";
import { LAYOUTS, frameIn } from "./language/layouts.js";
import type { Item, Transmission } from "./language/syntax.js";
import { BITS_PER_FRAME, BIT_MS, FRAME_MS } from "./language/vocabulary.js";
import type { Parameters } from "./parameters.js";
import { labelOf } from "./patterns.js";

const SHORTENED_BITS = HEADER_BITS + SHORT_CODED_BITS;

export interface Slot {
  readonly symbol: string;
  readonly length: number;
  readonly digits?: string;
  /** A gap has none. */
  readonly bits?: () => Uint8Array;
}

/** The parameters are read now, so that a frame stays the same for as long as it is repeated. */
export function slotOf(
  item: Item | undefined,
  { bits: length = BITS_PER_FRAME, bursts = [] }: Partial<Transmission>,
  parameters: Parameters,
  frames: Frames,
  random: () => number,
): Slot {
  const extras = [...(length < BITS_PER_FRAME ? [`b ${length}`] : []), ...bursts.map((b) => `B ${b.join()}`)];
  if (!item) return { symbol: ["gap", ...extras].join(" "), length };
  const frame = { ...item, name: frameIn(parameters.system, item.name) };
  const own = frames.get(frame.name);
  const layout = own && "digits" in own ? own.digits : LAYOUTS.get(frame.name);
  const digits = layout && parameters.with(frame.args).digits(layout, frame.name);
  const make = (): Uint8Array => {
    const bit = (at: number): number =>
      frame.name === "R" ? Number(random() < 0.5) : frame.name === "2" ? 1 - (at & 1) : Number(frame.name);
    const whole =
      own && "bits" in own
        ? own.bits.slice()
        : digits === undefined
          ? Uint8Array.from({ length: BITS_PER_FRAME }, (_, at) => bit(at))
          : frameBits(digits);
    for (const [first, last] of bursts) for (let at = first - 1; at < last; at++) whole[at]! ^= 1;
    return whole.subarray(0, Math.min(length, SHORTENED.includes(frame.name) ? SHORTENED_BITS : length));
  };
  const fixed = frame.name === "R" ? undefined : make();
  const symbol = [digits === undefined ? frame.name : labelOf(frame.name, digits), ...extras].join(" ");
  return { symbol, length, bits: () => fixed ?? make(), ...(digits !== undefined && { digits }) };
}

export class Transmitter {
  /** When its next slot begins. */
  nextAt = 0;
  /** Slots since `load`. */
  count = 0;
  /** FS0 and FS1. */
  modem = true;

  private soundsUntil = 0;
  private slot: Slot | undefined;
  private filler: Slot | undefined;
  private most = Infinity;

  /** Repeats `slot` up to `most` times, and then `filler`, or nothing. */
  load(slot: Slot, most: number, filler: Slot | undefined): void {
    this.slot = slot;
    this.most = most;
    this.filler = filler;
    this.count = 0;
    this.modem = true;
  }

  get silent(): boolean {
    return this.upcoming?.bits === undefined;
  }

  /** Passes one slot, and gives what is in it. */
  next(): Slot | undefined {
    const slot = this.upcoming;
    this.nextAt += slot ? slot.length * BIT_MS : FRAME_MS;
    if (slot?.bits) this.soundsUntil = this.nextAt;
    this.count++;
    return slot;
  }

  /** Unless it is sending, puts its slots a whole number of frames from `phase`. */
  align(phase: number, now: number): void {
    if (this.silent && this.soundsUntil < now - 1)
      this.nextAt = phase + Math.ceil((now - phase) / FRAME_MS) * FRAME_MS;
  }

  private get upcoming(): Slot | undefined {
    if (!this.modem) return undefined;
    return this.count < this.most ? this.slot : this.filler;
  }
}
