/** What a running procedure knows, and how its time passes. */

import { seededRandom } from "../../line.js";
import type { Bench } from "./bench.js";
import { Unknown, type CheckResult, type Scope } from "./checks.js";
import type { Frames } from "./language/items.js";
import type { Item } from "./language/syntax.js";
import type { Place } from "./language/tokens.js";
import { DATA_COUNTS } from "./language/vocabulary.js";
import type { Log, Signal } from "./log.js";
import type { Parameters } from "./parameters.js";
import { FramePattern, TYPE_ONLY } from "./patterns.js";
import { changesOf, type Point } from "./responses.js";
import { Transmitter } from "./transmitter.js";

/** A piece of a procedure. It yields to let time pass, and goes on at the next slot of either transmitter. */
export type Course<T = void> = Generator<undefined, T, undefined>;

/** Times that differ by less are the same, whatever sums led to them. */
export const EPSILON_MS = 1e-3;

export class TestState {
  now = 0;
  readonly transmitters = [new Transmitter(), new Transmitter()] as const;
  readonly points = new Map<number, Point | Unknown>();
  readonly masks = new Map<number, string>();
  readonly random: () => number;
  /** Judged when the test has ended, since a run of frames may go on after the step that met it. */
  readonly checks: (() => CheckResult | undefined)[] = [];

  /** A response counts only if it begins after the last thing that the simulator did, and only once. */
  stimulusAt = -EPSILON_MS;
  /** For each channel, the position of the last frame that was used. */
  readonly takenUntil = new Map<number, number>();
  readonly takenSignals = new Set<Signal>();
  /** Responses that came, those that cannot be observed, and waits that ran out. */
  met = 0;
  assumed = 0;
  missed = 0;

  constructor(
    readonly bench: Bench,
    readonly log: Log,
    readonly parameters: Parameters,
    readonly frames: Frames,
    readonly variables: Map<string, number | Unknown>,
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  get transmitter(): Transmitter {
    return this.transmitters[this.parameters.transmitter - 1]!;
  }

  *until(time: number): Course {
    while (this.now < time - EPSILON_MS) yield;
  }

  *nextSlot(): Course {
    while (this.transmitter.nextAt > this.now + EPSILON_MS) yield;
  }

  fault(place: Place, text: string): void {
    this.log.add({ kind: "fault", at: this.now, place, text });
  }

  mark(number: number | undefined, point: Point | Unknown): void {
    if (number === undefined) return;
    this.points.set(number, point);
    if (point instanceof Unknown) return;
    // 2.1.1.3, example 3: the time from the point before.
    const before = this.points.get(number - 1);
    const isLater = before && !(before instanceof Unknown) && before.start <= point.start;
    const interval = isLater ? { interval: Math.round(10 * (point.start - before.start)) / 10 } : {};
    this.log.add({ kind: "point", at: point.start, text: `C${number}`, ...interval });
  }

  /** Says why an item cannot be seen on this bench, if so. */
  unobserved(item: Item): Unknown | undefined {
    const name = item.name.slice(0, 2);
    if (item.kind === "frame" || this.bench.observes(name)) return undefined;
    return new Unknown("unchecked", `${name} cannot be observed here`);
  }

  scope(): Scope {
    const { log, bench, frames } = this;
    const parameters = this.parameters.with();
    const count = (item: Item, from: number, to: number): number => {
      const isWithin = ({ at }: { at: number }): boolean => at >= from - EPSILON_MS && at < to - EPSILON_MS;
      const unobserved = this.unobserved(item);
      if (unobserved) throw unobserved;
      if (item.kind === "frame") {
        const pattern = new FramePattern(item, parameters, TYPE_ONLY, { bench, frames, masks: new Map() });
        return log.frames.filter((frame) => isWithin(frame) && pattern.matches(frame)).length;
      }
      if (Object.hasOwn(DATA_COUNTS, item.name))
        return log.data.reduce(
          (sum, data) => sum + (data.name === item.name && isWithin(data) ? data.count : 0),
          0,
        );
      const changes = changesOf(log, item, parameters.with(item.args).receiverChannel);
      return changes.filter((signal) => signal.name === item.name && isWithin(signal)).length;
    };
    return { now: this.now, points: new Map(this.points), variables: new Map(this.variables), count };
  }
}
