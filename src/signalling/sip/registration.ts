/** Keeps the gateway registered with one peer (RFC 3261 10.2). */

import { Core } from "sip.js";
import { parseNameAddr } from "../../../codecs/sip/fields.js";
import { numberIn, type SipResponse } from "../../../codecs/sip/message.js";
import { userUri } from "../../../codecs/sip/number.js";
import type { RegistrationState } from "../../core/routing/peer-state.js";
import type { SipPeer } from "../../core/routing/route.js";
import { PING } from "./connection.js";
import { sawPeer, type DialContext } from "./context.js";
import { runErrand, type ErrandOutcome } from "./errand.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./link.js";
import { domainOf, transportParam } from "./next-hop.js";
import { nameOf } from "./peer-name.js";
import { ALLOW } from "./screening.js";
import { randomToken } from "./sipjs-patches.js";
import { Timers } from "./timers.js";

const RETRY_MS = { first: 2_000, longest: 120_000 };
/** A carrier locks an account that keeps sending a wrong password. */
const REFUSED_RETRY_MS = 300_000;
const LONGEST_EXPIRY_S = 86_400;
const CHECK_MS = 2_000;
/** Under the 30 s for which many a NAT keeps a UDP binding. */
const CHECKS_PER_PING = 12;

/** A registrar may add parameters to a binding, or leave ours out. */
const bare = (uri: string): string => uri.toLowerCase().replace(/[;?][^@]*$/, "");

export class Registration {
  state: RegistrationState = { state: "pending", reason: "The registrar has not answered yet." };

  private readonly timers = new Timers();
  private readonly series = { callId: randomToken(), cseq: 0 };
  private expires: number;
  private contact = "";
  private retryMs = RETRY_MS.first;
  private readonly peerName: string;
  private registered = false;
  private stopped = false;

  constructor(
    private readonly peer: SipPeer,
    private readonly context: DialContext,
    after: Promise<unknown>,
  ) {
    this.peerName = nameOf(peer);
    this.expires = peer.register!;
    void after.then(() => this.stopped || this.register());
  }

  /** Removes the binding, so that the peer sends no more calls here. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.state = { state: "removed", reason: "The gateway has withdrawn it." };
    this.timers.stopAll();
    if (!this.registered) return;
    this.registered = false;
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      this.send(0),
      new Promise((resolve) => (timer = setTimeout(resolve, LIMITS.closeMs))),
    ]);
    clearTimeout(timer);
  }

  private send(expires: number): Promise<ErrandOutcome> {
    const { peer: address, username = "" } = this.peer;
    const record = userUri(username, domainOf(address));
    const headers = (sentBy: string, link: Link): string[] => {
      const contact = userUri(username, sentBy) + transportParam(link);
      // A new connection may have another port, and the old binding would take calls to nowhere.
      const old =
        this.contact === "" || this.contact === contact ? [] : [`Contact: <${this.contact}>;expires=0`];
      this.contact = contact;
      return [`Contact: <${contact}>`, ...old, `Expires: ${expires}`, ALLOW];
    };
    const uri = `sip:${domainOf(address)}${transportParam(address)}`;
    const { series } = this;
    const errand = {
      method: "REGISTER",
      uri,
      to: record,
      from: record,
      series,
      headers,
      waitMs: Core.Timers.TIMER_F,
    };
    return runErrand(this.peer, errand, this.context);
  }

  private register(): void {
    this.timers.stopAll();
    void this.send(this.expires).then((outcome) => this.take(outcome));
  }

  private take({ response, link, problem }: ErrandOutcome): void {
    if (this.stopped) return;
    if (response) sawPeer(this.context, this.peer, "up", "It responded to the last REGISTER.");
    else sawPeer(this.context, this.peer, "down", `It ${problem}.`);
    const least = response?.status === 423 ? (numberIn(response, "min-expires") ?? 0) : 0;
    if (least > this.expires && least <= LONGEST_EXPIRY_S) {
      this.expires = least;
      this.register();
      return;
    }
    const granted = response && response.status < 300 ? this.granted(response) : 0;
    this.registered = granted > 0;
    if (link && this.registered) {
      this.say("registered", `${this.peerName} has registered us as ${this.peer.username}.`);
      this.retryMs = RETRY_MS.first;
      // In time for a refresh that takes as long as any request may.
      this.timers.after(Math.max(500 * granted, 1000 * granted - Core.Timers.TIMER_F), () => this.register());
      this.watch(link);
      return;
    }
    const why = response && response.status < 300 ? "granted it no time" : problem;
    this.say("failed", `The registration has failed. ${this.peerName} ${why}.`);
    const refused = [401, 403, 407].includes(response?.status ?? 0);
    const asked = Math.min(1000 * ((response && numberIn(response, "retry-after")) ?? 0), REFUSED_RETRY_MS);
    this.timers.after(refused ? REFUSED_RETRY_MS : Math.max(asked, this.retryMs), () => this.register());
    this.retryMs = Math.min(2 * this.retryMs, RETRY_MS.longest);
  }

  /** 10.2.4 */
  private granted(response: SipResponse): number {
    const bindings = response.headers.get("contact")?.map(parseNameAddr) ?? [];
    const ours = bindings.find((each) => each && bare(each.uri) === bare(this.contact));
    // A registrar that sees us behind a NAT may have rewritten the only one.
    const seconds = (ours ?? (bindings.length === 1 ? bindings[0] : undefined))?.params.get("expires") ?? "";
    return Math.min(
      /^\d+$/.test(seconds) ? Number(seconds) : (numberIn(response, "expires") ?? this.expires),
      this.expires,
    );
  }

  /** Keeps a NAT's binding open, and notices a closed connection, on which no call could come. */
  private watch(link: Link, checks = 1): void {
    this.timers.after(CHECK_MS, () => {
      if (link.broken) {
        this.register();
        return;
      }
      if (checks % CHECKS_PER_PING === 0) void link.send(PING);
      this.watch(link, checks + 1);
    });
  }

  /** Only changes are logged. */
  private say(state: "registered" | "failed", reason: string): void {
    if (reason !== this.state.reason) this.context.log[state === "failed" ? "warn" : "info"](reason);
    this.state = { state, reason };
  }
}
