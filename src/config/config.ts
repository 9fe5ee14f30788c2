/** A checked configuration, with its defaults filled in. docs/configuration.md describes each key. */

import type { Endpoint } from "../core/call/party.js";
import type { ModemSettings } from "../core/negotiation/modems.js";
import type { NmtSettings } from "../core/nmt/mtx/settings.js";
import type { Secret, SipSettings } from "../core/routing/peer-options.js";
import type { MobileNumber, Route, SipPeer, Subscriber, Trunk } from "../core/routing/route.js";

export interface Config {
  /** `mncc` and `speech`, like `records`, are absolute paths. There is `mncc`, a peer or `nmt`. */
  readonly mobile: { readonly mncc?: string; readonly speech?: string; readonly peers: readonly SipPeer[] };
  readonly nmt?: NmtSettings;
  readonly sip: SipSettings;
  readonly rtp: {
    readonly address: string;
    readonly ports: { readonly first: number; readonly last: number };
  };
  readonly admin: { readonly listen: Endpoint; readonly token?: Secret } | undefined;
  readonly records: string | undefined;
  readonly trunks: readonly Trunk[];
  readonly routes: readonly Route[];
  readonly numbers: readonly MobileNumber[];
  readonly subscribers: readonly Subscriber[];
  readonly modems: ModemSettings;
  /** The bounds of what the gateway agrees to in XID. */
  readonly rlp: {
    readonly t1Ms: number;
    readonly n2: number;
    readonly window: number;
    readonly compression: boolean;
  };
  readonly maxCalls?: number;
  /** In seconds. */
  readonly drain: number;
  readonly media: { readonly workers: number | undefined };
  readonly log: { readonly level: "debug" | "info" | "warn" | "error" };
}
