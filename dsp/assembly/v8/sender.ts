// Sends a menu again and again, then CJ if it is a caller's, and then the pause that ends V.8.

import { BIT_INPUT, offerBits } from "../common/bit-input";
import { BLOCK, TICK } from "../common/units";
import { FskChannel } from "../fsk/channel";
import { FskModulator } from "../fsk/modulator";
import { Menu, SYNC } from "./menu";
import { CJ_OCTETS } from "./reader";

const CHARACTER_BITS: i32 = 10;
/** Table 1 */
const TEN_ONES: i32 = 0x3ff;
/** 8.1.2 and 8.2.3: 75 ± 5 ms. The signal ends one tick into the first of these blocks. */
const PAUSE_BLOCKS: i32 = 4;
/** Samples from full level to silence. */
const RAMP: i32 = 12;

function characterOf(octet: i32): i32 {
  return (octet << 1) | (1 << (CHARACTER_BITS - 1));
}

export class MenuSender {
  readonly menu: Menu = new Menu();

  private readonly modulator: FskModulator;
  /** The next octet of the menu. The preamble's two parts come before the first. */
  private next: i32 = -2;
  private bits: i32 = 0;
  private bitCount: i32 = 0;
  private ending: bool = false;
  private zerosLeft: i32 = 0;
  private pauseBlocks: i32 = 0;

  constructor(channel: FskChannel) {
    this.modulator = new FskModulator(channel.spec);
  }

  /** The current octet is completed first. */
  endWithCj(): void {
    this.ending = true;
    this.zerosLeft = CJ_OCTETS;
  }

  endNow(): void {
    this.ending = true;
    this.bitCount = 0;
  }

  isDone(): bool {
    return this.pauseBlocks === PAUSE_BLOCKS;
  }

  /** Writes a block. */
  transmit(out: usize): void {
    const over = this.ending && this.bitCount === 0 && this.zerosLeft === 0;
    const count = this.modulator.bitsInBlock(false);
    let bits = 0;
    for (let i = 0; i < count; i++) bits |= this.nextBit() << i;
    store<i32>(BIT_INPUT, bits);
    offerBits(count);
    this.modulator.play(out, false);
    if (!over) return;
    const end = this.pauseBlocks++ === 0 ? TICK : 0;
    for (let i = max(0, end - RAMP); i < BLOCK; i++) {
      const at = out + <usize>i * 2;
      store<i16>(at, (<i32>load<i16>(at) * max(0, end - i)) / RAMP);
    }
  }

  private nextBit(): i32 {
    if (this.bitCount === 0) {
      if (this.ending && this.zerosLeft === 0) return 1;
      this.bits = this.nextCharacter();
      this.bitCount = CHARACTER_BITS;
    }
    return (this.bits >> (CHARACTER_BITS - this.bitCount--)) & 1;
  }

  private nextCharacter(): i32 {
    if (this.ending) {
      this.zerosLeft--;
      return characterOf(0);
    }
    const at = this.next;
    this.next = at + 1 === this.menu.length ? -2 : at + 1;
    if (at === -2) return TEN_ONES;
    return characterOf(at === -1 ? SYNC : this.menu.octets[at]);
  }
}
