/** The decoding function (clause 8). */

import { Dictionary } from "./dictionary.js";
import { StringMatcher } from "./matcher.js";
import {
  COMMAND,
  CONTROL,
  INITIAL_C2,
  N6,
  nextEscape,
  sizeOf,
  type OctetSink,
  type V42bisParameters,
} from "./parameters.js";

/** 5.8 a to d. */
const ERROR = {
  stepUp: "STEPUP beyond the largest codeword size",
  c1: "codeword of the next free dictionary entry",
  empty: "codeword of an empty dictionary entry",
  command: "reserved command code",
} as const;

/** The most that one `write` emits. A codeword is longer than an octet, so an octet completes one at most. */
export function maxDecodedOctets(parameters: V42bisParameters): number {
  return parameters.maxString;
}

export class V42bisDecoder {
  /** C-ERROR (5.8). The dictionaries no longer agree, so nothing is decoded until `reset`. */
  error: string | undefined = undefined;
  /**
   * The encoder has passed over a longer match, which it does only in a flush (6.3). This is no error, but
   * it is what decoding with the wrong parameters looks like.
   */
  implausible = false;

  private readonly dictionary: Dictionary;
  private readonly matcher: StringMatcher;
  private readonly characters: Uint8Array;
  private readonly n1: number;
  private compressed = false;
  private escape = 0;
  private awaitingCommand = false;
  private c2 = INITIAL_C2;
  /** Bits that do not yet fill a codeword. */
  private bits = 0;
  private bitCount = 0;
  /** The next codeword begins an octet, so a flush may lie before it. */
  private aligned = true;

  constructor(
    parameters: V42bisParameters,
    private readonly sink: OctetSink,
  ) {
    this.dictionary = new Dictionary(parameters);
    this.matcher = new StringMatcher(this.dictionary);
    this.characters = new Uint8Array(parameters.maxString);
    this.n1 = sizeOf(parameters.codewords - 1);
  }

  /** C-INIT, and the RESET command. */
  reset(): void {
    this.matcher.reset();
    this.error = undefined;
    this.compressed = this.awaitingCommand = false;
    this.escape = this.bits = this.bitCount = 0;
    this.c2 = INITIAL_C2;
  }

  /** C-TRANSFER. Only the low 8 bits count. */
  write(received: number): void {
    if (this.error !== undefined) return;
    const octet = received & 0xff;
    if (this.compressed) this.unpack(octet);
    else if (this.awaitingCommand) this.command(octet);
    else if (octet === this.escape) this.awaitingCommand = true;
    else this.character(octet);
  }

  private character(character: number): void {
    this.matcher.take(character);
    this.sink.write(character);
  }

  private command(code: number): void {
    this.awaitingCommand = false;
    if (code === COMMAND.EID) {
      const character = this.escape;
      this.escape = nextEscape(character);
      this.character(character);
    } else if (code === COMMAND.ECM) {
      this.compressed = this.aligned = true;
      this.matcher.open = false;
    } else if (code === COMMAND.RESET) this.reset();
    else this.error = ERROR.command;
  }

  /** 7.5. */
  private unpack(octet: number): void {
    this.bits |= octet << this.bitCount;
    this.bitCount += 8;
    if (this.bitCount < this.c2) return;
    const codeword = this.bits & ((1 << this.c2) - 1);
    this.bits >>= this.c2;
    this.bitCount -= this.c2;
    if (codeword >= N6) this.string(codeword);
    else this.control(codeword);
    if (codeword !== CONTROL.STEPUP) this.aligned = this.bitCount === 0;
  }

  private control(codeword: number): void {
    if (codeword !== CONTROL.STEPUP) {
      // After ETM and FLUSH the rest of the octet is padding.
      this.bits = this.bitCount = 0;
      if (codeword === CONTROL.ETM) this.compressed = false;
    } else if (this.c2 < this.n1) this.c2++;
    else this.error = ERROR.stepUp;
  }

  private string(codeword: number): void {
    const { dictionary, characters } = this;
    if (!dictionary.has(codeword)) {
      this.error = codeword === dictionary.c1 ? ERROR.c1 : ERROR.empty;
      return;
    }
    const length = dictionary.spell(codeword, characters);
    this.matcher.takeString(codeword, characters[0]!);
    if (this.matcher.cutShort && !this.aligned) this.implausible = true;
    // The encoder is one update ahead, so it had already recovered this entry and cannot have sent it.
    if (codeword === dictionary.c1) {
      this.error = ERROR.c1;
      return;
    }
    for (let at = 0; at < length; at++) {
      const character = characters[at]!;
      if (character === this.escape) this.escape = nextEscape(character);
      this.sink.write(character);
    }
  }
}
