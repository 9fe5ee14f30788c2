// What the module's exports drive. Audio arrives in pieces of any length; a receiver sees whole ticks,
// as f32, with enough earlier samples before them for a filter to look back on.

import { Modulation } from "./settings";
import { BLOCK, TICK } from "./units";
import { addressOf, Floats } from "./vector";

/** Samples that may be read before the start of a tick. */
export const LOOK_BACK: i32 = 96;

export abstract class Receiver {
  private readonly samples: Floats = new StaticArray<f32>(LOOK_BACK + TICK + BLOCK + 4);
  /** Samples of an unfinished tick. */
  private waiting: i32 = 0;
  private waitingHasGap: bool = false;

  /** Circuit 109. */
  abstract hasCarrier(): bool;

  abstract modulation(): Modulation;

  abstract receiveRate(): i32;

  /** This and `snrDb` are NaN until there has been a carrier. */
  abstract levelDbm0(): f64;

  abstract snrDb(): f64;

  /** For a receiver inside another, which passes its ticks on. */
  passTick(samples: usize, missing: bool): void {
    this.receiveTick(samples, missing);
  }

  /** Takes the tick at address `samples`. If `missing`, some of it never arrived and reads as silence. */
  protected abstract receiveTick(samples: usize, missing: bool): void;

  /** Takes at most a block of 16-bit samples. `input` must be readable up to a multiple of four. */
  receive(input: usize, count: i32): void {
    const to = addressOf(this.samples, LOOK_BACK + this.waiting);
    for (let i: usize = 0; i < <usize>count; i += 4) {
      v128.store(to + i * 4, f32x4.convert_i32x4_s(v128.load16x4_s(input + i * 2)));
    }
    this.advance(count, false);
  }

  /** Steps over at most a block. */
  gap(count: i32): void {
    memory.fill(addressOf(this.samples, LOOK_BACK + this.waiting), 0, <usize>count * 4);
    this.advance(count, true);
  }

  private advance(count: i32, missing: bool): void {
    const total = this.waiting + count;
    let used = 0;
    for (; used + TICK <= total; used += TICK) {
      this.receiveTick(addressOf(this.samples, LOOK_BACK + used), missing || this.waitingHasGap);
      this.waitingHasGap = false;
    }
    this.waiting = total - used;
    if (missing && this.waiting > 0) this.waitingHasGap = true;
    const kept = <usize>(LOOK_BACK + this.waiting) * 4;
    memory.copy(addressOf(this.samples, 0), addressOf(this.samples, used), kept);
  }
}
