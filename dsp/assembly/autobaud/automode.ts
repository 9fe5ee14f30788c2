// Annex A of V.32 and of V.32 bis: how two modems that both have V.32 avoid settling for V.22.
//
// A V.22 caller needs the answerer's unscrambled ones (USB1) straight after the answer tone, and a V.32 caller
// makes itself known with AA during that tone. So an answerer that has heard no AA offers V.22 first, and a
// caller whose AA may have come too late lets that offer pass once.

import { Pump } from "../common/modem";
import { Modulation } from "../common/settings";
import { BLOCK_MS, TICK_MS } from "../common/units";

/** A.2.1.3: an answerer has surely heard AA that overlapped its tone for so long. */
const HEARD_MS: i32 = 800;
/** A.2.1.2/V.32 bis. It outlasts Ta, which is the 3 s that any offer lasts. */
const TC_MS: i32 = 3200;

function isV22(pump: Pump): bool {
  return pump.modulation() === Modulation.V22 || pump.modulation() === Modulation.V22bis;
}

export class Automode {
  /** Null unless the modem has both V.32 and V.22. */
  private v22: Pump | null = null;
  private responseMs: i32 = 0;
  private usb1Ms: i32 = 0;

  /** `pumps` are in the order of their offers, the best first. An answerer's order is changed (A.2.2). */
  constructor(
    pumps: Pump[],
    private readonly caller: bool,
  ) {
    const both = pumps.length > 1 && pumps[0].modulation() >= Modulation.V32 && isV22(pumps[1]);
    if (both) this.v22 = pumps[1];
    if (both && !caller) {
      const v32 = pumps[0];
      pumps[0] = pumps[1];
      pumps[1] = v32;
    }
  }

  /** For each block of AA that is sent during the answer tone. */
  respond(): void {
    this.responseMs += BLOCK_MS;
  }

  /** V.8 has made the choice. */
  waive(): void {
    this.v22 = null;
  }

  /** For each tick in which `pump` hears its own kind. Says whether it may be chosen yet. */
  accepts(pump: Pump): bool {
    if (!this.caller || pump !== this.v22 || this.responseMs > HEARD_MS) return true;
    this.usb1Ms = min(this.usb1Ms + TICK_MS, TC_MS);
    return this.usb1Ms === TC_MS;
  }
}
