import * as E from "fp-ts/lib/Either.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Subscription } from "../negotiation/subscription.js";
import type { MobileNumber, Route, Subscriber } from "./route.js";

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

function firstMatch<Entry>(
  entries: readonly Entry[],
  patternOf: (entry: Entry) => string,
  number: string,
): Entry | undefined {
  const wanted = number.toLowerCase();
  return entries.find((entry) => {
    const pattern = patternOf(entry).toLowerCase();
    // A list of meters may be long, and nearly all of it plain numbers.
    return isPattern(pattern) ? matches(pattern, wanted) : pattern === wanted;
  });
}

export function isPattern(text: string): boolean {
  return /[*?]/.test(text);
}

export function findRoute(routes: readonly Route[], called: string): E.Either<Cause, Route> {
  return E.fromNullable({
    value: CAUSE.noRouteToDestination,
    reason: `No route matches the number ${called}.`,
  })(firstMatch(routes, (route) => route.called, called));
}

export function findNumber(numbers: readonly MobileNumber[], called: string): MobileNumber | undefined {
  return firstMatch(numbers, (number) => number.called, called);
}

/** With no subscribers listed, everybody has every service. Otherwise an unlisted mobile has none. */
export function findSubscription(
  subscribers: readonly Subscriber[],
  mobile: string,
): Subscription | undefined {
  if (subscribers.length === 0) return undefined;
  return firstMatch(subscribers, (subscriber) => subscriber.mobile, mobile)?.services ?? [];
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
