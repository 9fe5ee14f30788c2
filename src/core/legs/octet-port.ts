/** The circuit as a host sees it: plain octets, without breaks, and with parity only if it asks for it. */

import { isCharacter, SYMBOL, type CircuitEnd } from "../circuit/circuit.js";
import type { HostParity } from "../routing/route.js";
import { payloadOf, symbolOf } from "../start-stop/line.js";

export class OctetPort {
  /** Breaks from the other side, which a plain stream of octets cannot carry. */
  breaks = 0;
  /** Bit 7 is the parity bit, as on the line. An octet has no room for it beside 8 data bits. */
  readonly passesParity: boolean;

  constructor(
    private readonly end: CircuitEnd,
    parity: HostParity = "strip",
  ) {
    this.passesParity = parity === "pass" && end.format.dataBits === 7 && end.format.parity !== "none";
    end.fromParty.pausable = true;
  }

  /** The host is there: it has no lines of its own, so all are ON. */
  open(): void {
    const lines = this.end.fromParty;
    lines.established = lines.sa = lines.sb = lines.x = true;
  }

  symbolOf(octet: number): number {
    const { format } = this.end;
    return this.passesParity ? symbolOf(format, octet) : octet & ((1 << format.dataBits) - 1);
  }

  octetOf(character: number): number {
    return this.passesParity ? payloadOf(this.end.format, character) : character & 0xff;
  }

  /** Puts the host's octets in the circuit, and says how many fitted. */
  write(octets: Uint8Array): number {
    const { fromParty } = this.end;
    const count = Math.min(octets.length, fromParty.free);
    for (let i = 0; i < count; i++) fromParty.write(this.symbolOf(octets[i]!));
    return count;
  }

  /** Takes octets for the host, and says how many. */
  read(octets: Uint8Array): number {
    const { toParty } = this.end;
    let count = 0;
    while (count < octets.length && toParty.available > 0) {
      const symbol = toParty.read();
      if (isCharacter(symbol)) octets[count++] = this.octetOf(symbol);
      else if (symbol === SYMBOL.breakStart) this.breaks++;
    }
    return count;
  }
}
