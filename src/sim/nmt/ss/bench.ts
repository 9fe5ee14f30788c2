/** What a procedure runs on: a simulated mobile and its radio path, or lines. */

import type { Direction } from "../../../../codecs/nmt/frame.js";
import type { NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Operation } from "./language/syntax.js";

/** A manual action is asked of the operator. A test with an impossible one is not run. */
export type Ability = "automatic" | "manual" | "impossible";

/** Sees each block of a channel's audio, and when it begins. */
export type Tap = (channel: number, direction: Direction, at: number, samples: Int16Array) => void;

export interface Bench {
  readonly system: NmtSystem;
  /** The side that the simulator plays. */
  readonly plays: "MTX" | "MS";
  /** What has begun before this time and lasted a frame or less is in the log. */
  readonly heardUntil: number;
  readonly stations: number;
  /** What an unknown delay of the lines may add to or take from an interval, in milliseconds. */
  readonly slackMs: number;

  /** For a response's or a data count's name, without its 1 or 0. */
  observes(response: string): boolean;
  /** For an action's name without its 1 or 0, or an operation's. */
  ability(action: string): Ability;

  /** Starts to receive on a channel. Gives the reason if it cannot. */
  open(channel: number): string | undefined;
  /** The transmitter is 1 or 2. */
  tune(transmitter: number, channel: number | undefined): void;
  /** Without bits, it only switches the transmitter's carrier on. */
  send(transmitter: number, at: number, bits: Uint8Array | undefined): void;
  act(transmitter: number, action: string, on: boolean): void;
  operate(transmitter: number, operation: Operation): void;
}
