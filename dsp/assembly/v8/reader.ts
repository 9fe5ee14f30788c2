// Reads the far end's menus, and CJ.
//
// The V.21 modem's demodulator would not do: it gives nothing until circuit 109 is ON, and by then a menu
// must have been told from data. Menus repeat, so plain bit-by-bit decisions are good enough.

import { energyOf, TICK_MS } from "../common/units";
import { bandPass, PASSED_IM, PASSED_RE } from "../fsk/band-pass";
import { FskChannel } from "../fsk/channel";
import { Correlator } from "../fsk/correlator";
import { isCallFunction, Menu, SYNC } from "./menu";

const MIN_ENERGY: f32 = energyOf(-48);
/** Of the ten ONEs in Table 1. Within a sequence there are never more than four in a row. */
const PREAMBLE_BITS: i32 = 7;
/** 3.5 */
export const CJ_OCTETS: i32 = 3;
const LONG_AGO_MS: i32 = 60_000;

enum Place {
  Outside,
  Preamble,
  AfterSync,
  InMenu,
}

export class MenuReader {
  /** Set once the same menu has come twice (7.4, 8.1.2). */
  confirmed: Menu | null = null;
  /** Whether CJ has followed it. */
  terminated: bool = false;
  /** The time since the last octet of a menu, and since the last character of any kind. */
  sinceMenuMs: i32 = LONG_AGO_MS;
  sinceCharacterMs: i32 = LONG_AGO_MS;

  private readonly line: Correlator;
  private position: i64 = 0;
  /** Positions of mark since the last space. */
  private marks: i32 = 0;
  private place: Place = Place.Outside;
  private zeros: i32 = 0;
  private menu: Menu = new Menu();
  private last: Menu = new Menu();

  constructor(channel: FskChannel) {
    this.line = new Correlator(channel);
  }

  receiveTick(samples: usize): void {
    const line = this.line;
    const bit = line.channel.bit;
    // A tick makes one step at 300 bit/s.
    bandPass(line.channel, samples);
    line.receiveStep(PASSED_RE, PASSED_IM);
    this.sinceMenuMs = min(this.sinceMenuMs + TICK_MS, LONG_AGO_MS);
    this.sinceCharacterMs = min(this.sinceCharacterMs + TICK_MS, LONG_AGO_MS);
    for (; this.position + 10 * bit < line.now; this.position++) {
      if (line.energy(this.position) < MIN_ENERGY) this.marks = 0;
      else if (this.isMark(this.position)) {
        if (++this.marks === PREAMBLE_BITS * bit) this.endSequence();
      } else if (this.marks > 0 && !this.isMark(this.position + bit / 2)) this.readCharacter();
    }
  }

  private isMark(position: i64): bool {
    return this.line.markEnergy(position) > this.line.spaceEnergy(position);
  }

  /** The tones have just drawn level, at the edge of a start bit. */
  private readCharacter(): void {
    const bit = this.line.channel.bit;
    const start = this.position + bit / 2 - 1;
    let octet = 0;
    for (let i = 0; i < 8; i++) octet |= i32(this.isMark(start + (i + 1) * bit)) << i;
    this.position = start + 9 * bit - 1;
    // A false start in the answer tone must not swallow the ONEs that follow it.
    this.marks = min(clz(~(octet << 24)), PREAMBLE_BITS - 1) * bit;
    this.sinceCharacterMs = 0;
    // The last stop bit of CJ may be cut short by the silence after it.
    this.zeros = octet === 0 ? this.zeros + 1 : 0;
    if (this.zeros === CJ_OCTETS && this.confirmed !== null) this.terminated = true;
    if (this.isMark(start + 9 * bit)) this.take(octet);
    else {
      this.place = Place.Outside;
      this.marks = 0;
    }
  }

  private take(octet: i32): void {
    if (this.place === Place.Preamble) this.place = octet === SYNC ? Place.AfterSync : Place.Outside;
    else if (this.place === Place.AfterSync)
      this.place = isCallFunction(octet) ? Place.InMenu : Place.Outside;
    if (this.place !== Place.InMenu) return;
    this.menu.add(octet);
    if (this.menu.hasModes()) this.sinceMenuMs = 0;
  }

  /** A damaged sequence between two good ones does not set the count back. */
  private endSequence(): void {
    const menu = this.menu;
    if (this.place === Place.InMenu && menu.hasModes() && this.confirmed === null) {
      if (menu.equals(this.last)) this.confirmed = this.last;
      else {
        this.menu = this.last;
        this.last = menu;
      }
    }
    this.menu.length = 0;
    this.zeros = 0;
    this.place = Place.Preamble;
  }
}
