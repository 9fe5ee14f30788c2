/** Tells whether a received frame is the one that a procedure names. */

import { directionOf, fieldsOf, type FrameType } from "../../../../codecs/nmt/frame.js";
import * as values from "../../../../codecs/nmt/values.js";
import type { Bench } from "./bench.js";
import type { Frames } from "./language/items.js";
import { LAYOUTS, frameIn, type Layout } from "./language/layouts.js";
import type { Item } from "./language/syntax.js";
import { ProcedureError } from "./language/tokens.js";
import type { HeardFrame } from "./log.js";
import { ANY_CHANNEL, type Parameters } from "./parameters.js";

/** V and COUNT look only at a frame's type and at the arguments that they give. */
export const TYPE_ONLY = 4;
/** The two power bits of N1 and Na. */
const POWER = 6;

/** The digits that each parameter goes into, where they have another name. */
const FEEDS: Readonly<Record<string, RegExp>> = {
  ...{ fø: /^f$/, AR: /^(t|H8|H9|H10)$/, Y2: /^y$/, TC: /^N[abc]$/, P1: /^N1$/, P2: /^N1$/ },
  ...{ t1: /^t$/, t2: /^t$/, t3: /^t$/, t4: /^t$/ },
};

/** What an exchange decides, and the simulator as a mobile takes over instead of comparing it. */
const DECIDED = /^(Y[12]|H\d+|N[abc]|Q[12]|f|V\d)$/;

function comparedBits(digit: string, mask: number, { plays, system }: Bench): number {
  if (mask === 1) return 15;
  if (mask === TYPE_ONLY) return 0;
  if (mask === 3) return /^(Z|X\d)$/.test(digit) ? 15 : 0;
  if (mask === 2 && /^N\d$/.test(digit)) return 0;
  if (plays === "MS") return DECIDED.test(digit) ? 0 : digit === "N1" ? 15 - POWER : 15;
  // A mobile repeats an area that it may have heard long before. Doc 450-1 has no password.
  return /^([ty]|H\d+)$/.test(digit) || (system === 450 && digit.startsWith("K")) ? 0 : 15;
}

export interface PatternContext {
  readonly bench: Bench;
  readonly frames: Frames;
  readonly masks: ReadonlyMap<number, string>;
}

export class FramePattern {
  readonly channel: number;

  private readonly parameters: Parameters;
  private readonly layout: Layout;
  private readonly symbol: string | undefined;
  private readonly compared: readonly number[];
  private readonly expected = new Map<number, string>();

  constructor(
    private readonly item: Item,
    parameters: Parameters,
    mask: number,
    { bench, frames, masks }: PatternContext,
  ) {
    const own = frames.get(item.name);
    const standard = frameIn(bench.system, item.name);
    const given = masks.get(mask);
    if (mask > TYPE_ONLY && given === undefined)
      throw new ProcedureError(item.place, `mask ${mask} has not been defined with MASK`);
    this.parameters = parameters.with(item.args);
    this.channel = this.parameters.receiverChannel;
    this.layout = own && "digits" in own ? own.digits : LAYOUTS.get(standard)!;
    this.symbol = own ? undefined : standard.replace(/^2a'+/, "2a");
    if (this.symbol && (directionOf(this.symbol as FrameType) === "from-mtx") === (bench.plays === "MTX"))
      throw new ProcedureError(
        item.place,
        `frame ${item.name} cannot come from the ${bench.plays === "MTX" ? "mobile" : "exchange"} that is being tested`,
      );
    this.compared = this.layout.map((digit, at) => {
      const named = Object.entries(item.args).filter(
        ([name]) => name === digit || FEEDS[name]?.test(String(digit)),
      );
      if (named.length > 0) return named.some(([, value]) => value === "?") ? 0 : 15;
      if (given !== undefined) return parseInt(given[at]!, 16);
      return typeof digit === "number" ? 15 : comparedBits(digit, mask, bench);
    });
  }

  isHeard(frame: HeardFrame): boolean {
    return this.channel === ANY_CHANNEL || frame.channel === this.channel;
  }

  isOfType(frame: HeardFrame): boolean {
    return this.isHeard(frame) && (this.symbol === undefined || frame.symbol === this.symbol);
  }

  readonly matches = (frame: HeardFrame): boolean => this.isOfType(frame) && this.wrong(frame).length === 0;

  /** Says how a frame of the right type differs. */
  differences(frame: HeardFrame): string {
    const expected = this.expectedOn(frame.channel);
    const names = this.wrong(frame).map((at) => {
      const name = typeof this.layout[at] === "string" ? this.layout[at] : `digit ${at + 1}`;
      return `${name}=${parseInt(frame.digits[at]!, 16)} for ${parseInt(expected[at]!, 16)}`;
    });
    return [...new Set(names)].join(", ");
  }

  /** As a mobile does: takes the channel, the power, the area and the rest from the exchange's frame. */
  learn(frame: HeardFrame, parameters: Parameters): void {
    const { system } = parameters;
    const x = this.parameters.transmitter;
    if (this.channel === ANY_CHANNEL) parameters.set(`T${x}`, frame.channel);
    this.layout.forEach((digit, at) => {
      if (typeof digit === "string" && /^(Y[12]|N[abc]|Q[12])$/.test(digit))
        parameters.set(digit, parseInt(frame.digits[at]!, 16));
    });
    if (this.symbol === undefined) return;
    const { channel, subscriber, additional } = fieldsOf(this.symbol as FrameType, frame.digits);
    const forMobile = subscriber !== undefined || additional !== undefined;
    const power =
      channel !== undefined && forMobile ? values.decodeChannel(system, channel)?.power : undefined;
    if (power !== undefined) parameters.set(`P${x}`, power);
    const area = values.ADDITIONAL.areas.indexOf(additional?.slice(-3) ?? "");
    if (area >= 0) parameters.set("AR", area + 1);
  }

  private wrong(frame: HeardFrame): number[] {
    const expected = this.expectedOn(frame.channel);
    const length = frame.shortened ? 12 : 16;
    return [...Array(length).keys()].filter(
      (at) => (parseInt(frame.digits[at]!, 16) ^ parseInt(expected[at]!, 16)) & this.compared[at]!,
    );
  }

  private expectedOn(channel: number): string {
    let digits = this.expected.get(channel);
    if (digits === undefined) {
      const isElsewhere = channel !== this.parameters.channel;
      const tuned = isElsewhere
        ? this.parameters.with({ [`T${this.parameters.transmitter}`]: channel })
        : this.parameters;
      this.expected.set(channel, (digits = tuned.digits(this.layout, this.item.name)));
    }
    return digits;
  }
}

/** A frame's symbol with the value that tells it from others of its type, as in 5a(L=3). */
export function labelOf(symbol: string, digits: string): string {
  const layout = LAYOUTS.get(symbol) ?? [];
  const name = ["L", "A", "S"].find((candidate) => layout.includes(candidate));
  return name ? `${symbol}(${name}=${parseInt(digits[layout.indexOf(name)]!, 16)})` : symbol;
}
