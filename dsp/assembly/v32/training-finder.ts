// Finds the receiver's place in TRN, by correlating what it has just heard with the known sequence.
//
// 5.2.2 offers the end of S as a time reference, but one lost packet can take that away. Here it only says
// roughly where to look. A sequence for the far echo canceller (5.4, Note 3) or an echo of the other
// direction does not correlate, and is passed over.

import { add, Floats, get, get4, mul, set4, splat } from "../common/vector";
import { energyOfPair, quarterBack } from "../qam/pair";
import { CODING_4800, POWER } from "./coding";
import { SHORTEST_TRN } from "./encoder";

const WINDOW: i32 = 96;
/** From the last tick of S that was heard to the start of TRN, in symbols, and how far off that may be. */
const LEAD: i32 = 28;
const SPREAD: i32 = 80;
/** After a lost packet, so much of S may have gone unrecognised. */
const UNHEARD: i32 = 200;
/** The first symbols of TRN hardly change, so they say little about timing. */
const FIRST_TRY: i32 = LEAD + WINDOW + 40;
/** Any later, and too little of the known sequence would be left to train on. */
const LAST_TRY: i32 = SHORTEST_TRN / 2;
const TRY_EVERY: i32 = 48;
/** Of the energy, in the strongest path. Chance gives 0.08. */
const MIN_SHARE: f32 = 0.3;

export class TrainingFinder {
  /** The mean energy of a pair, once the place is found. */
  energy: f32 = 0;
  private readonly pairs: Floats = new StaticArray<f32>(4 * WINDOW);
  /** Symbols since S, or -1. */
  private symbols: i32 = -1;

  constructor(private readonly states: StaticArray<u8>) {}

  /** S is on the line. */
  arm(): void {
    this.symbols = 0;
  }

  disarm(): void {
    this.symbols = -1;
  }

  /** Returns which symbol of TRN `pair` is, or -1. The carrier turns by `offset` radians a symbol. */
  take(pair: v128, offset: f32): i32 {
    if (this.symbols < 0) return -1;
    const count = ++this.symbols;
    const angle = offset * <f32>count;
    const still = add(mul(pair, splat(Mathf.cos(angle))), mul(quarterBack(pair), splat(Mathf.sin(angle))));
    set4(this.pairs, 4 * (count % WINDOW), still);
    if (count < FIRST_TRY || (count - FIRST_TRY) % TRY_EVERY !== 0) return -1;
    const place = this.search(count - LEAD);
    if (place >= 0 || count >= LAST_TRY) this.disarm();
    return place;
  }

  private search(expected: i32): i32 {
    let energy: f32 = 0;
    for (let i = 0; i < WINDOW; i++) energy += energyOfPair(get4(this.pairs, 4 * i));
    this.energy = energy / <f32>WINDOW;
    let best = MIN_SHARE * energy * POWER * <f32>WINDOW;
    let found = -1;
    for (let place = max(WINDOW, expected - UNHEARD); place <= expected + SPREAD; place++) {
      const match = this.match(place);
      if (match <= best) continue;
      best = match;
      found = place;
    }
    return found;
  }

  /** The squared correlation, for the better of a pair's two samples. */
  private match(place: i32): f32 {
    let sum = splat(0);
    for (let age = 0; age < WINDOW; age++) {
      const pair = get4(this.pairs, 4 * ((this.symbols - age) % WINDOW));
      const state = unchecked(this.states[place - age]);
      sum = add(sum, mul(pair, splat(get(CODING_4800.re, state))));
      sum = add(sum, mul(quarterBack(pair), splat(get(CODING_4800.im, state))));
    }
    const squares = mul(sum, sum);
    const early = f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1);
    return max(early, f32x4.extract_lane(squares, 2) + f32x4.extract_lane(squares, 3));
  }
}
