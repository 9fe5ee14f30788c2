/** Watches one peer with OPTIONS (RFC 3261 11), so that no call has to wait for one that is down. */

import type { SipPeer } from "../../core/routing/route.js";
import type { Health } from "../health.js";
import type { DialContext } from "./context.js";
import { runErrand, type ErrandOutcome } from "./errand.js";
import { LIMITS } from "./limits.js";
import { domainOf, transportParam } from "./next-hop.js";
import { nameOf } from "./peer-name.js";
import { ACCEPT } from "./screening.js";

const MISSES_UNTIL_DOWN = 2;

export class Probe {
  private misses = 0;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly peer: SipPeer,
    private readonly health: Health,
    private readonly context: DialContext,
  ) {
    this.ask();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private ask(): void {
    const { peer: address, probe = 0 } = this.peer;
    const uri = `sip:${domainOf(address)}${transportParam(address)}`;
    const waitMs = Math.min(1000 * probe, LIMITS.failoverMs);
    const errand = { method: "OPTIONS", uri, to: uri, headers: () => [ACCEPT], waitMs };
    const nextAt = performance.now() + 1000 * probe;
    void runErrand(this.peer, errand, this.context).then((outcome) => {
      if (this.stopped) return;
      this.take(outcome);
      this.timer = setTimeout(() => this.ask(), Math.max(0, nextAt - performance.now()));
    });
  }

  /** A refusal shows that the peer is there, unless it is 503 or a proxy's time-out. */
  private take({ response, problem }: ErrandOutcome): void {
    const { health, context, peer } = this;
    if (response && response.status !== 503 && response.status !== 408) {
      this.misses = 0;
      if (health.state === "down") context.log.info(`${nameOf(peer)} is up again.`);
      health.set("up", "It answers OPTIONS.");
    } else if (++this.misses >= MISSES_UNTIL_DOWN && health.set("down", `It ${problem}.`))
      context.log.warn(`${nameOf(peer)} is down: it ${problem}.`);
  }
}
