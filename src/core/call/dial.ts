/** What a trunk or a called mobile is told of a call. */

import { otherSide } from "../circuit/circuit.js";
import type { DialMedia } from "./party.js";
import type { Admitted, Effect, MobileEnd, TrunkEnd } from "./types.js";

export function dialEffect(
  { setup, admission }: Admitted,
  callee: MobileEnd | TrunkEnd,
  media: DialMedia,
): Effect {
  const calling = setup.withheld || setup.calling === "" ? undefined : setup.calling;
  const common = { type: "dial", side: otherSide(admission.caller), calling, media } as const;
  return callee.kind === "trunk"
    ? { ...common, to: { kind: "trunk", trunk: callee.trunk, isdn: callee.isdn }, called: setup.called }
    : {
        ...common,
        to: { kind: "mobile", via: callee.access.via, gsm: callee.offered },
        called: callee.number,
      };
}
