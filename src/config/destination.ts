/** Where a route leads: the `to` key. */

import * as E from "fp-ts/lib/Either.js";
import type { Destination, GroupMember, Host, Trunk } from "../core/routing/route.js";
import { HOST_PORT, parseEndpoint, schemes, splitScheme } from "./addresses.js";
import { shaped, type Parser } from "./decoders.js";
import { alternatives } from "./problem.js";
import { anyCase, textShape } from "./shapes.js";
import { nameIn, telephoneNumber } from "./values.js";

/** A trunk is only named at first, so that a fault in the trunk is not blamed on its routes as well. */
type Target =
  | Exclude<Destination, { kind: "trunk" | "group" }>
  | { readonly kind: "trunk" | "group"; readonly name: string };

type Names = Readonly<Record<"trunk" | "group", readonly string[]>>;

type Kind = (rest: string, form: string, names: Names) => E.Either<string, Target>;

const host =
  (kind: Host["kind"]): Kind =>
  (rest, form) =>
    E.flatMap(parseEndpoint(rest, form, "peer"), ({ address, port }) =>
      E.right({ kind, host: address, port }),
    );

const defined =
  (kind: keyof Names): Kind =>
  (rest, form, names) =>
    E.bimap(
      (expected: string) => `${form} with ${expected}`,
      (name: string): Target => ({ kind, name }),
    )(nameIn(`${kind}s`, names[kind])(rest));

const mobile: Kind = (rest, form) =>
  E.bimap(
    () => `${form} with a telephone number`,
    (number: string): Target => ({ kind: "mobile", number }),
  )(telephoneNumber(rest));

const KINDS: Readonly<Record<string, Kind>> = {
  "tcp:HOST:PORT": host("tcp"),
  "telnet:HOST:PORT": host("telnet"),
  "rfc2217:HOST:PORT": host("rfc2217"),
  "trunk:NAME": defined("trunk"),
  "group:NAME": defined("group"),
  "mobile:NUMBER": mobile,
};

const OUTLINE = Object.keys(KINDS)
  .map((form) => schemes(splitScheme(form).scheme) + (form.endsWith(":HOST:PORT") ? HOST_PORT : ".+"))
  .join("|");

export function target(names: Names): Parser<Target> {
  return shaped(textShape(`${OUTLINE}|${anyCase("mobile")}`), (text) => {
    if (text.toLowerCase() === "mobile") return E.right({ kind: "mobile" });
    const { scheme, rest } = splitScheme(text);
    const form = Object.keys(KINDS).find((candidate) => candidate.startsWith(`${scheme}:`));
    return form === undefined
      ? E.left(alternatives([...Object.keys(KINDS), "mobile"]))
      : KINDS[form]!(rest, form, names);
  });
}

type Member = Omit<GroupMember, "trunk"> & { readonly trunk: string };

export function resolveTarget(
  to: Target,
  trunks: readonly Trunk[],
  groups: ReadonlyMap<string, readonly Member[]>,
): Destination {
  if (!("name" in to)) return to;
  const trunk = (wanted: string): Trunk => trunks.find(({ name }) => name === wanted)!;
  if (to.kind === "trunk") return { kind: "trunk", trunk: trunk(to.name) };
  return {
    kind: "group",
    members: groups.get(to.name)!.map((member) => ({ ...member, trunk: trunk(member.trunk) })),
  };
}
