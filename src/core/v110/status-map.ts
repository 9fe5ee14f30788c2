/** Maps status between V.110 frames and the circuit. A terminal ignores data that follows S going OFF, so that waits for the data. */

import { STATUS, statusOctet } from "../../../codecs/v110.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import type { UserSource } from "./transparent-transmitter.js";

/** Sets the lines that a party's frames show. */
export function setLines({ fromParty, synchronous }: CircuitEnd, sa: boolean, sb: boolean, x: boolean): void {
  const waiting = !synchronous && fromParty.length > 0;
  fromParty.sa = sa || (fromParty.sa && waiting);
  fromParty.sb = sb || (fromParty.sb && waiting);
  fromParty.x = x;
}

/** The status octet that follows `previous`. With `stop`, X is OFF whatever the other leg says. */
export function nextStatus(end: CircuitEnd, source: UserSource, previous: number, stop: boolean): number {
  const { sa, sb, x } = end.toParty;
  const status = statusOctet(sa, sb, x && !stop);
  return !end.synchronous && source.idleMs === 0 ? status & (previous | STATUS.x) : status;
}
