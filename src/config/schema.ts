/** Every key of the configuration, with its notation and default. A new key is one more line here. */

import * as E from "fp-ts/lib/Either.js";
import * as t from "io-ts";
import { SERVICE_NAMES } from "../core/negotiation/subscription.js";
import { isPattern } from "../core/routing/find-route.js";
import type { SipAddress, SipPeer } from "../core/routing/route.js";
import { mediaAddress, portRange, subnet, tcpListener } from "./addresses.js";
import { adminListener, adminToken, DEFAULT_ADMIN_LISTENER } from "./admin-keys.js";
import type { Config } from "./config.js";
import {
  list,
  mapping,
  named,
  oneOf,
  oneOrList,
  optional,
  problemsOf,
  scalar,
  section,
  unquoted,
  withDefault,
  withRule,
  withShortForm,
} from "./decoders.js";
import { resolveTarget, target } from "./destination.js";
import { nmtKeys } from "./nmt-keys.js";
import type { Problem } from "./problem.js";
import { MOST_CALLS, mscKeys, sipKeys, trunkKeys } from "./sip-keys.js";
import {
  characterFormat,
  dataBearer,
  filePath,
  integer,
  nameIn,
  numberPattern,
  numberPrefix,
  rlpTimer,
  socketPath,
  storedBearer,
  stripCount,
  telephoneNumber,
} from "./values.js";

const DEFAULT_SIP_LISTENER: SipAddress = { transport: "udp", host: "127.0.0.1", port: 5060 };
const MOST_WORKERS = 256;
const MOST_MODEMS = 100_000;
const LONGEST_DRAIN_S = 86_400;
const LONGEST_CARRIER_WAIT_S = 255;

const rewrite = section({
  strip: withDefault(scalar(stripCount), 0),
  prefix: withDefault(scalar(numberPrefix), ""),
});

const treatment = {
  format: optional(scalar(characterFormat)),
  flowControl: optional(oneOf("outband", "xon-xoff", "none")),
  parity: optional(oneOf("strip", "pass")),
  rewrite: optional(section({ called: optional(rewrite), calling: optional(rewrite) })),
};

const subscriber = section({
  mobile: scalar(numberPattern),
  services: oneOrList(oneOf(...SERVICE_NAMES), { mayBeEmpty: true }),
});

const modems = section({
  size: withDefault(scalar(integer(0, MOST_MODEMS)), 240),
  carrierWait: withDefault(scalar(integer(1, LONGEST_CARRIER_WAIT_S)), 60),
  guardTone: withDefault(oneOf<"none" | 550 | 1800>("none", 550, 1800), "none"),
  errorControl: withDefault(oneOf(true, false), true),
  compression: withDefault(oneOf(true, false), true),
});

/** The keys of the mapping at `path`, before anything has been checked. */
function namesAt(input: unknown, ...path: string[]): string[] {
  const found = path.reduce((value, key) => (t.UnknownRecord.is(value) ? value[key] : undefined), input);
  return t.UnknownRecord.is(found) ? Object.keys(found) : [];
}

function seenAt<Peer extends SipPeer>(peer: Peer, fallback: string | undefined): Peer {
  const address = peer.publicAddress ?? fallback;
  return address === undefined ? peer : { ...peer, publicAddress: address === "none" ? undefined : address };
}

/** The names that a value may refer to are those of `input`. Relative paths start from `folder`. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the keys below are the type
export function configKeys(input: unknown, folder: string) {
  const peerNames = namesAt(input, "mobile", "peers");
  const socket = scalar(socketPath(folder));
  const mobileKeys = section({
    mncc: peerNames.length > 0 || namesAt(input, "nmt").length > 0 ? optional(socket) : socket,
    speech: optional(socket),
    peers: named(mscKeys(folder)),
  });
  const mobile = withRule(mobileKeys, "speech", ({ mncc, speech }) => {
    if (speech === undefined || (mncc !== undefined && mncc !== speech)) return undefined;
    return mncc === undefined
      ? "expected this key only beside mobile.mncc, whose speech calls it passes on"
      : "expected a path of its own, found that of mobile.mncc";
  });

  const numberKeys = section({
    called: scalar(numberPattern),
    mobile: optional(scalar(telephoneNumber)),
    bearer: optional(scalar(storedBearer)),
    via: optional(scalar(nameIn("mobile.peers", peerNames))),
    listen: optional(scalar(tcpListener)),
    allow: optional(oneOrList(scalar(subnet))),
    calling: optional(scalar(telephoneNumber)),
    ...treatment,
  });
  const number = withRule(numberKeys, "listen", ({ called, bearer, listen, allow }) => {
    if (allow && !listen) return "expected this key, which allow needs";
    if (listen && isPattern(called))
      return "expected this key only with a single number, found it with a pattern";
    return listen && bearer?.bearers.some(({ transfer }) => transfer === "speech")
      ? "expected this key only with a data bearer, found it with speech"
      : undefined;
  });

  const trunkNames = namesAt(input, "trunks");
  const member = section({
    trunk: scalar(nameIn("trunks", trunkNames)),
    priority: withDefault(scalar(integer(0, 65_535)), 1),
    weight: withDefault(scalar(integer(1, 65_535)), 1),
  });

  const routeKeys = section({
    called: scalar(numberPattern),
    calling: optional(scalar(numberPattern)),
    transfer: optional(oneOrList(oneOf("speech", "udi", "audio", "fax"))),
    connectionElement: optional(oneOf("transparent", "non-transparent")),
    userRate: optional(oneOrList(oneOf<number | "1200/75">(300, 1200, "1200/75", 2400, 4800, 9600, 14400))),
    to: scalar(target({ trunk: trunkNames, group: namesAt(input, "groups") })),
    bearer: optional(scalar(dataBearer)),
    dms: optional(scalar(dataBearer)),
    ...treatment,
  });
  const route = withRule(routeKeys, "parity", ({ to, parity }) =>
    "name" in to && parity
      ? "expected this key only on a route to a host, found it on one to a trunk, which always gets the parity bit"
      : undefined,
  );

  return section({
    mobile,
    nmt: optional(nmtKeys),
    sip: sipKeys(folder),
    rtp: section({
      address: withDefault(scalar(mediaAddress), "127.0.0.1"),
      ports: withDefault(scalar(portRange), { first: 20000, last: 29999 }),
    }),
    admin: section({
      listen: optional(scalar(adminListener)),
      token: optional(unquoted(adminToken(folder))),
    }),
    records: optional(scalar(filePath(folder))),
    trunks: named(trunkKeys(folder)),
    groups: mapping(oneOrList(withShortForm(member, "trunk"))),
    routes: list(route),
    numbers: list(number),
    subscribers: list(subscriber),
    modems,
    rlp: section({
      t1: withDefault(scalar(rlpTimer), 780),
      n2: withDefault(scalar(integer(1, 255)), 6),
      window: withDefault(scalar(integer(1, 61)), 61),
      compression: withDefault(oneOf(true, false), true),
    }),
    maxCalls: optional(scalar(integer(0, MOST_CALLS))),
    drain: withDefault(scalar(integer(0, LONGEST_DRAIN_S)), 60),
    media: section({ workers: optional(scalar(integer(1, MOST_WORKERS))) }),
    log: section({ level: withDefault(oneOf("debug", "info", "warn", "error"), "info") }),
  });
}

export function decodeSchema(input: unknown, folder: string): E.Either<Problem[], Config> {
  const decoded = configKeys(input, folder).decode(input);
  if (E.isLeft(decoded)) return E.left(problemsOf(decoded.left));

  const { groups, ...config } = decoded.right;
  const { admin, records, routes, numbers, rlp, media } = config;
  const { publicAddress, listen = [], ...sip } = config.sip;
  const trunks = config.trunks.map((trunk) => seenAt(trunk, publicAddress));
  // An MSC is on our side of a NAT, unless it is said otherwise.
  const peers = config.mobile.peers.map((peer) => seenAt(peer, undefined));
  const { carrierWait, guardTone, ...pool } = config.modems;
  const needsUdp = [...trunks, ...peers].some(({ proxy, peer }) => (proxy ?? peer).transport === "udp");
  return E.right({
    ...config,
    mobile: { ...config.mobile, peers },
    trunks,
    sip: { ...sip, listen: listen.length === 0 && needsUdp ? [DEFAULT_SIP_LISTENER] : listen },
    admin: (admin.listen ?? admin.token) && { ...admin, listen: admin.listen ?? DEFAULT_ADMIN_LISTENER },
    records,
    routes: routes.map((entry) => ({
      ...entry,
      to: resolveTarget(entry.to, trunks, groups),
      parity: entry.parity ?? "strip",
    })),
    numbers: numbers.map(({ via, ...entry }) => ({
      ...entry,
      ...(via !== undefined && { via: peers.find(({ name }) => name === via)! }),
      parity: entry.parity ?? "strip",
    })),
    modems: { ...pool, carrierWaitMs: 1000 * carrierWait, guardTone: guardTone === "none" ? 0 : guardTone },
    rlp: { t1Ms: rlp.t1, n2: rlp.n2, window: rlp.window, compression: rlp.compression },
    media: { ...media, workers: media.workers },
  });
}
