// Between bits and points: the scrambler of clause 5, Table 1 and Figure 2.
// The first bit of a dibit or quadbit is bit 0. Quadrants count from 0, anticlockwise.

import { Scrambler } from "../qam/scrambler";

/** Table 1, two bits to an entry: the quarter turns for each dibit, and the dibit for each number of turns. */
const TURNS: i32 = 0b11_00_10_01;
const DIBITS: i32 = 0b11_01_00_10;

/** 2.5.2.2: the last two bits, 01, that choose the point at 1200 bit/s. */
export const SLOW_POINT: i32 = 0b10;

export function quadrantAfter(quadrant: i32, dibit: i32): i32 {
  return (quadrant + (TURNS >> (2 * dibit))) & 3;
}

export function dibitBetween(from: i32, to: i32): i32 {
  return (DIBITS >> (2 * ((to - from) & 3))) & 3;
}

export function quadrantOf(re: f32, im: f32): i32 {
  return (i32(im < 0) * 3) ^ i32(re < 0);
}

/** The last two bits of the quadbit nearest to a point in `quadrant`. */
export function pointOf(re: f32, im: f32, quadrant: i32): i32 {
  const odd = quadrant & 1;
  return (i32(abs(im) > 2) << odd) | (i32(abs(re) > 2) << (1 - odd));
}

/** Figure 2, as (re, im) for each of the four points of each quadrant. */
const POINTS: usize = memory.data(16 * 8, 8);
for (let point = 0; point < 4; point++) {
  let re: f32 = point & 2 ? 3 : 1;
  let im: f32 = point & 1 ? 3 : 1;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    store<f32>(POINTS + 8 * (4 * quadrant + point), re);
    store<f32>(POINTS + 8 * (4 * quadrant + point), im, 4);
    const turned = -im;
    im = re;
    re = turned;
  }
}

export function pointRe(quadrant: i32, point: i32): f32 {
  return load<f32>(POINTS + 8 * (4 * quadrant + point));
}

export function pointIm(quadrant: i32, point: i32): f32 {
  return load<f32>(POINTS + 8 * (4 * quadrant + point), 4);
}

/** 5.1: after so many ones on the line, the next data bit is inverted. */
const LOCK_UP: i32 = 64;

export class V22Scrambler {
  private readonly register: Scrambler = new Scrambler(14, 17);
  /** Ones in a row on the line. */
  private ones: i32 = 0;

  scramble(bits: i32, count: i32): i32 {
    if (this.ones + count <= LOCK_UP) return this.counted(this.register.scramble(bits, count), count);
    let sent = 0;
    for (let i = 0; i < count; i++) {
      sent |= this.counted(this.register.scramble((bits >> i) ^ this.inversion(), 1), 1) << i;
    }
    return sent;
  }

  descramble(bits: i32, count: i32): i32 {
    if (this.ones + count <= LOCK_UP) return this.register.descramble(this.counted(bits, count), count);
    let data = 0;
    for (let i = 0; i < count; i++) {
      const inversion = this.inversion();
      data |= (this.register.descramble(this.counted((bits >> i) & 1, 1), 1) ^ inversion) << i;
    }
    return data;
  }

  private inversion(): i32 {
    if (this.ones < LOCK_UP) return 0;
    this.ones = 0;
    return 1;
  }

  private counted(bits: i32, count: i32): i32 {
    const latest = clz(~(bits << (32 - count)));
    this.ones = latest + (this.ones & -i32(latest === count));
    return bits;
  }
}
