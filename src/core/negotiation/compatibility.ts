/** The low layer compatibility check of a GSM bearer (09.07 8, 9.2, 9.3). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import { isData, type DataBearer, type GsmCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { notImplemented } from "./refusals.js";

type Checked = E.Either<Cause, GsmCompatibility>;

/** What octet 7 asks for. Without it, flow control is out of band, as far as the access lets us know. */
export function flowControlOf({ layer2 }: DataBearer): "xon-xoff" | "none" | undefined {
  return layer2 === "ISO 6429" ? "xon-xoff" : layer2 === "COPnoFlCt" ? "none" : undefined;
}

export function checkReadable(gsm: GsmCompatibility): Checked {
  const unknown = gsm.bearers.find((bearer) => bearer.transfer === "unknown");
  return unknown
    ? notImplemented(`The bearer capability cannot be read: it has ${unknown.problem}.`)
    : E.right(gsm);
}

export function checkPair(gsm: GsmCompatibility): Checked {
  const { bearers, repeat } = gsm;
  if (bearers.length === 1) return E.right(gsm);
  const [data, another] = bearers.filter(isData);
  if (!data || another) return notImplemented("Of two bearers, one has to be speech and the other data.");
  // 10.3
  if (data.transfer === "udi")
    return notImplemented("Speech cannot share a call with unrestricted digital data.");
  // 9.3.2.1
  if (repeat === "sequential" && (bearers[0] === data || data.transfer === "fax"))
    return notImplemented("Speech followed by data has to start with speech, and go on as 3.1 kHz audio.");
  return E.right(gsm);
}

function objection(bearer: DataBearer): string | undefined {
  const { transfer, rateAdaption, accessProtocol, layer2 } = bearer;
  if (bearer.packetMode) return "Packet mode is not supported.";
  if (bearer.halfDuplex) return "Half duplex is not supported.";
  if (accessProtocol && accessProtocol !== "X.21") return `Access by ${accessProtocol} is not supported.`;
  if (layer2 && !flowControlOf(bearer)) return `The layer 2 protocol ${layer2} is not supported.`;
  // Phones differ in what they write here for a modem call, where it has no meaning.
  const adapted = rateAdaption === "V.110" || (rateAdaption === "none" && transfer !== "udi");
  if (adapted) return undefined;
  const named = rateAdaption === "other" ? "V.120 or the like" : rateAdaption;
  return `The bearer's rate adaption is ${named}, and only V.110 is supported.`;
}

export function checkCompatibility(offered: GsmCompatibility): Checked {
  return pipe(
    checkReadable(offered),
    E.flatMap(checkPair),
    E.flatMap((gsm) => {
      const [reason] = gsm.bearers.filter(isData).map(objection);
      return reason === undefined ? E.right(gsm) : notImplemented(reason);
    }),
  );
}
