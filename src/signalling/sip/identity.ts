/** Who calls whom, and who may know it (RFC 3261 8.1.1, RFC 3323, RFC 3325). */

import { parseNameAddr } from "../../../codecs/sip/fields.js";
import { header, type SipRequest } from "../../../codecs/sip/message.js";
import { numberOf, numberUri, userUri } from "../../../codecs/sip/number.js";
import type { Dial } from "../../core/call/party.js";
import type { SipPeer } from "../../core/routing/route.js";
import { domainOf, transportParam } from "./next-hop.js";

/** RFC 3323 4.1.1.3 */
const ANONYMOUS = "sip:anonymous@anonymous.invalid";

export interface Addressing {
  readonly uri: string;
  readonly to: string;
  readonly from: string;
  readonly displayName: string;
  /** Whole lines. */
  readonly headers: readonly string[];
}

export function addressingOf({ called, calling, withheld }: Dial, peer: SipPeer, sentBy: string): Addressing {
  const { fromUser, identity, sipI, username } = peer;
  const to = numberUri(called, domainOf(peer.peer));
  // A carrier finds the account by the domain of From.
  const domain = (username ?? fromUser) === undefined ? sentBy : domainOf(peer.peer);
  const trusted =
    identity === "asserted" || (identity === undefined && (sipI === true || fromUser !== undefined));
  const asserted = trusted ? (calling ?? withheld) : undefined;
  const from = fromUser === undefined ? calling && numberUri(calling, domain) : userUri(fromUser, domain);
  return {
    uri: to + transportParam(peer.peer),
    to,
    from: from ?? ANONYMOUS,
    displayName: calling === undefined ? "Anonymous" : "",
    headers: [
      ...(asserted === undefined ? [] : [`P-Asserted-Identity: <${numberUri(asserted, domain)}>`]),
      ...(calling === undefined ? ["Privacy: id"] : []),
    ],
  };
}

export interface Parties {
  readonly called: string;
  /** Nothing when it is not known. */
  readonly calling: string | undefined;
  readonly withheld: boolean;
}

/** RFC 3966 5.1.1: in a telephone number, these marks are only for the eye. */
function numberAt(uri: string): string {
  const user = numberOf(uri);
  return /^tel:|;user=phone\b/i.test(uri) && /^\+?[\d*#().-]+$/.test(user)
    ? user.replace(/[().-]/g, "")
    : user;
}

const numberIn = (nameAddr: string | undefined): string => numberAt(parseNameAddr(nameAddr ?? "")?.uri ?? "");
const isNamed = (number: string): boolean => !/^(anonymous)?$/i.test(number);

export function partiesOf(request: SipRequest, peer: SipPeer): Parties {
  const { uri, from, to, headers } = request;
  const dialled = numberAt(uri);
  // A registrar has replaced the number with our own Contact.
  const toContact = Boolean(peer.register) && dialled === peer.username;
  const called = toContact ? numberIn(header(request, "p-called-party-id")) || numberAt(to.uri) : dialled;
  const claimed = numberAt(from.uri);
  const calling = [...(headers.get("p-asserted-identity") ?? []).map(numberIn), claimed].find(isNamed);
  const privacy = /\b(id|user|header)\b/i.test(headers.get("privacy")?.join(";") ?? "");
  return { called, calling, withheld: privacy || /^anonymous$/i.test(claimed) };
}
