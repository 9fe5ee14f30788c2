/** What is valid, and still unlikely to be what the author wants. */

import { isNarrowed } from "../core/routing/find-route.js";
import type { Config } from "./config.js";
import { quote, type Problem } from "./problem.js";

/** An entry that is `narrowed` can be hidden, but hides no other. */
function shadowed(
  key: string,
  patterns: readonly (string | undefined)[],
  narrowed: readonly boolean[] = [],
): Problem[] {
  const firstWith = new Map<string, number>();
  return patterns.flatMap((text, i) => {
    if (text === undefined) return [];
    const pattern = text.replace(/\*+/g, "*");
    const earlier = firstWith.get(pattern) ?? firstWith.get("*");
    if (earlier === undefined) {
      if (!narrowed[i]) firstWith.set(pattern, i);
      return [];
    }
    const message = `never used, because ${key}[${earlier}] (${quote(patterns[earlier]!)}) takes its calls first`;
    return [{ path: [key, i], message }];
  });
}

const isLoopback = (host: string): boolean => /^(127\.|::1$|localhost$)/.test(host);

/** The defaults are on loopback, which no carrier can reach. */
function outOfReach({ trunks, sip, rtp }: Config): Problem[] {
  return trunks.flatMap(({ name, peer, proxy }) => {
    const { transport, host } = proxy ?? peer;
    if (isLoopback(host)) return [];
    const sockets = sip.listen.filter((address) => address.transport === "udp");
    const keys = [
      ...(transport === "udp" && sockets.every((address) => isLoopback(address.host)) ? ["sip.listen"] : []),
      ...(isLoopback(rtp.address) ? ["rtp.address"] : []),
    ];
    const message = `unless ${host} is this machine, it needs an address that it can reach in ${keys.join(" and ")}`;
    return keys.length === 0 ? [] : [{ path: ["trunks", name], message }];
  });
}

export function warningsAbout(config: Config): Problem[] {
  const { routes, numbers, subscribers } = config;
  const warnings = [
    ...outOfReach(config),
    ...shadowed(
      "routes",
      routes.map(({ called }) => called),
      routes.map(isNarrowed),
    ),
    // A number with a port is used by that port, wherever it stands.
    ...shadowed(
      "numbers",
      numbers.map(({ called, listen }) => (listen ? undefined : called)),
    ),
    ...shadowed(
      "subscribers",
      subscribers.map(({ mobile }) => mobile),
    ),
  ];
  if (routes.length === 0 && numbers.length === 0) {
    warnings.push({ path: ["routes"], message: "there are no routes, so every call will be refused" });
  }
  return warnings;
}
