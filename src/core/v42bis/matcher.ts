/** String matching (6.3). Both ends run it, which is what keeps their dictionaries alike. */

import { NONE, type Dictionary } from "./dictionary.js";
import { N6 } from "./parameters.js";

export class StringMatcher {
  /** The codeword of what has been matched so far. */
  string = NONE;
  /** The match may grow. If not, the next character is the unmatched one, whatever it is (6.3 i, ii). */
  open = false;
  /** The last match was ended although the dictionary had a longer one. */
  cutShort = false;

  /** The entry made by the last match. A decoder would not have it yet, so it may not be used (6.3 b). */
  private newest = NONE;

  constructor(private readonly dictionary: Dictionary) {}

  reset(): void {
    this.dictionary.reset();
    this.string = this.newest = NONE;
    this.open = false;
  }

  /** True if `character` made the match longer. If not, it has updated the dictionary and begun a new one. */
  take(character: number): boolean {
    const { string } = this;
    const longer = this.dictionary.find(string, character);
    const usable = longer !== NONE && longer !== this.newest;
    if (usable && this.open) {
      this.string = longer;
      return true;
    }
    this.cutShort = usable;
    this.newest = longer === NONE && string !== NONE ? this.dictionary.add(string, character) : NONE;
    this.string = character + N6;
    this.open = true;
    return false;
  }

  /** Takes a whole decoded string, which begins with `first` (clause 8). */
  takeString(codeword: number, first: number): void {
    this.open = false;
    this.take(first);
    this.string = codeword;
    this.open = false;
  }
}
