/**
 * What one call's sip.js core sends through. It adds timers A, E and G, which sip.js leaves empty.
 * A timer asks the transaction for its state when it fires, so the two cannot disagree.
 */

import { Core } from "sip.js";
import { parseMessage, type SipRequest, type SipResponse } from "../../../codecs/sip/message.js";
import { responseHop } from "../../../codecs/sip/response.js";
import type { Link } from "./next-hop.js";
import { ALLOW } from "./screening.js";
import { backOff, type Timers } from "./timers.js";

const { Calling, Trying, Proceeding, Completed } = Core.TransactionState;

/**
 * A callee whose 2xx was lost repeats it after T1, just as timer A fires. The lag lets the 2xx arrive first:
 * SIPp's own callee aborts the call if the INVITE does.
 */
const TIMER_A_LAG_MS = 50;

/** sip.js lists its own methods in Allow, and measures a body as UTF-8. */
export function correctHeaders(text: string): string {
  const bodyAt = text.indexOf("\r\n\r\n") + 4;
  const head = text
    .slice(0, bodyAt)
    .replace(/^Allow: .*/m, ALLOW)
    .replace(/^Content-Length: .*/m, `Content-Length: ${text.length - bodyAt}`);
  return head + text.slice(bodyAt);
}

export class CallTransport implements Core.Transport {
  readonly protocol = "UDP";
  /** Why the INVITE could not be sent. sip.js passes on only a made-up 503. */
  failure: string | undefined;
  /** A repeated INVITE makes its transaction send the refusal again, which must not start a second timer G. */
  private readonly refused = new WeakSet<Core.UserAgentServer>();

  constructor(
    private readonly link: Link,
    private readonly core: Core.UserAgentCore,
    private readonly timers: Timers,
  ) {}

  async send(written: string): Promise<void> {
    const text = correctHeaders(written);
    const message = parseMessage(text);
    if (message.kind === "malformed") throw new Error(`We wrote a malformed message: ${message.error}`);

    const hop = message.kind === "request" ? this.link.peer : responseHop(message.via);
    const resend = (): void => void this.link.socket.send(text, hop);
    if (message.kind === "response") this.startTimerG(message, resend);
    else if (message.method === "INVITE") this.startTimerA(message, resend);
    else if (message.method !== "ACK") this.startTimerE(message, resend);

    // Once a call exists, a datagram that the system refuses is just a lost one.
    const failure = await this.link.socket.send(text, hop);
    if (failure !== undefined && message.kind === "request" && message.method === "INVITE") {
      this.failure = failure;
      throw new Error(failure);
    }
  }

  /** RFC 3261 17.1.1.2. */
  private startTimerA(request: SipRequest, resend: () => void): void {
    this.timers.after(TIMER_A_LAG_MS, () =>
      this.timers.repeat((interval) => {
        if (this.stateOf(request) !== Calling) return undefined;
        resend();
        return 2 * interval;
      }),
    );
  }

  /** RFC 3261 17.1.2.2. */
  private startTimerE(request: SipRequest, resend: () => void): void {
    this.timers.repeat((interval) => {
      const state = this.stateOf(request);
      if (state !== Trying && state !== Proceeding) return undefined;
      resend();
      return state === Trying ? backOff(interval) : Core.Timers.T2;
    });
  }

  private stateOf({ branch, method }: SipRequest): Core.TransactionState | undefined {
    return this.core.userAgentClients.get(branch + method)?.transaction.state;
  }

  /** RFC 3261 17.2.1. */
  private startTimerG({ branch, method, status }: SipResponse, resend: () => void): void {
    const server = this.core.userAgentServers.get(branch);
    if (method !== "INVITE" || status < 300 || !server || this.refused.has(server)) return;
    this.refused.add(server);
    this.timers.repeat((interval) => {
      if (server.transaction.state !== Completed) return undefined;
      resend();
      return backOff(interval);
    });
  }
}
