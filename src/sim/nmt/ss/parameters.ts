/** The parameters' present values (Doc 900-5, 2.1.1.2), and the frames that they make. */

import * as values from "../../../../codecs/nmt/values.js";
import type { Layout } from "./language/layouts.js";
import { CHANNEL_DIGITS, DEFAULTS, TC_DIGITS } from "./language/vocabulary.js";

const MOBILE = ["Z", "X1", "X2", "X3", "X4", "X5", "X6"];
const AREA = ["H8", "H9", "H10"];
/** Footnote 1: the frames whose last three digits give the area. */
const WITH_AREA = /^(1b|2a'*|2e|3b|4|4b|30)$/;
/** The channel of a transmitter that is not tuned, and whose receiver hears every channel. */
export const ANY_CHANNEL = 0;

const digitOf = (field: string, index: number): number => parseInt(field[index]!, 16);

export class Parameters {
  private readonly values: Map<string, number>;

  constructor(
    readonly system: values.NmtSystem,
    from: Iterable<readonly [string, number]> = Object.entries(DEFAULTS),
  ) {
    this.values = new Map(from);
  }

  /** A copy, with the values that an item's arguments give. */
  with(args: Readonly<Record<string, number | "?">> = {}): Parameters {
    const copy = new Parameters(this.system, this.values);
    if (typeof args.X === "number") copy.set("X", args.X);
    for (const [name, value] of Object.entries(args)) if (value !== "?") copy.set(name, value);
    return copy;
  }

  get transmitter(): number {
    return this.get("X");
  }

  get channel(): number {
    return this.get(`T${this.transmitter}`);
  }

  get receiverChannel(): number {
    return this.get(`R${this.transmitter}`);
  }

  /** Z X1..X6 as the frames have them. */
  get mobile(): string {
    return this.field(MOBILE);
  }

  field(names: readonly string[]): string {
    return names.map((name) => values.hex(this.get(name), 1)).join("");
  }

  setField(names: readonly string[], digits: string): void {
    names.forEach((name, index) => this.set(name, digitOf(digits, index)));
  }

  /** In decimal digits. */
  setMobile(number: string): void {
    this.setField(MOBILE, values.encodeNumber(number));
  }

  set(name: string, value: number): void {
    const forget = (names: readonly string[]): void => names.forEach((key) => this.values.delete(key));
    const x = /^T[12]$/.test(name) ? name[1]! : undefined;
    if (x) forget([`R${x}`, ...CHANNEL_DIGITS.map((digit) => `${digit}/${x}`)]);
    if (x || name === "TC") forget(TC_DIGITS);
    this.values.set(this.keyOf(name), value);
  }

  get(name: string): number {
    const stored = this.values.get(this.keyOf(name));
    if (CHANNEL_DIGITS.includes(name)) {
      const field = values.encodeChannel(this.system, this.numberOf(this.transmitter));
      const digit = digitOf(field, CHANNEL_DIGITS.indexOf(name));
      // The power bits of N1 are always those of P1 or P2.
      return name === "N1" && stored !== undefined ? (stored & 9) | (digit & 6) : (stored ?? digit);
    }
    return stored ?? this.derive(name);
  }

  /** A frame of the standard also has its name. */
  digits(layout: Layout, name = ""): string {
    const area = WITH_AREA.test(name) && this.get("AR") > 0 ? values.encodeArea(this.get("AR")) : undefined;
    const interleaved = this.system === 900 && this.channel > 1024 ? 8 : 0;
    const valueOf = (digit: number | string): number => {
      if (typeof digit === "number") return digit;
      if (area && AREA.includes(digit)) return digitOf(area, AREA.indexOf(digit));
      return this.get(digit) | (digit === "Y1" ? interleaved : 0);
    };
    return layout.map((digit) => values.hex(valueOf(digit), 1)).join("");
  }

  private keyOf(name: string): string {
    return CHANNEL_DIGITS.includes(name) ? `${name}/${this.transmitter}` : name;
  }

  private numberOf(transmitter: number): values.ChannelNumber {
    return { number: this.get(`T${transmitter}`), power: this.get(`P${transmitter}`) };
  }

  private derive(name: string): number {
    if (TC_DIGITS.includes(name)) {
      const field = values.encodeTrafficChannel(this.system, this.numberOf(this.get("TC")));
      return digitOf(field, TC_DIGITS.indexOf(name));
    }
    if (name.startsWith("R")) return this.get(`T${name[1]!}`);
    if (name === "y") return this.get("Y2");
    if (name === "f") return digitOf(values.SUPERVISORY_CODES[this.get("fø") - 1] ?? "0", 0);
    if (name === "t") return [1, 2, 3, 4].reduce((bits, bit) => (bits << 1) | this.get(`t${bit}`), 0);
    const areaInfo = values.encodeAreaInfo(this.get("AR"), this.field(["Y1", "Y2"]));
    return (digitOf(areaInfo, 0) >> (4 - Number(name[1]))) & 1;
  }
}
