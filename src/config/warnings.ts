/** What is valid, and still unlikely to be what the author wants. */

import type { Config } from "./config.js";
import { quote, type Problem } from "./problem.js";

function shadowed(key: string, patterns: readonly (string | undefined)[]): Problem[] {
  const firstWith = new Map<string, number>();
  return patterns.flatMap((text, i) => {
    if (text === undefined) return [];
    const pattern = text.replace(/\*+/g, "*");
    const earlier = firstWith.get(pattern) ?? firstWith.get("*");
    if (earlier === undefined) {
      firstWith.set(pattern, i);
      return [];
    }
    const message = `never used, because ${key}[${earlier}] (${quote(patterns[earlier]!)}) takes its calls first`;
    return [{ path: [key, i], message }];
  });
}

export function warningsAbout({ routes, numbers, subscribers }: Config): Problem[] {
  const warnings = [
    ...shadowed(
      "routes",
      routes.map(({ called }) => called),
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
