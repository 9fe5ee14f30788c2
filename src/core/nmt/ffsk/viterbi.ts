/**
 * The likeliest message of a signalling frame, and how far behind the next one is. A frame has no checksum, so
 * that margin is what tells a good frame from a guess.
 *
 * A state is the last six information bits, the newest in bit 0, and above them the sign of the last symbol.
 */

import { CODED_BITS, MESSAGE_BITS } from "../../../../codecs/nmt/code.js";

const STATES = 128;
const SIGN = 64;
const OLDEST = 32;

export interface Likeliest {
  /** The sum of the ratios of the symbols that it takes to be wrong. */
  readonly cost: number;
  /** How much more any other message costs. */
  readonly margin: number;
}

// Working space. For each state: the cost of the best way to it, and of the second best.
let best = new Float32Array(STATES);
let second = new Float32Array(STATES);
let nextBest = new Float32Array(STATES);
let nextSecond = new Float32Array(STATES);
const cameFrom = new Uint8Array((STATES * CODED_BITS) / 2);
const costs = new Float32Array(4);

const costOf = (ratio: number, negative: number): number => Math.max(0, negative ? ratio : -ratio);

function step(pair: number, middle: number, last: number): void {
  for (let i = 0; i < 4; i++) costs[i] = costOf(middle, i >> 1) + costOf(last, i & 1);
  for (let state = 0; state < STATES; state++) {
    // The parity bit turns the sign over if it is 0, and then the information bit does, which is the oldest.
    const turned = (state ^ (state >> 3)) & 1;
    const sign = state >> 6;
    const kept = (state & (SIGN - 1)) >> 1;
    const from0 = kept | ((sign ^ 1 ^ turned) << 6);
    const from1 = kept | OLDEST | ((sign ^ turned) << 6);
    const cost0 = costs[2 * (sign ^ 1) + sign]!;
    const cost1 = costs[3 * sign]!;
    const way0 = best[from0]! + cost0;
    const way1 = best[from1]! + cost1;
    if (pair >= MESSAGE_BITS && state & 1) nextBest[state] = nextSecond[state] = Infinity;
    else if (way0 <= way1) {
      nextBest[state] = way0;
      nextSecond[state] = Math.min(way1, second[from0]! + cost0);
      cameFrom[pair * STATES + state] = from0;
    } else {
      nextBest[state] = way1;
      nextSecond[state] = Math.min(way0, second[from1]! + cost1);
      cameFrom[pair * STATES + state] = from1;
    }
  }
  [best, nextBest, second, nextSecond] = [nextBest, best, nextSecond, second];
}

/** Decodes `count` coded bits, whose first symbol is at `from`. */
export function likeliest(ratios: Float32Array, from: number, count: number, message: Uint8Array): Likeliest {
  best.fill(Infinity);
  second.fill(Infinity);
  best[0] = costOf(ratios[from]!, 0);
  best[SIGN] = costOf(ratios[from]!, 1);
  const pairs = count / 2;
  for (let i = 0; i < pairs; i++) step(i, ratios[from + 2 * i + 1]!, ratios[from + 2 * i + 2]!);

  const cost = Math.min(...best);
  const winner = best.indexOf(cost);
  // Of the bits still in the state when a shortened frame ends, only the oldest belongs to its message.
  let rival = second[winner]!;
  for (let state = 0; state < STATES; state++) {
    if (count === CODED_BITS ? state !== winner : (state ^ winner) & OLDEST)
      rival = Math.min(rival, best[state]!);
  }
  message.fill(0);
  for (let i = pairs - 1, state = winner; i >= 0; state = cameFrom[i-- * STATES + state]!) {
    if (i < MESSAGE_BITS) message[i] = state & 1;
  }
  return { cost, margin: rival - cost };
}
