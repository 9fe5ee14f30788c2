// Picks one FSK channel out of the line: a complex polyphase filter that gives eight samples a bit.

import { TICK } from "../common/units";
import { add, addressOf, mul, splat, sumsOfLanes } from "../common/vector";
import { FskChannel, STEP } from "./channel";

/** The output of the last `bandPass`, which is four steps at 1200 bit/s. Nobody keeps it. */
export const PASSED_RE: usize = memory.data(4 * STEP * 4, 16);
export const PASSED_IM: usize = memory.data(4 * STEP * 4, 16);

/** Filters the 40 samples at `samples`, looking back from them. Returns the number of outputs. */
export function bandPass(channel: FskChannel, samples: usize): i32 {
  const phases = channel.phases;
  const stride = channel.stride;
  const taps = channel.spec.taps;
  const hop = <usize>stride * 4;
  let count = 0;
  for (let first = 0; first < TICK; first += 4 * stride, count += 4 * phases) {
    // Four outputs of one phase share every load of the taps.
    for (let phase = 0; phase < phases; phase++) {
      let from = samples + <usize>(first - taps + (phase * stride) / phases) * 4;
      let tapRe = addressOf(channel.tapsRe, phase * taps);
      let tapIm = addressOf(channel.tapsIm, phase * taps);
      const zero = splat(0);
      // prettier-ignore
      let re0 = zero, re1 = zero, re2 = zero, re3 = zero, im0 = zero, im1 = zero, im2 = zero, im3 = zero;
      for (const end = from + <usize>taps * 4; from < end; from += 16, tapRe += 16, tapIm += 16) {
        const cos = v128.load(tapRe);
        const sin = v128.load(tapIm);
        let x = v128.load(from);
        re0 = add(re0, mul(x, cos));
        im0 = add(im0, mul(x, sin));
        x = v128.load(from + hop);
        re1 = add(re1, mul(x, cos));
        im1 = add(im1, mul(x, sin));
        x = v128.load(from + 2 * hop);
        re2 = add(re2, mul(x, cos));
        im2 = add(im2, mul(x, sin));
        x = v128.load(from + 3 * hop);
        re3 = add(re3, mul(x, cos));
        im3 = add(im3, mul(x, sin));
      }
      const at = <usize>(count + phase) * 4;
      scatter(PASSED_RE + at, phases, inline.always(sumsOfLanes(re0, re1, re2, re3)));
      scatter(PASSED_IM + at, phases, inline.always(sumsOfLanes(im0, im1, im2, im3)));
    }
  }
  return count;
}

/** Puts the four outputs of one filter phase in their places among those of the others. */
function scatter(to: usize, phases: usize, values: v128): void {
  v128.store32_lane(to, values, 0);
  v128.store32_lane(to + phases * 4, values, 1);
  v128.store32_lane(to + phases * 8, values, 2);
  v128.store32_lane(to + phases * 12, values, 3);
}
