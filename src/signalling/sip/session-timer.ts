/** Session timers (RFC 4028): who refreshes a call and how often, and its end if nobody does. */

import { parseParams } from "../../../codecs/sip/fields.js";
import { header, lists, numberIn, type SipRequest, type SipResponse } from "../../../codecs/sip/message.js";
import type { Reply } from "../../../codecs/sip/response.js";
import { Timers } from "./timers.js";

/** Clause 4 */
export const MIN_SE = 90;
export const USUAL_INTERVAL = 1800;
/** What a peer has settled on is followed, within these. */
const INTERVALS = { least: 2, most: 86_400 };

export interface Agreement {
  /** In seconds. */
  readonly interval: number;
  readonly weRefresh: boolean;
}

function sessionExpires(
  message: SipRequest | SipResponse,
): { interval: number; refresher: string } | undefined {
  const interval = numberIn(message, "session-expires");
  if (interval === undefined) return undefined;
  const refresher =
    parseParams(header(message, "session-expires")!).params.get("refresher")?.toLowerCase() ?? "";
  return { interval: Math.min(Math.max(interval, INTERVALS.least), INTERVALS.most), refresher };
}

const supportsTimer = (request: SipRequest): boolean =>
  lists(request, "supported", "timer") || lists(request, "require", "timer");

/** Clause 9, for a first INVITE. */
export function tooBrief(request: SipRequest): Reply | undefined {
  const brief = (sessionExpires(request)?.interval ?? MIN_SE) < MIN_SE && supportsTimer(request);
  return brief
    ? { status: 422, phrase: "Session Interval Too Small", headers: [`Min-SE: ${MIN_SE}`] }
    : undefined;
}

/** The interval to ask for after this response, if it is a 422 that we can meet (7.4). */
export function raisedInterval(response: SipResponse, asked: number): number | undefined {
  const least = response.status === 422 ? (numberIn(response, "min-se") ?? 0) : 0;
  return least > asked && least <= INTERVALS.most ? least : undefined;
}

/** Clause 9: our answer to a request. Table 2 leaves the choice to us, and we leave the work to a peer that can. */
export function answerTimer(request: SipRequest): { agreement?: Agreement; headers: string[] } {
  const asked = sessionExpires(request);
  if (!asked) return { headers: [] };
  const supported = supportsTimer(request);
  const weRefresh = !supported || asked.refresher === "uas";
  const headers = [`Session-Expires: ${asked.interval};refresher=${weRefresh ? "uas" : "uac"}`];
  return {
    agreement: { interval: asked.interval, weRefresh },
    headers: supported ? [...headers, "Require: timer"] : headers,
  };
}

/** 7.2: what a 2xx to our request has settled. A peer that says nothing is not sent refreshes that it may mishandle. */
export function agreementIn(response: SipResponse): Agreement | undefined {
  const given = sessionExpires(response);
  return given && { interval: given.interval, weRefresh: given.refresher !== "uas" };
}

export class SessionTimer {
  agreement: Agreement | undefined;
  private readonly timers = new Timers();

  constructor(
    private readonly refresh: () => void,
    private readonly expire: (interval: number) => void,
  ) {}

  /** Clause 10. Without an agreement the timer stops. */
  restart(agreement: Agreement | undefined): void {
    this.agreement = agreement;
    this.timers.stopAll();
    if (!agreement) return;
    const { interval, weRefresh } = agreement;
    if (weRefresh) this.timers.after(500 * interval, this.refresh);
    this.timers.after(1000 * (interval - (weRefresh ? 0 : Math.min(32, interval / 3))), () =>
      this.expire(interval),
    );
  }
}
