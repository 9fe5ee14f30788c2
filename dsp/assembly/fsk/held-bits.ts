// What the demodulator reads before circuit 109 comes ON waits here, so that early data is not lost.

import { putBits } from "../common/bit-output";

/** As much as one call into the module can give, less a block at 1200 bit/s. */
const CAPACITY: i32 = 1440;
/** The last tick and character must still fit. */
const HEADROOM: i32 = 48;
/** Once so much is held, a run of idle ones is cut short, to leave the room for data. */
const ROOMY: i32 = 400;
const LONGEST_IDLE: i32 = 16;

export class HeldBits {
  holding: bool = true;
  private readonly octets: StaticArray<u8> = new StaticArray<u8>(CAPACITY / 8);
  private count: i32 = 0;
  private idle: i32 = 0;

  isFull(): bool {
    return this.count > CAPACITY - HEADROOM;
  }

  /** Drops what was held, and holds again. */
  hold(): void {
    this.holding = true;
    this.count = 0;
  }

  release(): void {
    for (let i = 0; i < this.count; i += 8) putBits(this.octets[i >> 3], min(8, this.count - i));
    this.holding = false;
  }

  putIdle(): void {
    if (!this.holding) putBits(1, 1);
    else if (this.count < ROOMY || this.idle < LONGEST_IDLE) {
      const idle = this.idle;
      this.put(1, 1);
      this.idle = idle + 1;
    }
  }

  put(bits: i32, count: i32): void {
    if (!this.holding) putBits(bits, count);
    else {
      this.idle = 0;
      for (let i = 0; i < count && this.count < CAPACITY; i++, this.count++) {
        const earlier = this.count % 8 === 0 ? 0 : <i32>this.octets[this.count >> 3];
        this.octets[this.count >> 3] = <u8>(earlier | (((bits >> i) & 1) << (this.count % 8)));
      }
    }
  }
}
