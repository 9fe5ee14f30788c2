/** What a called mobile may change in its CALL CONFIRMED (09.07 9.2.2, 9.3.1.3). */

import * as E from "fp-ts/lib/Either.js";
import { pipe } from "fp-ts/lib/function.js";
import {
  isData,
  type DataBearer,
  type GsmCompatibility,
  type IsdnCompatibility,
} from "../../../codecs/bearer.js";
import type { Cause } from "../../../codecs/cause.js";
import { formatName, payloadBits } from "../../../codecs/character-format.js";
import { checkReadable, flowControlOf } from "./compatibility.js";
import { describeBearer } from "./describe.js";
import { isdnTerminal } from "./isdn-terminal.js";
import { incompatible } from "./refusals.js";

interface Confirmation {
  readonly offered: GsmCompatibility | undefined;
  readonly confirmed: GsmCompatibility | undefined;
  readonly isdn: IsdnCompatibility;
  /** Whether the access passes on octet 7, without which the mobile's flow control is not known. */
  readonly wholeElement: boolean;
}

/** The parameters that are not negotiable. The order of two bearers is. */
function serviceKey({ bearers, repeat }: GsmCompatibility): string {
  const data = bearers.find(isData);
  // 9.3.1.3: alternate speech and fax may become fax only.
  if (!data || data.transfer === "fax") return data?.transfer ?? "speech";
  return [data.transfer, data.synchronous, repeat].join();
}

function mismatch(bearer: DataBearer, { isdn, wholeElement }: Confirmation): string | undefined {
  const terminal = isdnTerminal(isdn);
  if (!terminal) return undefined;
  const { userRate, flowControl } = terminal;
  if (
    !bearer.synchronous &&
    (terminal.payloadBits ?? payloadBits(bearer.format)) !== payloadBits(bearer.format)
  )
    return `The mobile has chosen ${formatName(bearer.format)}, and the caller's characters have another length.`;
  if (bearer.connectionElement === "transparent") {
    return (userRate ?? bearer.userRate) === bearer.userRate
      ? undefined
      : `The caller has ${userRate} bit/s, and the mobile has chosen a transparent ${bearer.userRate}.`;
  }
  // Table 6B, note 15
  const outband = flowControlOf(bearer) === undefined;
  if (!wholeElement || terminal.transfer !== "udi" || (flowControl ?? outband) === outband) return undefined;
  return outband
    ? "The mobile has chosen out-of-band flow control, which the caller's adapter does not accept."
    : "The caller's adapter has out-of-band flow control, and the mobile has chosen another kind.";
}

/** Gives the bearers that now apply. */
export function checkConfirmed(confirmation: Confirmation): E.Either<Cause, GsmCompatibility> {
  const { offered, confirmed } = confirmation;
  if (!confirmed)
    return offered ? E.right(offered) : incompatible("The mobile was asked for a bearer, and named none.");
  return pipe(
    checkReadable(confirmed),
    E.flatMap((gsm) => {
      if (offered && serviceKey(offered) !== serviceKey(gsm)) {
        const [ours, theirs] = [offered, gsm].map(({ bearers }) => bearers.map(describeBearer).join(" and "));
        return incompatible(
          `The mobile was offered ${ours}, and has answered with another service: ${theirs}.`,
        );
      }
      const data = gsm.bearers.find(isData);
      const reason = data && mismatch(data, confirmation);
      return reason === undefined ? E.right(gsm) : incompatible(reason);
    }),
  );
}
