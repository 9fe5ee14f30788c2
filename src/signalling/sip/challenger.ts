/** Digest authentication, as the side that asks. A challenge leaves no state behind, so strangers cannot fill a table. */

import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { parseDigest, writeDigest } from "../../../codecs/sip/digest.js";
import type { Params } from "../../../codecs/sip/fields.js";
import type { SipRequest } from "../../../codecs/sip/message.js";
import type { Reply } from "../../../codecs/sip/response.js";
import type { SipPeer } from "../../core/routing/route.js";
import { algorithmOf, digestOf } from "./digest.js";
import { LIMITS } from "./limits.js";
import { randomToken } from "./sipjs-patches.js";

const REALM = "iwf-gateway";

function same(a: string, b: string): boolean {
  return a.length === b.length && timingSafeEqual(Buffer.from(a, "latin1"), Buffer.from(b, "latin1"));
}

export function credentialsIn({ headers }: SipRequest): Params | undefined {
  return headers
    .get("authorization")
    ?.map(parseDigest)
    .find((params) => params?.get("realm") === REALM);
}

export class Challenger {
  private readonly key = randomBytes(32);
  /** Each nonce and count that has admitted a call, with when it runs out, oldest first. */
  private readonly used = new Map<string, number>();

  challenge(peers: readonly SipPeer[], source: string, stale = false): Reply {
    const issued = `${Math.floor(performance.now())}-${randomToken()}`;
    const nonce = `${issued}-${this.seal(issued, source)}`;
    const algorithms = new Set(peers.flatMap(({ challenge }) => challenge?.algorithms ?? []));
    const headers = [...algorithms].map((algorithm) => {
      const params = { realm: REALM, nonce, qop: "auth", algorithm, stale: stale ? "true" : undefined };
      return `WWW-Authenticate: ${writeDigest(params)}`;
    });
    return { status: 401, phrase: "Unauthorized", headers };
  }

  /** "stale" is a nonce that we did not give to this source, or the right password with one that is old or used. */
  verify(
    credentials: Params,
    method: string,
    { challenge }: SipPeer,
    source: string,
  ): "right" | "stale" | "wrong" {
    const field = (name: string): string => credentials.get(name) ?? "";
    const [time = "", salt = "", seal = ""] = field("nonce").split("-");
    // Before the password: from a forged address, a guess must neither be answered nor be held against its owner.
    if (!same(seal, this.seal(`${time}-${salt}`, source))) return "stale";
    if (challenge?.username !== field("username")) return "wrong";
    if (!challenge.algorithms.some((name) => name.toLowerCase() === algorithmOf(credentials))) return "wrong";
    if (!same(digestOf(credentials, method, challenge.password()), field("response").toLowerCase()))
      return "wrong";

    const [now, endsAt] = [performance.now(), Number(time) + LIMITS.nonceMs];
    if (endsAt < now) return "stale";

    for (const [use, end] of this.used) {
      if (end >= now) break;
      this.used.delete(use);
    }
    // Without `qop` the count is not covered by the digest, so it proves nothing.
    const use = `${salt} ${credentials.has("qop") ? field("nc").slice(0, 8) : ""}`;
    if (this.used.has(use) || this.used.size >= LIMITS.usedNonces) return "stale";
    this.used.set(use, now + LIMITS.nonceMs);
    return "right";
  }

  private seal(issued: string, source: string): string {
    return createHmac("sha256", this.key).update(`${issued} ${source}`).digest("hex").slice(0, 32);
  }
}
