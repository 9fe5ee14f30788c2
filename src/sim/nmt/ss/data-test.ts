/** The data test equipment of Doc 900-5, Annex A: a known text each way, and a count of what arrives. */

import type { CircuitEnd } from "../../../core/circuit/circuit.js";
import type { Log } from "./log.js";

/** Little waits ahead of the line, so that the data stops soon after it is switched off. */
const AHEAD = 64;

/** Printable, with a period far longer than anything that a link could lose or repeat unseen. */
const characterAt = (index: number): number => 32 + ((Math.imul(index + 1, 0x9e3779b1) >>> 16) % 95);

/** One direction. `name` is its data count. */
export class DataStream {
  on = false;

  private sent = 0;
  private received = 0;

  constructor(
    private readonly name: "DS" | "DM",
    private readonly log: Log,
  ) {}

  /** For a sender with no flow control of its own: as much as keeps a little under way. */
  more(): Uint8Array {
    return Uint8Array.from({ length: Math.max(0, 2 * AHEAD - this.sent + this.received) }, () =>
      characterAt(this.sent++),
    );
  }

  feed({ fromParty }: CircuitEnd): void {
    while (this.on && fromParty.length < AHEAD) fromParty.write(characterAt(this.sent++));
  }

  drain({ toParty }: CircuitEnd, at: number): void {
    if (toParty.available > 0)
      this.take(
        Array.from({ length: toParty.available }, () => toParty.read()),
        at,
      );
  }

  take(characters: Iterable<number>, at: number): void {
    let [right, wrong] = [0, 0];
    for (const character of characters) {
      if (character === characterAt(this.received++)) right++;
      else wrong++;
    }
    if (right > 0) this.log.add({ kind: "data", at, name: this.name, count: right });
    if (wrong > 0) this.log.add({ kind: "data", at, name: "DE", count: wrong });
  }
}
