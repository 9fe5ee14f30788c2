/** What is valid, and still unlikely to be what the author wants. */

import type { Route } from "../core/routing/route.js";
import type { Config } from "./config.js";
import { quote, type Problem } from "./problem.js";

function shadowedRoutes(routes: readonly Route[]): Problem[] {
  const firstWith = new Map<string, number>();
  return routes.flatMap(({ called }, i) => {
    const pattern = called.replace(/\*+/g, "*");
    const earlier = firstWith.get(pattern) ?? firstWith.get("*");
    if (earlier === undefined) {
      firstWith.set(pattern, i);
      return [];
    }
    const message = `never used, because routes[${earlier}] (${quote(routes[earlier]!.called)}) takes its calls first`;
    return [{ path: ["routes", i], message }];
  });
}

export function warningsAbout({ routes, numbers }: Config): Problem[] {
  const warnings = shadowedRoutes(routes);
  if (routes.length === 0) {
    warnings.push({ path: ["routes"], message: "there are no routes, so every call will be refused" });
  }
  if (numbers.length > 0) {
    warnings.push({ path: ["numbers"], message: "calls to mobiles are not served by this version" });
  }
  return warnings;
}
