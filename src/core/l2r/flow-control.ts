/** Flow control of the relay, towards the mobile and towards the fixed network (09.07 9.2.4.5). */

import type { CircuitEnd } from "../circuit/circuit.js";
import type { FlowControl } from "../routing/route.js";

const XON = 0x11;
const XOFF = 0x13;

/**
 * Out of band, the fixed side needs nothing from here: a leg that can hold its party back does so when the
 * channel is full.
 */
export class FlowController {
  /** "Flow control active" is to be sent over the radio (9.2.4.5.2). */
  stopPeer = false;
  /** No data is to be sent over the radio. */
  stoppedByPeer = false;

  private receiveCongested = false;
  private transmitCongested = false;
  private sentXoff = false;

  constructor(
    private readonly kind: FlowControl,
    private readonly end: CircuitEnd,
  ) {
    if (kind !== "xon-xoff") return;
    // They take effect as they arrive, not when their turn in the buffer comes, and never cross the radio.
    end.toParty.intercept = (symbol) => {
      if (symbol !== XON && symbol !== XOFF) return false;
      end.fromParty.halted = symbol === XOFF;
      return true;
    };
  }

  /** `peerActive` is the X bit from the radio. */
  step(peerActive: boolean): void {
    if (this.kind === "none") return;
    const { fromParty, toParty } = this.end;
    this.receiveCongested = fromParty.congested(this.receiveCongested);
    this.stopPeer = this.receiveCongested || fromParty.halted || !toParty.x;
    this.stoppedByPeer = peerActive;
    if (this.kind === "outband") return;

    // 9.2.4.5.1
    this.transmitCongested = toParty.congested(this.transmitCongested);
    const xoff = this.transmitCongested || peerActive;
    if (xoff !== this.sentXoff) fromParty.expedite(xoff ? XOFF : XON);
    this.sentXoff = xoff;
  }
}
