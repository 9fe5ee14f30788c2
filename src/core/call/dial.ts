/** What a trunk or a called mobile is told of a call. */

import { otherSide } from "../circuit/circuit.js";
import { rewritten } from "../routing/find-route.js";
import type { DialMedia } from "./party.js";
import type { Admitted, Effect, MobileEnd, TrunkEnd } from "./types.js";

export function dialEffect(
  { setup, admission }: Admitted,
  callee: MobileEnd | TrunkEnd,
  media: DialMedia,
): Effect {
  const { rewrite } = admission.treatment;
  // A prefix alone is no number, unless it is meant to replace the whole.
  const known = setup.calling !== "" || rewrite?.calling?.strip === Infinity;
  const number = (known && rewritten(setup.calling, rewrite?.calling)) || undefined;
  const identity = setup.withheld
    ? { calling: undefined, ...(number && { withheld: number }) }
    : { calling: number };
  const common = { type: "dial", side: otherSide(admission.caller), ...identity, media } as const;
  if (callee.kind === "mobile")
    return {
      ...common,
      to: { kind: "mobile", via: callee.access.via, gsm: callee.access.nmt ? undefined : callee.offered },
      called: callee.number,
    };
  return {
    ...common,
    to: { kind: "trunk", trunk: callee.trunk, isdn: callee.isdn },
    called: rewritten(setup.called, rewrite?.called),
    ...(callee.others?.length && { hasFallback: true }),
  };
}
