/** Digest authentication, as the side that is asked (RFC 3261 22, RFC 7616, RFC 8760). */

import { createHash } from "node:crypto";
import { parseDigest, writeDigest } from "../../../codecs/sip/digest.js";
import type { Params } from "../../../codecs/sip/fields.js";
import type { SipResponse } from "../../../codecs/sip/message.js";
import type { SipPeer } from "../../core/routing/route.js";
import { randomToken } from "./sipjs-patches.js";

const HASHES = new Map([
  ["md5", "md5"],
  ["sha-256", "sha256"],
  ["sha-512-256", "sha512-256"],
]);
/** A proxy and the server behind it may each ask, and one of them may find its nonce stale. */
const MOST_CHALLENGES = 3;

export const algorithmOf = (params: Params): string => (params.get("algorithm") ?? "MD5").toLowerCase();
const hashOf = (params: Params): string | undefined => HASHES.get(algorithmOf(params).replace(/-sess$/, ""));

/** RFC 7616 3.4.1. `params` are those of the Authorization header, and name a hash that we have. */
export function digestOf(params: Params, method: string, password: string): string {
  const field = (name: string): string => params.get(name) ?? "";
  const hash = (...parts: string[]): string =>
    createHash(hashOf(params)!).update(parts.join(":"), "latin1").digest("hex");
  const secret = hash(field("username"), field("realm"), Buffer.from(password).toString("latin1"));
  const key = algorithmOf(params).endsWith("-sess") ? hash(secret, field("nonce"), field("cnonce")) : secret;
  const counted = params.has("qop") ? [field("nc"), field("cnonce"), field("qop")] : [];
  return hash(key, field("nonce"), ...counted, hash(method, field("uri")));
}

function isUsable(challenge: Params | undefined): challenge is Params {
  if (!challenge?.has("nonce") || hashOf(challenge) === undefined) return false;
  return (
    challenge
      .get("qop")
      ?.split(",")
      .some((qop) => qop.trim().toLowerCase() === "auth") ?? true
  );
}

interface Accepted {
  readonly header: string;
  readonly challenge: Params;
  uses: number;
}

/** The credentials of one request, over all the times that it is sent. */
export class Authorization {
  /** Why the last challenge was not taken up, as a clause. */
  objection = "";

  private readonly accepted = new Map<string, Accepted>();
  private challenges = 0;

  constructor(private readonly peer: SipPeer) {}

  /** Whether the request should be sent again. */
  take({ status, headers }: SipResponse): boolean {
    if (status !== 401 && status !== 407) return false;
    if (!this.peer.password) return this.object("it has no username and password in the configuration");
    let [usable, fresh] = [false, false];
    for (const [asking, header] of [
      ["www-authenticate", "Authorization"],
      ["proxy-authenticate", "Proxy-Authorization"],
    ] as const) {
      // RFC 8760 2.4: the topmost that we support.
      const challenge = headers.get(asking)?.map(parseDigest).find(isUsable);
      if (!challenge) continue;
      const key = `${header} ${challenge.get("realm")}`;
      usable = true;
      fresh ||= !this.accepted.has(key) || challenge.get("stale")?.toLowerCase() === "true";
      this.accepted.set(key, { header, challenge, uses: 0 });
    }
    if (!usable) return this.object("its challenge is of a kind that is not supported");
    return fresh && ++this.challenges <= MOST_CHALLENGES
      ? true
      : this.object("did not accept the username and password");
  }

  /** Whole lines. */
  headers(method: string, uri: string): string[] {
    const { authUsername, username, password } = this.peer;
    return [...this.accepted.values()].map((each) => {
      const { header, challenge } = each;
      const session = challenge.has("qop") || algorithmOf(challenge).endsWith("-sess");
      const fields = {
        username: authUsername ?? username,
        realm: challenge.get("realm") ?? "",
        nonce: challenge.get("nonce"),
        uri,
        algorithm: challenge.get("algorithm"),
        opaque: challenge.get("opaque"),
        ...(session && { cnonce: randomToken() }),
        ...(challenge.has("qop") && { qop: "auth", nc: (++each.uses).toString(16).padStart(8, "0") }),
      };
      const given = Object.entries(fields).filter(
        (entry): entry is [string, string] => entry[1] !== undefined,
      );
      return `${header}: ${writeDigest({ ...fields, response: digestOf(new Map(given), method, password!()) })}`;
    });
  }

  private object(why: string): false {
    this.objection = why;
    return false;
  }
}
