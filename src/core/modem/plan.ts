/** What call control asks of a modem leg (09.07 9.2.1.2). */

import { payloadBits } from "../../../codecs/character-format.js";
import type { ModemOptions, ModemRole, Modulation } from "../../../dsp/modem.js";
import type { CircuitEnd } from "../circuit/circuit.js";

export interface ModemPlan {
  readonly modulation: Modulation;
  readonly role: ModemRole;
  /** The highest line rate allowed. */
  readonly userRate: number;
  /** Settles on whichever modulation the far modem has, up to `modulation`. */
  readonly autobaud?: boolean;
  /** Holds the modem to exactly this modulation and rate, as a transparent call needs (9.2.1.2). */
  readonly fixedRate?: boolean;
  /** Tries V.42 on a synchronous modem. */
  readonly errorControl?: boolean;
  /** Offers V.42bis over V.42. */
  readonly compression?: boolean;
  /** The manual calling procedure: no calling tone. */
  readonly manual?: boolean;
  /** In Hz, for V.22 and V.22bis. */
  readonly guardTone?: 0 | 550 | 1800;
  readonly carrierWaitMs?: number;
}

export function optionsOf(plan: ModemPlan, end: CircuitEnd): ModemOptions {
  const { modulation, role, userRate, guardTone, manual } = plan;
  // A synchronous stream has its rate, and no FSK modem has a clock for it.
  const fixed = plan.fixedRate === true || end.synchronous;
  return {
    modulation,
    role,
    guardTone,
    manual,
    payloadBits: payloadBits(end.format),
    ...(fixed ? { rate: userRate } : { maxRate: userRate, autobaud: plan.autobaud }),
  };
}
