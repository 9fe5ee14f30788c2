import { parityBit, type CharacterFormat } from "../../../codecs/character-format.js";
import { SYMBOL } from "../circuit/circuit.js";

/** Start-stop characters on a stream of bits. */
export interface StartStopLine {
  readonly format: CharacterFormat;
  /** Elements a second. */
  readonly userRate: number;
  /** A `Framer` takes 1 or 2. */
  readonly bitsPerElement: number;
  /**
   * The stream has a clock of its own, so a fast sender leaves stop bits out: RA0 of V.110, which is
   * V.14. An FSK line has no such clock.
   */
  readonly synchronous: boolean;
}

/** The bits between start and stop bit, as a symbol of the circuit. */
export function symbolOf(format: CharacterFormat, payload: number): number {
  const data = payload & ((1 << format.dataBits) - 1);
  if (format.parity === "none") return data;
  return ((payload >> format.dataBits) & 1) === parityBit(format.parity, data)
    ? data
    : data | SYMBOL.parityError;
}

/** The reverse of `symbolOf`. */
export function payloadOf(format: CharacterFormat, symbol: number): number {
  const data = symbol & ((1 << format.dataBits) - 1);
  if (format.parity === "none") return data;
  const wrong = symbol & SYMBOL.parityError ? 1 : 0;
  return data | ((parityBit(format.parity, data) ^ wrong) << format.dataBits);
}
