/** The GSM bearer of a call from the ISDN: table 6B and its notes (09.07 10.2.2). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import type { GsmFields } from "../../../codecs/bearer-fields.js";
import { bearerOf } from "../../../codecs/bearer-ie.js";
import type { Bearer, ConnectionElement, IsdnCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { firstReserved } from "../../../codecs/octet-groups.js";
import { ISDN_LAYOUT, type IsdnElement, type IsdnFields } from "../../../codecs/q931.js";
import { applicable, asksForFax, autobauds, isExhaustive } from "./isdn-terminal.js";
import { modemFor } from "./modems.js";
import { incompatible, notImplemented } from "./refusals.js";
import { TABLE_6B } from "./table-6b.js";
import { lookUp } from "./table.js";

/** What the ISDN cannot say, and the network chooses (notes 1 and 16). */
export interface Preferences {
  readonly connectionElement: ConnectionElement;
  readonly compression: boolean;
  readonly userRate: NonNullable<GsmFields["userRate"]>;
}

export const FAX: Bearer = bearerOf({
  transfer: "fax",
  rateAdaption: "none",
  synchronous: true,
  userRate: 9600,
  connectionElement: "transparent",
  modem: "none",
});

const MAPPED = TABLE_6B.map(({ from }) => from).filter((name) => name !== "layer2");

function unsupported(what: string): E.Either<Cause, never> {
  return notImplemented(`The caller's ISDN bearer has ${what}, which GSM does not support.`);
}

function byTable(element: IsdnElement): E.Either<Cause, GsmFields> {
  // Note 16: with in-band negotiation the modem type is ignored.
  const names = autobauds(element.values) ? MAPPED.filter((name) => name !== "modem") : MAPPED;
  const reserved = firstReserved(element, names);
  if (reserved !== undefined) return unsupported(`the reserved ${reserved}`);
  if (element.values.mode === undefined) return unsupported("no octet 4");
  // Notes 8 and 10: layers 2 and 3 are not mapped.
  const fields: IsdnFields = Object.fromEntries(names.map((name) => [name, element.values[name]]));
  const mapped = lookUp(TABLE_6B, fields);
  return E.isRight(mapped) ? mapped : unsupported(`${ISDN_LAYOUT[mapped.left].label} ${fields[mapped.left]}`);
}

function withNotes(isdn: IsdnFields, mapped: GsmFields, preferences: Preferences): E.Either<Cause, Bearer> {
  const digital = isdn.transfer === "udi";
  // Note 1. There is no non-transparent synchronous service for a circuit.
  const connectionElement = isdn.synchronous ? "transparent" : preferences.connectionElement;
  const buffered = connectionElement !== "transparent";
  const compression = buffered && preferences.compression;

  // Note 16
  if (isdn.userRate === "E bits" && (digital || !isdn.negotiation))
    return unsupported("a user rate that is left to the E bits or to in-band negotiation");
  if (digital && isdn.negotiation) return unsupported("in-band negotiation of unrestricted digital data");
  // Note 19
  if (isdn.userRate === 19200 && !(digital && compression))
    return notImplemented(
      "A caller's 19200 bit/s needs unrestricted digital data, non-transparent with compression.",
    );
  // Note 15
  if (isdn.flowControlTx && !isdn.flowControlRx)
    return incompatible(
      "The caller needs flow control to send and cannot accept it, and GSM has only both or neither.",
    );

  const userRate = mapped.userRate ?? preferences.userRate;
  const negotiated = buffered ? "autobauding" : modemFor(userRate);
  return E.right(
    bearerOf({
      ...mapped,
      // Note 11
      rateAdaption: (digital && mapped.rateAdaption) || "none",
      userRate,
      connectionElement,
      compression,
      // Notes 7 and 16
      modem: digital ? "none" : autobauds(isdn) ? negotiated : mapped.modem,
      // Note 14
      ...((digital || !isdn.synchronous) && { nicTx: false, nicRx: false }),
    }),
  );
}

/** Gives nothing if no basic service can be deduced (cases 1 and 4 of 10.2.2). */
export function fromIsdn(
  isdn: IsdnCompatibility,
  preferences: Preferences,
): E.Either<Cause, Bearer | undefined> {
  const element = applicable(isdn);
  if (!element) return E.right(undefined);
  const { values } = element;
  // Note 3. A fax machine's modems are not those of the table.
  if (asksForFax(isdn, values)) return E.right(FAX);
  return pipe(
    byTable(element),
    E.flatMap((mapped): E.Either<Cause, Bearer | undefined> => {
      if (mapped.transfer === "speech") return E.right({ transfer: "speech" });
      if (mapped.rateAdaption === "X.31" && !mapped.userRate)
        return notImplemented("Packet calls are not supported.");
      // Note 2
      return isExhaustive(values) ? withNotes(values, mapped, preferences) : E.right(undefined);
    }),
  );
}
