/** The circuit as a host sees it: plain octets, without parity and without breaks. */

import { isCharacter, SYMBOL, type CircuitEnd } from "../circuit/circuit.js";

export class OctetPort {
  /** Breaks from the other side, which a plain stream of octets cannot carry. */
  breaks = 0;

  constructor(private readonly end: CircuitEnd) {
    end.fromParty.pausable = true;
  }

  /** The host is there: it has no lines of its own, so all are ON. */
  open(): void {
    const lines = this.end.fromParty;
    lines.established = lines.sa = lines.sb = lines.x = true;
  }

  /** Puts the host's octets in the circuit, and says how many fitted. */
  write(octets: Uint8Array): number {
    const { fromParty, format } = this.end;
    const count = Math.min(octets.length, fromParty.free);
    const mask = (1 << format.dataBits) - 1;
    for (let i = 0; i < count; i++) fromParty.write(octets[i]! & mask);
    return count;
  }

  /** Takes octets for the host, and says how many. */
  read(octets: Uint8Array): number {
    const { toParty } = this.end;
    let count = 0;
    while (count < octets.length && toParty.available > 0) {
      const symbol = toParty.read();
      if (isCharacter(symbol)) octets[count++] = symbol;
      else if (symbol === SYMBOL.breakStart) this.breaks++;
    }
    return count;
  }
}
