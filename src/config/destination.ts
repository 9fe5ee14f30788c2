/** Where a route leads: the `to` key. */

import * as E from "fp-ts/lib/Either.js";
import type { Destination, Host, Trunk } from "../core/routing/route.js";
import { parseEndpoint, splitScheme } from "./addresses.js";
import type { Parser } from "./decoders.js";
import { alternatives, quote } from "./problem.js";

/** A trunk is only named at first, so that a fault in the trunk is not blamed on its routes as well. */
type Target = Exclude<Destination, { kind: "trunk" }> | { readonly kind: "trunk"; readonly name: string };

type Kind = (rest: string, form: string, trunkNames: readonly string[]) => E.Either<string, Target>;

const host =
  (kind: Host["kind"]): Kind =>
  (rest, form) =>
    E.flatMap(parseEndpoint(rest, form, "peer"), ({ address, port }) =>
      E.right({ kind, host: address, port }),
    );

const trunk: Kind = (rest, form, trunkNames) => {
  const alike = trunkNames.filter((name) => name.toLowerCase() === rest.toLowerCase());
  const name = alike.length === 1 ? alike[0] : alike.find((candidate) => candidate === rest);
  if (name !== undefined) return E.right({ kind: "trunk", name });
  const defined = trunkNames.length === 0 ? "there is none" : alternatives(trunkNames.map(quote));
  return E.left(`${form} with a name from trunks (${defined})`);
};

const KINDS: Readonly<Record<string, Kind>> = {
  "tcp:HOST:PORT": host("tcp"),
  "telnet:HOST:PORT": host("telnet"),
  "rfc2217:HOST:PORT": host("rfc2217"),
  "trunk:NAME": trunk,
};

export function target(trunkNames: readonly string[]): Parser<Target> {
  return (text) => {
    const { scheme, rest } = splitScheme(text);
    const form = Object.keys(KINDS).find((candidate) => candidate.startsWith(`${scheme}:`));
    return form === undefined
      ? E.left(alternatives(Object.keys(KINDS)))
      : KINDS[form]!(rest, form, trunkNames);
  };
}

export function resolveTarget(to: Target, trunks: readonly Trunk[]): Destination {
  return to.kind === "trunk" ? { kind: "trunk", trunk: trunks.find(({ name }) => name === to.name)! } : to;
}
