/**
 * What one call's sip.js core sends through. It adds timers A, E and G, which sip.js leaves empty.
 * A timer asks the transaction for its state when it fires, so the two cannot disagree.
 */

import { Core } from "sip.js";
import type { Trace } from "../../core/call/trace.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./link.js";
import { linkInDialog, type Network, type Path } from "./next-hop.js";
import { outlineOf, type RequestOutline, type ResponseOutline } from "./outline.js";
import { ALLOW } from "./screening.js";
import { traceSip } from "./signal.js";
import { reportTransportError } from "./sipjs-patches.js";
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
  readonly protocol: string;
  /** Why the last request could not be sent. sip.js passes on only a made-up 503. */
  failure: string | undefined;
  /** That of the Call-ID's latest call. An errand has none. */
  trace: Trace | undefined;
  /** A repeated INVITE makes its transaction send the refusal again, which must not start a second timer G. */
  private readonly refused = new WeakSet<Core.UserAgentServer>();
  /** By branch. A response goes back the way that its request came, and an ACK or CANCEL follows its INVITE. */
  private readonly links = new Map<string, Link | Promise<Link>>();

  constructor(
    private readonly path: Path,
    private readonly network: Network,
    private readonly core: Core.UserAgentCore,
    private readonly timers: Timers,
  ) {
    this.protocol = path.link.transport.toUpperCase();
  }

  useFor(branch: string, link: Link | Promise<Link>): void {
    this.links.delete(branch);
    if (this.links.size > 2 * LIMITS.serverTransactionsPerCall)
      this.links.delete(this.links.keys().next().value!);
    this.links.set(branch, link);
  }

  async send(written: string): Promise<void> {
    const text = correctHeaders(written);
    const message = outlineOf(text);

    const chosen = this.linkFor(message);
    const link = chosen instanceof Promise ? await chosen : chosen;
    if (link.transport === "udp") {
      const resend = (): void => void this.transmit(text, link);
      if (message.kind === "response") this.startTimerG(message, resend);
      else if (message.method === "INVITE") this.startTimerA(message, resend);
      else if (message.method !== "ACK") this.startTimerE(message, resend);
    } else if (message.kind === "request" && !message.inDialog) this.watch(message, link);

    const failure = await this.transmit(text, link);
    if (failure === undefined || message.kind === "response" || ["ACK", "CANCEL"].includes(message.method))
      return;
    // Once a call exists, a datagram that the system refuses is just a lost one.
    if (link.transport === "udp" && message.inDialog) return;
    this.failure = failure;
    throw new Error(failure);
  }

  private transmit(text: string, link: Link): Promise<string | undefined> {
    const sent = link.send(text);
    traceSip(this.trace, "out", text, link);
    return sent;
  }

  private linkFor(message: RequestOutline | ResponseOutline): Link | Promise<Link> {
    const known = this.links.get(message.branch);
    if (known || message.kind === "response") return known ?? this.path.link;
    const link = message.inDialog ? linkInDialog(message, this.path, this.network) : this.path.link;
    if (message.method === "INVITE") this.useFor(message.branch, link);
    return link;
  }

  /** RFC 3261 17.1.1.2. */
  private startTimerA(request: RequestOutline, resend: () => void): void {
    this.timers.after(TIMER_A_LAG_MS, () =>
      this.timers.repeat((interval) => {
        if (this.stateOf(request) !== Calling) return undefined;
        resend();
        return 2 * interval;
      }),
    );
  }

  /** RFC 3261 17.1.2.2. */
  private startTimerE(request: RequestOutline, resend: () => void): void {
    this.timers.repeat((interval) => {
      const state = this.stateOf(request);
      if (state !== Trying && state !== Proceeding) return undefined;
      resend();
      return state === Trying ? backOff(interval) : Core.Timers.T2;
    });
  }

  /** TLS 1.3 refuses our certificate only after the handshake, and a peer may close just as we write. */
  private watch(request: RequestOutline, link: Link): void {
    this.timers.repeat((interval) => {
      const transaction = this.core.userAgentClients.get(request.branch + request.method)?.transaction;
      if (!transaction || ![Calling, Trying].includes(transaction.state)) return undefined;
      if (link.broken === undefined) return interval;
      reportTransportError(transaction, (this.failure = link.broken));
      return undefined;
    });
  }

  private stateOf({ branch, method }: RequestOutline): Core.TransactionState | undefined {
    return this.core.userAgentClients.get(branch + method)?.transaction.state;
  }

  /** RFC 3261 17.2.1. */
  private startTimerG({ branch, method, status }: ResponseOutline, resend: () => void): void {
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
