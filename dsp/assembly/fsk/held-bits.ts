// What the demodulator reads before circuit 109 comes ON waits here, so that early data is not lost.

import { putBits } from "../common/bit-output";

/** More than 0.9 s at 1200 bit/s. */
const CAPACITY: i32 = 1152;

export class HeldBits {
  holding: bool = true;
  private readonly octets: StaticArray<u8> = new StaticArray<u8>(CAPACITY / 8);
  private count: i32 = 0;

  /** Drops what was held, and holds again. */
  hold(): void {
    this.holding = true;
    this.count = 0;
  }

  release(): void {
    for (let i = 0; i < this.count; i += 8) putBits(this.octets[i >> 3], min(8, this.count - i));
    this.holding = false;
  }

  put(bits: i32, count: i32): void {
    if (!this.holding) putBits(bits, count);
    else {
      for (let i = 0; i < count && this.count < CAPACITY; i++, this.count++) {
        const earlier = this.count % 8 === 0 ? 0 : <i32>this.octets[this.count >> 3];
        this.octets[this.count >> 3] = <u8>(earlier | (((bits >> i) & 1) << (this.count % 8)));
      }
    }
  }
}
