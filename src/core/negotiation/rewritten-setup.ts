/** Calls to mobiles through an MSC that writes the SETUP's bearer itself, as OsmoMSC does (docs/osmocom.md). */

import * as E from "fp-ts/lib/Either.js";
import { isData, type DataBearer, type GsmCompatibility } from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { FORMAT_8N1, formatName, payloadBits } from "../../../codecs/character-format.js";
import type { Access } from "./access.js";
import { withData } from "./negotiate.js";
import { incompatible, notImplemented } from "./refusals.js";

const USUAL = {
  synchronous: false,
  userRate: 9600,
  format: FORMAT_8N1,
  connectionElement: "non-transparent",
} as const;
const USUAL_DIGITAL: DataBearer = { ...USUAL, transfer: "udi", rateAdaption: "V.110", modem: "none" };
const USUAL_ANALOGUE: DataBearer = {
  ...USUAL,
  transfer: "audio",
  rateAdaption: "none",
  modem: "autobauding",
};

/** A SETUP without a bearer would go out as speech, so single numbering gets what nearly every device takes. */
export function offerDespiteRewrite(
  wanted: GsmCompatibility | undefined,
  digital: boolean,
  access: Access,
): E.Either<Cause, GsmCompatibility> {
  if (!wanted) return E.right({ bearers: [digital ? USUAL_DIGITAL : USUAL_ANALOGUE] });
  return wanted.repeat && wanted.bearers.every(({ transfer }) => transfer !== "fax")
    ? notImplemented(`${access.name} cannot change between speech and data.`)
    : E.right(wanted);
}

/** The mobile answers what it was told, not what we asked for. This gives its answer in our terms. */
export function confirmedDespiteRewrite(
  offered: GsmCompatibility,
  confirmed: GsmCompatibility | undefined,
  access: Access,
): E.Either<Cause, GsmCompatibility | undefined> {
  const ours = offered.bearers.find(isData);
  const theirs = confirmed?.bearers.find(isData);
  if (!ours) return E.right(confirmed);

  const format = theirs?.format ?? FORMAT_8N1;
  const untouched = formatName(format) === "8N1";
  // 7E1 passes through a mobile that is set to 8N1, but a character of another length does not.
  if (untouched && !ours.synchronous && payloadBits(ours.format) !== payloadBits(format)) {
    const reason = `The call needs ${formatName(ours.format)}, and ${access.name} has told the mobile 8N1.`;
    return incompatible(reason);
  }
  if (!confirmed || !theirs) return E.right(confirmed);
  const sameRate = theirs.userRate === ours.userRate;
  return E.right(
    withData(confirmed, {
      ...theirs,
      // MNCC reports one stop bit for two.
      format: untouched ? ours.format : { ...format, stopBits: ours.format.stopBits },
      modem:
        theirs.modem === "none" && sameRate && theirs.transfer === ours.transfer ? ours.modem : theirs.modem,
    }),
  );
}
