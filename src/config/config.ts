/** A checked configuration, with its defaults filled in. docs/configuration.md describes each key. */

import type * as E from "fp-ts/lib/Either.js";
import type { Endpoint } from "../core/call/party.js";
import type { parseCbst } from "../core/negotiation/cbst.js";
import type { Route, SipAddress, Trunk } from "../core/routing/route.js";

type Bearer = Extract<ReturnType<typeof parseCbst>, E.Right<unknown>>["right"];

export interface Config {
  /** `mncc`, like `records`, is an absolute path. */
  readonly mobile: { readonly mncc: string };
  readonly sip: { readonly listen: readonly SipAddress[] };
  readonly rtp: {
    readonly address: string;
    readonly ports: { readonly first: number; readonly last: number };
  };
  readonly admin: { readonly listen: Endpoint } | undefined;
  readonly records: string | undefined;
  readonly trunks: readonly Trunk[];
  readonly routes: readonly Route[];
  readonly numbers: readonly { readonly called: string; readonly mobile: string; readonly bearer: Bearer }[];
  /** The bounds of what the gateway agrees to in XID. */
  readonly rlp: {
    readonly t1Ms: number;
    readonly n2: number;
    readonly window: number;
    readonly compression: boolean;
  };
  readonly media: { readonly workers: number | undefined };
  readonly log: { readonly level: "debug" | "info" | "warn" | "error" };
}
