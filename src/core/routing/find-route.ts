import * as E from "fp-ts/lib/Either.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Destination, Route } from "./route.js";

/** Takes time in proportion to both lengths, whatever the pattern. */
function matches(pattern: string, number: string): boolean {
  // reached[n]: the pattern so far can stand for the first n characters.
  let reached = Array.from({ length: number.length + 1 }, (_, n) => n === 0);
  for (const token of pattern) {
    const before = reached;
    const first = before.indexOf(true);
    if (first < 0) return false;
    reached = before.map((_, n) =>
      token === "*" ? n >= first : before[n - 1] === true && (token === "?" || token === number[n - 1]),
    );
  }
  return reached[number.length] === true;
}

/** The first match wins. */
export function findRoute(routes: readonly Route[], called: string): E.Either<Cause, Route> {
  const route = routes.find((candidate) => matches(candidate.called.toLowerCase(), called.toLowerCase()));
  return route
    ? E.right(route)
    : E.left({ value: CAUSE.noRouteToDestination, reason: `No route matches the number ${called}.` });
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** As the configuration writes it. */
export function describeDestination(to: Destination): string {
  return to.kind === "trunk" ? `trunk:${to.trunk.name}` : `${to.kind}:${hostAndPort(to.host, to.port)}`;
}
