/** Our provisional responses to one INVITE, sent reliably if the caller requires it (RFC 3262 3). */

import { randomInt } from "node:crypto";
import { Core } from "sip.js";
import { header } from "../../../codecs/sip/message.js";
import type { CallCore } from "./call-core.js";
import { sourceOf } from "./sipjs-messages.js";

export interface Provisional extends Core.ResponseOptions {
  /** It has SDP, so the 2xx has to wait for its PRACK. */
  readonly binding: boolean;
}

export class Provisionals {
  /** The first has been sent, and awaits its PRACK. */
  private readonly queue: Provisional[] = [];
  private rseq = randomInt(1, 2 ** 30);
  private afterwards: (() => void) | undefined;

  constructor(
    private readonly invite: Core.IncomingInviteRequest,
    private readonly core: CallCore,
    readonly reliable: boolean,
    private readonly delegate: Core.SessionDelegate,
    private readonly onUnacknowledged: () => void,
  ) {}

  send(response: Provisional): void {
    if (!this.reliable) this.invite.progress(response).session.delegate = this.delegate;
    else if (this.queue.push(response) === 1) this.sendFirst();
  }

  /** Whether a PRACK belongs to the response that awaits one. */
  matches(prack: Core.IncomingRequestMessage): boolean {
    const rack = header(sourceOf(prack), "rack")
      ?.split(/[ \t]+/)
      .join(" ");
    return this.queue.length > 0 && rack === `${this.rseq} ${this.invite.message.cseq} INVITE`;
  }

  acknowledged(): void {
    if (this.queue.shift() === undefined) return;
    if (this.queue.length > 0) this.sendFirst();
    else this.afterwards?.();
  }

  /** Runs `finish` as soon as the 2xx may go. */
  thenFinal(finish: () => void): void {
    if (this.queue.some(({ binding }) => binding)) this.afterwards = finish;
    else finish();
  }

  stop(): void {
    this.queue.length = 0;
    this.afterwards = undefined;
  }

  private sendFirst(): void {
    const response = this.queue[0]!;
    const extraHeaders = [...(response.extraHeaders ?? []), "Require: 100rel", `RSeq: ${++this.rseq}`];
    const { message, session } = this.invite.progress({ ...response, extraHeaders });
    session.delegate = this.delegate;
    const waiting = (): boolean => this.queue[0] === response;
    this.core.timers.repeat((interval) => {
      if (!waiting()) return undefined;
      void this.core.transport.send(message);
      return 2 * interval;
    });
    this.core.timers.after(64 * Core.Timers.T1, () => waiting() && this.onUnacknowledged());
  }
}
