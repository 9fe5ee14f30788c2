/** The selection of a modem from the pool (09.07 9.2.1.1, 9.2.3). */

import * as E from "fp-ts/lib/Either.js";
import type { DataBearer, ModemType } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import type { Modulation } from "../../../dsp/modem.js";
import type { ModemPlan } from "../legs/modem-leg.js";
import { notImplemented } from "./refusals.js";

export interface ModemSettings {
  readonly size: number;
  readonly carrierWaitMs: number;
  /** In Hz, or 0 for none. */
  readonly guardTone: 0 | 550 | 1800;
  /** V.42, and V.42bis over it, in non-transparent calls. */
  readonly errorControl: boolean;
  readonly compression: boolean;
}

export type ModemChoice = Pick<ModemPlan, "modulation" | "userRate" | "autobaud" | "fixedRate">;

type UserRate = DataBearer["userRate"];

interface PoolModem {
  readonly modulation: Modulation;
  /** The modem types of a bearer that it serves. */
  readonly types: readonly ModemType[];
  readonly rates: readonly UserRate[];
}

/** From the slowest to the fastest. */
const POOL: readonly PoolModem[] = [
  { modulation: "V.21", types: ["V.21"], rates: [300] },
  { modulation: "V.23", types: ["V.23"], rates: ["1200/75"] },
  { modulation: "V.22", types: ["V.22"], rates: [1200] },
  { modulation: "V.22bis", types: ["V.22bis"], rates: [1200, 2400] },
  { modulation: "V.26ter", types: ["V.26ter"], rates: [1200, 2400] },
  { modulation: "V.32", types: ["V.32"], rates: [4800, 9600] },
  // The bearer capability has no code for it, and says V.32 with a higher rate in octet 6d.
  { modulation: "V.32bis", types: ["V.32"], rates: [14400] },
];

const UNNAMED: readonly ModemType[] = ["none", "undefined", "autobauding"];
/** These have one speed, and no handshake by which a far modem could follow us to another. */
const FSK: readonly ModemType[] = ["V.21", "V.23"];

const lineRate = (rate: UserRate): number => (rate === "1200/75" ? 1200 : rate);

/** The usual modem for a rate, as in AT+CBST. */
export function modemFor(rate: UserRate): ModemType {
  if (rate === "1200/75") return "V.23";
  return rate <= 300 ? "V.21" : rate <= 1200 ? "V.22" : rate <= 2400 ? "V.22bis" : "V.32";
}

/** The fastest up to a rate, and ready to follow the far end to any slower one. */
function autobauding(limit: number): ModemChoice {
  const usable = POOL.flatMap(({ modulation, rates }) =>
    rates.flatMap((rate) => (rate !== "1200/75" && rate <= limit ? [{ modulation, userRate: rate }] : [])),
  );
  return { ...usable.reduce((a, b) => (b.userRate > a.userRate ? b : a)), autobaud: true };
}

export const FASTEST_MODEM = autobauding(Infinity);

export function selectModem(bearer: DataBearer): E.Either<Cause, ModemChoice> {
  const { userRate } = bearer;
  const type = UNNAMED.includes(bearer.modem) ? modemFor(userRate) : bearer.modem;

  const buffered = bearer.connectionElement === "non-transparent";
  // No automode knows it, so it has only its own two rates to choose from.
  if (buffered && type === "V.26ter" && userRate === 2400) return E.right({ modulation: type, userRate });
  if (buffered && !FSK.includes(type) && type !== "V.26ter") {
    // Table 6A, note 10: with compression the line may be faster than the radio.
    return E.right(
      bearer.compression === true && type === "V.32" ? FASTEST_MODEM : autobauding(lineRate(userRate)),
    );
  }

  const modem = POOL.find(({ types, rates }) => types.includes(type) && rates.includes(userRate));
  return modem
    ? E.right({ modulation: modem.modulation, userRate: lineRate(userRate), fixedRate: true })
    : notImplemented(`The call needs modem ${type} at ${userRate} bit/s, which the pool does not have.`);
}
