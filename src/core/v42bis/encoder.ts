/** The encoding function (clause 7). */

import { CompressibilityTest } from "./compressibility.js";
import { Dictionary } from "./dictionary.js";
import { StringMatcher } from "./matcher.js";
import {
  COMMAND,
  CONTROL,
  INITIAL_C2,
  N3,
  nextEscape,
  type OctetSink,
  type V42bisParameters,
} from "./parameters.js";

/**
 * The most that one `write` or `flush` emits. 7 bits left over, STEPUP at each size from 9 to 15, a codeword
 * and ETM fill 16 octets; the escape character and EID may follow.
 */
export const MAX_ENCODED_OCTETS = 18;

export class V42bisEncoder {
  private readonly matcher: StringMatcher;
  private readonly test = new CompressibilityTest();
  private compressed = false;
  private escape = 0;
  private c2 = INITIAL_C2;
  /** Bits that do not yet fill an octet. */
  private bits = 0;
  private bitCount = 0;
  /** What the characters since the last string or flush take in transparent mode. */
  private plainBits = 0;
  private flushed = true;

  constructor(
    parameters: V42bisParameters,
    private readonly sink: OctetSink,
  ) {
    this.matcher = new StringMatcher(new Dictionary(parameters));
  }

  /** C-INIT (7.2). Whatever has not been flushed is dropped. */
  reset(): void {
    this.matcher.reset();
    this.test.reset();
    this.compressed = false;
    this.flushed = true;
    this.escape = this.bits = this.bitCount = this.plainBits = 0;
    this.c2 = INITIAL_C2;
  }

  /** C-DATA. Only the low 8 bits count. */
  write(octet: number): void {
    const character = octet & 0xff;
    const { string, open } = this.matcher;
    if (!this.matcher.take(character)) {
      if (open) this.endString(string);
      // Between strings, a change of mode cuts no match short.
      if (this.test.compress !== this.compressed) this.changeMode();
    }
    this.flushed = false;
    this.plainBits += N3;
    if (!this.compressed) this.sink.write(character);
    if (character === this.escape) {
      // 9.2.
      if (!this.compressed) this.sink.write(COMMAND.EID);
      this.escape = nextEscape(character);
      this.plainBits += N3;
    }
  }

  /** C-FLUSH (7.9): after it, the peer can decode all that has been written. */
  flush(): void {
    if (this.flushed) return;
    this.flushed = true;
    this.test.countString(this.matcher.string, this.plainBits, true);
    this.plainBits = 0;
    if (!this.compressed) return;
    this.sendString(this.matcher.string);
    this.matcher.open = false;
    if (this.bitCount > 0) this.sendAndAlign(CONTROL.FLUSH);
  }

  private endString(codeword: number): void {
    if (!this.flushed) this.test.countString(codeword, this.plainBits, false);
    this.plainBits = 0;
    if (this.compressed) this.sendString(codeword);
  }

  /** 7.4. C3 is always 2^C2. */
  private sendString(codeword: number): void {
    while (codeword >> this.c2 !== 0) {
      this.send(CONTROL.STEPUP);
      this.c2++;
    }
    this.send(codeword);
  }

  /** 7.8.1, 7.8.2. */
  private changeMode(): void {
    if (this.compressed) this.sendAndAlign(CONTROL.ETM);
    else {
      this.sink.write(this.escape);
      this.sink.write(COMMAND.ECM);
    }
    this.compressed = !this.compressed;
  }

  /** 7.5. */
  private send(codeword: number): void {
    let bits = this.bits | (codeword << this.bitCount);
    let count = this.bitCount + this.c2;
    for (; count >= 8; count -= 8, bits >>= 8) this.sink.write(bits & 0xff);
    this.bits = bits;
    this.bitCount = count;
  }

  private sendAndAlign(control: number): void {
    this.send(control);
    if (this.bitCount > 0) this.sink.write(this.bits);
    this.bits = this.bitCount = 0;
  }
}
