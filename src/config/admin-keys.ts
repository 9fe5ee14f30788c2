/** The values under `admin`. */

import * as E from "fp-ts/lib/Either.js";
import type { Endpoint } from "../core/call/party.js";
import type { Secret } from "../core/routing/peer-options.js";
import { HOST_PORT, parseEndpoint } from "./addresses.js";
import { shaped, type Parser } from "./decoders.js";
import { password } from "./secrets.js";
import { anyOf, integerShape, textShape } from "./shapes.js";

export const DEFAULT_ADMIN_LISTENER: Endpoint = { address: "127.0.0.1", port: 8080 };

/** A port alone is on loopback. */
export const adminListener = shaped(anyOf(textShape(HOST_PORT), integerShape(0, 65_535)), (text) =>
  parseEndpoint(
    /^\d+$/.test(text) ? `${DEFAULT_ADMIN_LISTENER.address}:${text}` : text,
    "HOST:PORT",
    "listener",
  ),
);

/** Wrong tokens are not counted, since a count could lock the operator out. So guessing must be hopeless. */
const SHORTEST_TOKEN = 16;

/** It travels in an HTTP header. */
export function adminToken(folder: string): Parser<Secret> {
  return (text) =>
    E.flatMap(
      E.mapLeft((expected: string) => expected.replace("password", "token"))(password(folder)(text)),
      (token) => {
        if (!/^[!-~]+$/.test(token())) return E.left("a token of ASCII characters with no space");
        return token().length < SHORTEST_TOKEN
          ? E.left(`a token of at least ${SHORTEST_TOKEN} characters; make one with: openssl rand -hex 24`)
          : E.right(token);
      },
    );
}
