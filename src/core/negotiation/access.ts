/** What the way to a mobile can carry. Negotiation is told this, so that no adapter holds a bearer rule. */

import type { DataBearer } from "../../../codecs/bearer.js";
import type { SipPeer } from "../routing/route.js";

export interface Access {
  /** As the operator knows it, for the reasons of refusals. */
  readonly name: string;
  /** Without it, the MSC on MNCC. */
  readonly via?: SipPeer;
  /** Why it carries no data calls at all, if that is so. */
  readonly noData?: string;
  readonly userRates: readonly DataBearer["userRate"][];
  /** It assigns a transparent channel to a mobile that offers both, without waiting for our choice. */
  readonly assignsAlone: boolean;
  /** Its SETUP to a mobile always has one bearer, with 8N1 and no modem type, whatever we ask for. */
  readonly rewritesSetup: boolean;
  /** Its mobiles are NMT ones, which name no bearer: on our own exchange's lines, or behind another exchange. */
  readonly nmt?: "line" | "sip";
}

/** Any other rate it would turn into transparent 2400 without a word. See docs/osmocom.md. */
export const OSMO_MSC: Access = {
  name: "OsmoMSC",
  userRates: [300, 1200, 2400, 4800, 9600],
  assignsAlone: true,
  rewritesSetup: true,
};

export const SIP_ACCESS: Access = {
  name: "An MSC on SIP",
  userRates: [...OSMO_MSC.userRates, "1200/75", 14400],
  assignsAlone: false,
  rewritesSetup: false,
};

export const NMT_LINE: Access = { ...SIP_ACCESS, name: "The NMT exchange", nmt: "line" };

export function accessVia(via: SipPeer | undefined): Access {
  return via ? { ...SIP_ACCESS, name: `MSC ${via.name}`, via, ...(via.nmt && { nmt: "sip" }) } : OSMO_MSC;
}
