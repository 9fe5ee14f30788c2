import type { Party } from "../core/call/party.js";
import type { CallRecord } from "../core/call/record.js";
import type { Call } from "../core/call/types.js";
import type { Side } from "../core/circuit/circuit.js";

/** Follows the switchboard's calls. It must not throw. */
export interface CallObserver {
  /** The caller, which comes before anything else, and each party that is dialled. */
  joined?(call: Call, side: Side, party: Party): void;
  /** After each step of call control, before its effects. */
  changed?(call: Call): void;
  ended?(record: CallRecord): void;
}
