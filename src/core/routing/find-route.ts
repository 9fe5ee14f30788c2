import * as E from "fp-ts/lib/Either.js";
import { isData, type Bearer } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Subscription } from "../negotiation/subscription.js";
import type { MobileNumber, Rewrite, Route, Subscriber } from "./route.js";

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

export function fits(pattern: string, number: string): boolean {
  const [wanted, given] = [pattern.toLowerCase(), number.toLowerCase()];
  // A list of meters may be long, and nearly all of it plain numbers.
  return isPattern(wanted) ? matches(wanted, given) : wanted === given;
}

export function isPattern(text: string): boolean {
  return /[*?]/.test(text);
}

interface Wanted {
  readonly called: string;
  readonly calling: string;
  /** Of two, the one for data. */
  readonly bearer: Bearer | undefined;
}

export function isNarrowed({ calling, transfer, connectionElement, userRate }: Route): boolean {
  return [calling, transfer, connectionElement, userRate].some((each) => each !== undefined);
}

function takes(route: Route, { called, calling, bearer }: Wanted): boolean {
  const data = bearer && isData(bearer) ? bearer : undefined;
  return (
    fits(route.called, called) &&
    (route.calling === undefined || fits(route.calling, calling)) &&
    (route.transfer?.some((transfer) => transfer === bearer?.transfer) ?? true) &&
    (route.userRate?.some((rate) => rate === data?.userRate) ?? true) &&
    (route.connectionElement === undefined || route.connectionElement === data?.connectionElement)
  );
}

export function findRoute(routes: readonly Route[], wanted: Wanted): E.Either<Cause, Route> {
  const route = routes.find((each) => takes(each, wanted));
  if (route) return E.right(route);
  const narrowly = routes.some(({ called }) => fits(called, wanted.called))
    ? " for this caller and bearer"
    : "";
  return E.left({
    value: CAUSE.noRouteToDestination,
    reason: `No route matches the number ${wanted.called}${narrowly}.`,
  });
}

export function rewritten(number: string, rule: Rewrite | undefined): string {
  return rule ? rule.prefix + number.slice(rule.strip) : number;
}

export function findNumber(numbers: readonly MobileNumber[], called: string): MobileNumber | undefined {
  const found = numbers.find((number) => fits(number.called, called));
  const rule = found?.rewrite?.called;
  return found && rule ? { mobile: rewritten(called, rule), ...found } : found;
}

/** With no subscribers listed, everybody has every service. Otherwise an unlisted mobile has none. */
export function findSubscription(
  subscribers: readonly Subscriber[],
  mobile: string,
): Subscription | undefined {
  if (subscribers.length === 0) return undefined;
  return subscribers.find((subscriber) => fits(subscriber.mobile, mobile))?.services ?? [];
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
