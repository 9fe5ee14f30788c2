/** Who may use the page and the API. Each check throws a `Refusal`. */

import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIPv4 } from "node:net";
import type { Secret } from "../core/routing/peer-options.js";
import { Refusal } from "./reply.js";

export const NEEDS_TOKEN =
  "admin.listen is not on loopback, so the page and the API are off until admin.token is set.";

export function isLoopback(address: string): boolean {
  const v4 = address.replace(/^::ffff:/, "");
  return address === "::1" || (isIPv4(v4) && v4.startsWith("127."));
}

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

export class Guard {
  /** `name` is the host in `admin.listen`, and `loopback` says what it turned out to be. */
  constructor(
    private readonly name: string,
    private readonly loopback: boolean,
    private readonly token: Secret | undefined,
  ) {}

  /** The page's own files hold no data, so a link from elsewhere may lead to them, and they need no token. */
  checkPage(headers: IncomingHttpHeaders): void {
    if (this.token) return;
    if (!this.loopback) throw new Refusal(403, NEEDS_TOKEN);
    this.checkHost(headers);
  }

  checkApi(headers: IncomingHttpHeaders): void {
    this.checkPage(headers);
    const { origin, host, authorization = "" } = headers;
    // Another port of the same host is "same-site", and as foreign as any other.
    const site = headers["sec-fetch-site"] ?? "none";
    const ours = origin === undefined || origin.replace(/^https?:\/\//, "") === host?.toLowerCase();
    if (!ours || (site !== "none" && site !== "same-origin"))
      throw new Refusal(403, "The API does not answer another site's page.");
    if (!this.token) return;
    const given = /^Bearer +(.+)$/i.exec(authorization)?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), digest(this.token()))) return;
    const sentence = given === undefined ? "This gateway needs its admin token." : "The token is wrong.";
    throw new Refusal(401, sentence, { "WWW-Authenticate": 'Bearer realm="iwf"' });
  }

  /** Scrapers and health checks may use any name for us, and no token. Only a browser has its `Host` checked. */
  checkProbe(headers: IncomingHttpHeaders): void {
    const browser = headers["user-agent"]?.startsWith("Mozilla/") && headers["accept-language"] !== undefined;
    if (browser && this.loopback && !this.token) this.checkHost(headers);
  }

  /** A site can point its own name at 127.0.0.1, and is then the same origin as we are (DNS rebinding). */
  private checkHost({ host = "" }: IncomingHttpHeaders): void {
    const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([^:]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
    const name = bracketed ?? plain ?? "";
    if (name === "localhost" || name === this.name || isLoopback(name)) return;
    throw new Refusal(403, "Use localhost or a loopback address. Any other name needs admin.token.");
  }
}
