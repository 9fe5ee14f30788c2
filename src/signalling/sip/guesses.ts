/** Limits how fast one source can try passwords. */

import { addressOctets } from "../../../codecs/capture/write.js";
import { LIMITS } from "./limits.js";

/** One IPv6 host commonly has a whole /64. */
const sourceOf = (address: string): string => addressOctets(address).subarray(0, 8).join();

export class Guesses {
  /** Oldest first. */
  private readonly wrong = new Map<string, { count: number; readonly endsAt: number }>();

  exhausted(address: string): boolean {
    const { count = 0, endsAt = 0 } = this.wrong.get(sourceOf(address)) ?? {};
    return count >= LIMITS.wrongPasswords && performance.now() < endsAt;
  }

  countWrong(address: string): void {
    const now = performance.now();
    for (const [source, { endsAt }] of this.wrong) {
      if (endsAt > now && this.wrong.size < LIMITS.guessers) break;
      this.wrong.delete(source);
    }
    const source = sourceOf(address);
    const entry = this.wrong.get(source) ?? { count: 0, endsAt: now + LIMITS.wrongPasswordsMs };
    this.wrong.set(source, entry);
    entry.count++;
  }
}
