/** Every key of the configuration, with its notation and default. A new key is one more line here. */

import * as E from "fp-ts/lib/Either.js";
import * as t from "io-ts";
import { parseCbst } from "../core/negotiation/cbst.js";
import { parseFormat } from "../core/routing/format.js";
import type { SipAddress } from "../core/routing/route.js";
import { mediaAddress, parseEndpoint, portRange, sipAddress } from "./addresses.js";
import type { Config } from "./config.js";
import {
  list,
  named,
  oneOf,
  oneOrList,
  optional,
  problemsOf,
  scalar,
  section,
  withDefault,
  withRule,
} from "./decoders.js";
import { resolveTarget, target } from "./destination.js";
import type { Problem } from "./problem.js";
import { filePath, integer, numberPattern, rlpTimer, socketPath, telephoneNumber } from "./values.js";

const DEFAULT_SIP_LISTENER: SipAddress = { transport: "udp", host: "127.0.0.1", port: 5060 };
const MOST_WORKERS = 256;

const trunk = section({
  peer: scalar(sipAddress("peer")),
  codecs: withDefault(oneOrList(oneOf("PCMA", "PCMU", "CLEARMODE")), ["PCMA", "PCMU"]),
});

const number = section({
  called: scalar(telephoneNumber),
  mobile: scalar(telephoneNumber),
  bearer: scalar(parseCbst),
});

function trunkNamesIn(input: unknown): string[] {
  return t.UnknownRecord.is(input) && t.UnknownRecord.is(input.trunks) ? Object.keys(input.trunks) : [];
}

/** Relative paths start from `folder`. */
export function decodeSchema(input: unknown, folder: string): E.Either<Problem[], Config> {
  const routeKeys = section({
    called: scalar(numberPattern),
    to: scalar(target(trunkNamesIn(input))),
    format: optional(scalar(parseFormat)),
    flowControl: withDefault(oneOf("outband", "xon-xoff", "none"), "outband"),
    parity: optional(oneOf("strip", "pass")),
  });
  const route = withRule(routeKeys, "parity", ({ to, parity }) =>
    to.kind === "trunk" && parity
      ? "expected this key only on a route to a host, found it on one to a trunk, which always gets the parity bit"
      : undefined,
  );

  const decoded = section({
    mobile: section({ mncc: scalar(socketPath(folder)) }),
    sip: section({ listen: optional(oneOrList(scalar(sipAddress("listener")), { mayBeEmpty: true })) }),
    rtp: section({
      address: withDefault(scalar(mediaAddress), "127.0.0.1"),
      ports: withDefault(scalar(portRange), { first: 20000, last: 29999 }),
    }),
    admin: section({ listen: optional(scalar((text) => parseEndpoint(text, "HOST:PORT", "listener"))) }),
    records: optional(scalar(filePath(folder))),
    trunks: named(trunk),
    routes: list(route),
    numbers: list(number),
    rlp: section({
      t1: withDefault(scalar(rlpTimer), 780),
      n2: withDefault(scalar(integer(1, 255)), 6),
      window: withDefault(scalar(integer(1, 61)), 61),
      compression: withDefault(oneOf(true, false), true),
    }),
    media: section({ workers: optional(scalar(integer(1, MOST_WORKERS))) }),
    log: section({ level: withDefault(oneOf("debug", "info", "warn", "error"), "info") }),
  }).decode(input);
  if (E.isLeft(decoded)) return E.left(problemsOf(decoded.left));

  const { sip, admin, records, trunks, routes, rlp, media } = decoded.right;
  const listen = sip.listen ?? [];
  return E.right({
    ...decoded.right,
    sip: { ...sip, listen: listen.length === 0 && trunks.length > 0 ? [DEFAULT_SIP_LISTENER] : listen },
    admin: admin.listen && { ...admin, listen: admin.listen },
    records,
    routes: routes.map((entry) => ({
      ...entry,
      to: resolveTarget(entry.to, trunks),
      parity: entry.parity ?? "strip",
    })),
    rlp: { t1Ms: rlp.t1, n2: rlp.n2, window: rlp.window, compression: rlp.compression },
    media: { ...media, workers: media.workers },
  });
}
