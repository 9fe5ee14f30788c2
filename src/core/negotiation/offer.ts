/** The bearers in the SETUP to a mobile. The gateway is both the HLR and the VMSC of 09.07 10.2.2. */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import type { Bearer, GsmCompatibility, IsdnCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { FAX, fromIsdn, type Preferences } from "./from-isdn.js";
import { isSubscribed, type Subscription } from "./subscription.js";

interface Interrogation {
  readonly isdn: IsdnCompatibility;
  /** The bearers of the called number, under multi-numbering (9.2.2 a). */
  readonly stored: GsmCompatibility | undefined;
  readonly subscription: Subscription | undefined;
  readonly preferences: Preferences;
}

/** HLR case 3, VMSC rule 5 */
function faxBearers({ stored, subscription }: Interrogation): GsmCompatibility {
  if (stored?.bearers.some(({ transfer }) => transfer === "fax")) return stored;
  const alternate = subscription !== undefined && isSubscribed("ts61", subscription);
  return alternate ? { bearers: [{ transfer: "speech" }, FAX], repeat: "circular" } : { bearers: [FAX] };
}

function bearersFor(deduced: Bearer | undefined, interrogation: Interrogation): GsmCompatibility | undefined {
  // HLR cases 1 and 4, VMSC rules 1, 2, 3 and 6
  if (!deduced) return interrogation.stored;
  // HLR case 2, VMSC rule 4
  return deduced === FAX ? faxBearers(interrogation) : { bearers: [deduced] };
}

/** Gives nothing if the mobile is to name the bearer (9.2.2 b). */
export function selectOffer(interrogation: Interrogation): E.Either<Cause, GsmCompatibility | undefined> {
  const { isdn, preferences } = interrogation;
  return pipe(
    fromIsdn(isdn, preferences),
    E.map((deduced) => bearersFor(deduced, interrogation)),
    E.map((gsm) => gsm && { ...gsm, llc: isdn.llc, hlc: isdn.hlc }),
  );
}
