/** The parameters of a digest challenge or its answer (RFC 3261 25.1). */

import { split, trim, type Params } from "./fields.js";

/** Gives nothing for another scheme. Values come without their quotes. */
export function parseDigest(text: string): Params | undefined {
  const list = /^Digest[ \t]+(.*)$/i.exec(text)?.[1];
  if (list === undefined) return undefined;
  return new Map(
    split(list, ",").map((param) => {
      const [name = "", ...rest] = param.split("=");
      const value = trim(rest.join("="));
      const quoted = value.length > 1 && value.startsWith('"') && value.endsWith('"');
      return [trim(name).toLowerCase(), quoted ? value.slice(1, -1).replace(/\\(.)/g, "$1") : value];
    }),
  );
}

/** These are tokens. A challenge's `qop` is a quoted list instead. */
const BARE = ["algorithm", "nc", "stale"];

export function writeDigest(params: Readonly<Record<string, string | undefined>>): string {
  const written = Object.entries(params).flatMap(([name, value]) => {
    if (value === undefined) return [];
    const bare = BARE.includes(name) || (name === "qop" && "response" in params);
    return [`${name}=${bare ? value : `"${value.replace(/["\\]/g, "\\$&")}"`}`];
  });
  return `Digest ${written.join(", ")}`;
}
