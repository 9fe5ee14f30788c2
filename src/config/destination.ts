/** Where a route leads: the `to` key. */

import * as E from "fp-ts/lib/Either.js";
import type { Destination, Host, Trunk } from "../core/routing/route.js";
import { parseEndpoint, splitScheme } from "./addresses.js";
import type { Parser } from "./decoders.js";
import { alternatives } from "./problem.js";
import { nameIn, telephoneNumber } from "./values.js";

/** A trunk is only named at first, so that a fault in the trunk is not blamed on its routes as well. */
type Target = Exclude<Destination, { kind: "trunk" }> | { readonly kind: "trunk"; readonly name: string };

type Kind = (rest: string, form: string, trunkNames: readonly string[]) => E.Either<string, Target>;

const host =
  (kind: Host["kind"]): Kind =>
  (rest, form) =>
    E.flatMap(parseEndpoint(rest, form, "peer"), ({ address, port }) =>
      E.right({ kind, host: address, port }),
    );

const trunk: Kind = (rest, form, trunkNames) =>
  E.bimap(
    (expected: string) => `${form} with ${expected}`,
    (name: string): Target => ({ kind: "trunk", name }),
  )(nameIn("trunks", trunkNames)(rest));

const mobile: Kind = (rest, form) =>
  E.bimap(
    () => `${form} with a telephone number`,
    (number: string): Target => ({ kind: "mobile", number }),
  )(telephoneNumber(rest));

const KINDS: Readonly<Record<string, Kind>> = {
  "tcp:HOST:PORT": host("tcp"),
  "telnet:HOST:PORT": host("telnet"),
  "rfc2217:HOST:PORT": host("rfc2217"),
  "trunk:NAME": trunk,
  "mobile:NUMBER": mobile,
};

export function target(trunkNames: readonly string[]): Parser<Target> {
  return (text) => {
    if (text.toLowerCase() === "mobile") return E.right({ kind: "mobile" });
    const { scheme, rest } = splitScheme(text);
    const form = Object.keys(KINDS).find((candidate) => candidate.startsWith(`${scheme}:`));
    return form === undefined
      ? E.left(alternatives([...Object.keys(KINDS), "mobile"]))
      : KINDS[form]!(rest, form, trunkNames);
  };
}

export function resolveTarget(to: Target, trunks: readonly Trunk[]): Destination {
  return to.kind === "trunk" ? { kind: "trunk", trunk: trunks.find(({ name }) => name === to.name)! } : to;
}
