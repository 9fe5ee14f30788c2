/** The keys of `sip`, and of a trunk or an MSC on SIP. */

import * as E from "fp-ts/lib/Either.js";
import type { SipSettings } from "../core/routing/peer-options.js";
import type { SipPeer, Trunk } from "../core/routing/route.js";
import { nameServer, publicAddress, sipAddress, subnet } from "./addresses.js";
import {
  oneOf,
  oneOrList,
  optional,
  scalar,
  section,
  shaped,
  SWITCH,
  unquoted,
  withDefault,
  withRule,
  type Decoder,
  type Parser,
} from "./decoders.js";
import { belongTogether, certificates, password, privateKey } from "./secrets.js";
import { anyOf, integerShape, wordsShape } from "./shapes.js";
import { integer } from "./values.js";

const DAY_S = 86_400;
const USUAL_REGISTRATION_S = 600;
/** RFC 4028 4 */
const SESSION_INTERVAL_S = { least: 90, usual: 1800 };
export const MOST_CALLS = 1_000_000;

const userName: Parser<string> = (text) =>
  /^[!#-[\]-~]{1,128}$/.test(text)
    ? E.right(text)
    : E.left("a user name of ASCII characters, with no space, quote or backslash");

/** Seconds, with `true` for the usual number and `false` for 0. */
function secondsOrSwitch(least: number, usual: number): Parser<number> {
  const off = [...SWITCH.false, "0"];
  const shape = anyOf(wordsShape([true, false, 0], [...SWITCH.true, ...off]), integerShape(least, DAY_S));
  return shaped(shape, (text) => {
    if (SWITCH.true.includes(text.toLowerCase())) return E.right(usual);
    if (off.includes(text.toLowerCase())) return E.right(0);
    return E.mapLeft((expected: string) => `true, false, or seconds as ${expected}`)(
      integer(least, DAY_S)(text),
    );
  });
}

type Keys<Peer> = Omit<Peer, "name">;

function peerSection(folder: string, more: Record<string, Decoder<unknown>>): Decoder<Keys<SipPeer>> {
  const keys = section({
    peer: scalar(sipAddress("peer")),
    ...more,
    proxy: optional(scalar(sipAddress("peer"))),
    publicAddress: optional(scalar(publicAddress)),
    username: optional(scalar(userName)),
    authUsername: optional(scalar(userName)),
    password: optional(unquoted(password(folder))),
    register: optional(scalar(secondsOrSwitch(1, USUAL_REGISTRATION_S))),
    fromUser: optional(scalar(userName)),
    identity: optional(oneOf("from", "asserted")),
    allow: optional(oneOrList(scalar(subnet))),
    challenge: optional(
      section({
        username: scalar(userName),
        password: unquoted(password(folder)),
        algorithms: withDefault(oneOrList(oneOf("MD5", "SHA-256")), ["MD5", "SHA-256"]),
      }),
    ),
    sipI: optional(oneOf(true, false)),
    latch: optional(oneOf(true, false)),
    sessionTimer: optional(scalar(secondsOrSwitch(SESSION_INTERVAL_S.least, SESSION_INTERVAL_S.usual))),
    probe: optional(scalar(secondsOrSwitch(1, 10))),
    maxCalls: optional(scalar(integer(0, MOST_CALLS))),
    callRate: optional(scalar(integer(1, MOST_CALLS))),
  }) as Decoder<Keys<SipPeer>>;
  return withRule(keys, "username", (peer) => {
    const needing = (["password", "register", "authUsername"] as const).find((key) => peer[key]);
    return needing && !peer.username ? `expected this key, which ${needing} needs` : undefined;
  });
}

export const mscKeys = (folder: string): Decoder<Keys<SipPeer>> =>
  peerSection(folder, { nmt: optional(oneOf(true, false)) });

export function trunkKeys(folder: string): Decoder<Keys<Trunk>> {
  return peerSection(folder, {
    codecs: withDefault(oneOrList(oneOf("PCMA", "PCMU", "CLEARMODE")), ["PCMA", "PCMU"]),
    withoutClearmode: withDefault(oneOf("refuse", "modem"), "refuse"),
  }) as Decoder<Keys<Trunk>>;
}

export function sipKeys(folder: string): Decoder<Partial<SipSettings> & { readonly publicAddress?: string }> {
  const tlsKeys = section({
    certificate: optional(scalar(certificates(folder))),
    key: optional(unquoted(privateKey(folder))),
    ca: optional(scalar(certificates(folder))),
    verifyClients: withDefault(oneOf(true, false), false),
  });
  const tls = withRule(tlsKeys, "key", ({ certificate, key }) => {
    if (certificate === undefined || !key)
      return certificate || key ? "expected both certificate and key, or neither" : undefined;
    return belongTogether(certificate, key)
      ? undefined
      : "expected the key of the certificate, found another";
  });
  const keys = section({
    listen: optional(oneOrList(scalar(sipAddress("listener")), { mayBeEmpty: true })),
    publicAddress: optional(scalar(publicAddress)),
    tls: optional(tls),
    dns: optional(oneOrList(scalar(nameServer))),
    maxConnections: optional(scalar(integer(1, MOST_CALLS))),
  });
  return withRule(keys, "listen", (sip) =>
    sip.listen?.some(({ transport }) => transport === "tls") && !sip.tls?.key
      ? "expected sip.tls with a certificate and key, for the tls address"
      : undefined,
  );
}
